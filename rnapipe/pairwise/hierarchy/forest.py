"""A nested structure as a forest."""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.substitution import letter_codes

BASE = -1


class Forest(NamedTuple):
    """A *loop* is a row of sibling trees. Each comes after the loops inside it; the top is last.

    A closed subforest is the trees s to e - 1 of a loop, and has the number
    `first_range[loop] + e * (e + 1) // 2 + s`.
    """

    letters: Ints
    first_tree: Ints  # (loops + 1,)
    first_range: Ints  # (loops + 1,)
    ends: Ints  # (trees, 2): its first and last base
    inside: Ints  # (trees,) the loop under an arc, or BASE

    @classmethod
    def of(cls, molecule: Molecule) -> "Forest":
        opener, opening = {j: i for i, j in molecule.pairs}, {i for i, _ in molecule.pairs}
        unfinished: list[list[tuple[int, int, int]]] = [[]]
        loops = []
        for base in range(len(molecule)):
            if base in opening:
                unfinished.append([])
            elif base in opener:
                loops.append(unfinished.pop())
                unfinished[-1].append((opener[base], base, len(loops) - 1))
            else:
                unfinished[-1].append((base, base, BASE))
        loops += unfinished
        trees = np.array([tree for loop in loops for tree in loop], np.int64).reshape(-1, 3)
        widths = np.array([len(loop) for loop in loops])
        return cls(
            letter_codes(molecule.sequence).astype(np.int64),
            np.cumsum([0, *widths]),
            np.cumsum([0, *((widths + 1) * (widths + 2) // 2)]),
            trees[:, :2].copy(),
            trees[:, 2].copy(),
        )
