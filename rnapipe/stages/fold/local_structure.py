"""A structure on part of a sequence."""

from dataclasses import dataclass

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair


@dataclass(frozen=True)
class LocalStructure:
    """A structure on `start:stop` of a sequence. `pairs` count from the sequence's first base."""

    start: int
    stop: int
    pairs: tuple[Pair, ...]
    energy: float  # kcal/mol

    def cut_from(self, molecule: Molecule) -> Molecule:
        """This part of the molecule, with this structure."""
        pairs = tuple((i - self.start, j - self.start) for i, j in self.pairs)
        return Molecule(molecule.sequence[self.start : self.stop], pairs, molecule.name)


def pairs_of(partner: Ints) -> tuple[Pair, ...]:
    """The pairs of a structure, from the partner of each base, or -1."""
    (opening,) = np.nonzero(partner > np.arange(len(partner)))
    return tuple(zip(opening.tolist(), partner[opening].tolist(), strict=True))
