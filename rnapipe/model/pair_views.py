"""How strongly one sequence favours each base pair, seen in three ways."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Floats
from rnapipe.model.sparse import Sparse, add_to

VIEWS = ("ensemble", "helices", "knots")


class PairViews(NamedTuple):
    """Symmetric (n, n) matrices with entries from 0 to 1, and the pseudo-energies behind them."""

    ensemble: Sparse
    helices: Sparse
    knots: Sparse
    stacked: Floats | None = None  # (n,) kcal/mol, for each stack that a base is in

    @property
    def matrices(self) -> tuple[Sparse, ...]:
        return self.ensemble, self.helices, self.knots

    def mixed(self, shares: Sequence[float]) -> Floats:
        out = np.zeros((self.ensemble.width,) * 2)
        for view, share in zip(self.matrices, shares, strict=True):
            add_to(out, view, share)
        return out
