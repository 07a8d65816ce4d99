"""What `rnapipe.align` returns."""

from dataclasses import dataclass, field

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair


@dataclass(frozen=True)
class PairwiseAlignment:
    """An alignment of two molecules. No alignment of them costs less than `lower_bound`."""

    rows: tuple[str, str]
    cost: float
    lower_bound: float
    matched_arcs: tuple[tuple[Pair, Pair], ...]  # the consensus: a pair of a with a pair of b
    k: int  # the parameters of the fixed-parameter algorithm; 0 for a nested consensus
    s: int
    supersequence: Molecule | None = None  # of `hierarchy`: a base for each column
    engine: str = field(default="", compare=False)  # the algorithm that found the optimum
    confidence: tuple[float, ...] | None = None  # of posterior decoding: for each column

    @property
    def optimal(self) -> bool:
        """Whether the alignment is proved to be the best."""
        return self.lower_bound == self.cost

    def matches(self) -> Ints:
        """(matches, 2): the 0-based positions in a and b that share a column."""
        present = np.array([np.frombuffer(row.encode(), np.uint8) for row in self.rows]) != ord("-")
        return (present.cumsum(axis=1) - 1).T[present.all(axis=0)]


def rows_of(molecules: tuple[Molecule, Molecule], columns: Ints) -> tuple[str, str]:
    """The two rows of an alignment, from (2, columns) positions in which -1 is a gap."""
    top, bottom = (
        np.frombuffer(f"{molecule.sequence}-".encode(), np.uint8)[positions].tobytes().decode()
        for molecule, positions in zip(molecules, columns, strict=True)
    )
    return top, bottom
