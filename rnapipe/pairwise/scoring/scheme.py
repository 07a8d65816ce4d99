"""A scoring scheme describes an RNA as a `Profile`, and prices profiles by its `Tables`."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.scoring.problem import Profile, Tables
from rnapipe.pairwise.scoring.stems import Stems, find_stems
from rnapipe.pairwise.scoring.substitution import (
    LETTERS,
    letter_codes,
)


class Described(NamedTuple):
    profile: Profile
    stems: Stems
    deletion: int  # of every base by an interior gap, from where the profile's costs count
    own_score: int  # against itself


def cost_offset(a: Described, b: Described, motif: bool = False) -> int:
    """What takes a `Problem`'s cost to that which users see. A `motif` a is to be found in b."""
    own_scores = 2 * a.own_score if motif else a.own_score + b.own_score
    return a.deletion + b.deletion + own_scores // 2


class Scoring(Protocol):
    def __hash__(self) -> int: ...  # descriptions are cached

    @property
    def tables(self) -> Tables: ...

    def describe(self, molecule: Molecule, free_ends: bool) -> Described: ...


class ArcTable(NamedTuple):
    letters: Ints
    arcs: Ints  # (arcs, 2), sorted
    probability: Floats  # (arcs,)
    sides: Floats  # (2, n) the probability that a base opens an arc, and that it closes one

    @classmethod
    def of(cls, molecule: Molecule) -> "ArcTable":
        arcs = np.array(molecule.pairs, np.int64).reshape(-1, 2)
        order = np.lexsort(arcs.T[::-1])
        probability = np.array(molecule.probabilities or [1.0] * len(arcs))
        sides = np.array([np.bincount(ends, probability, len(molecule)) for ends in arcs.T], float)
        sides /= np.maximum(sides.sum(axis=0), 1)
        return cls(letter_codes(molecule.sequence), arcs[order], probability[order], sides)

    @property
    def arc_kinds(self) -> Ints:
        return self.letters[self.arcs[:, 0]] * len(LETTERS) + self.letters[self.arcs[:, 1]]

    def describe(self, kinds: Ints, matched: Ints, gaps: "Gaps", own_score: int) -> Described:
        """`matched` is what each base pays in any match."""
        saved = np.concatenate([[0], np.cumsum(gaps.at_end - gaps.interior)])
        lead, trail = saved + gaps.end_opening, saved[-1] - saved + gaps.end_opening
        lead[0] = trail[-1] = 0
        stems, credit = find_stems(self.arcs, len(self.letters)), gaps.interior - matched
        profile = Profile(
            kinds.astype(np.uint16),
            credit,
            gaps.opening,
            lead,
            trail,
            self.arcs,
            self.arc_kinds,
            np.sqrt(self.probability),
            stems.of_arc,
            int(
                np.abs(credit).sum() + gaps.opening.sum() + np.abs(lead).max() + np.abs(trail).max()
            ),
        )
        return Described(profile, stems, int(gaps.interior.sum()), own_score)


class Gaps(NamedTuple):
    interior: Ints  # (n,) of each base against a gap
    at_end: Ints  # (n,)
    opening: Ints  # (n + 1,)
    end_opening: int


def multiples(costs: ArrayLike, quantum: int, unit: int = 1) -> Ints:
    """Costs as integers of which `unit` is 1, rounded to the quantum."""
    return np.rint(np.asarray(costs) * (unit / quantum)).astype(np.int64) * quantum


def at_both_ends(table: NDArray[Any]) -> NDArray[Any]:
    """The sum of the table's entries for the left and right ends, for all pairs of kinds of arc."""
    return np.kron(table, np.ones_like(table)) + np.kron(np.ones_like(table), table)
