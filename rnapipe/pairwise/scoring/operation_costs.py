"""A cost for each edit operation that depends on its bases, as in Blin et al."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rnapipe.model.arrays import Floats, Ints
from rnapipe.pairwise.scoring.edit_costs import FINEST_UNIT, MAX_WEIGHT, EditCosts
from rnapipe.pairwise.scoring.log_odds import LogOddsCosts, default_scoring
from rnapipe.pairwise.scoring.problem import INFINITE
from rnapipe.pairwise.scoring.scheme import at_both_ends
from rnapipe.pairwise.scoring.substitution import LETTERS, MEANS
from rnapipe.support.errors import RnapipeError

NO_BASE = len(LETTERS)
_AXES = {"delete": 1, "replace": 2, "replace_arc": 4, "remove": 2, "alter": 3, "breaking": 4}
_MAY_BE_LACKING = ("alter", "breaking")
_MEAN_GAP = 3  # bases, over which the cost of opening a gap is spread


class Prices(NamedTuple):
    """Costs by letter, and for an arc by `len(LETTERS) * left + right`.

    One that lacks is INFINITE.
    """

    delete: Ints  # (letters,)
    replace: Ints  # (letters, letters)
    replace_arc: Ints  # (arcs, arcs)
    lose_arc: Ints  # (arcs, letters + 1, letters + 1) by what its ends become, or NO_BASE


@dataclass(frozen=True, eq=False)
class OperationCosts:
    """The costs of `hierarchy`: each a number, or a table with an axis A, C, G, U for each base.

    An IUPAC code costs the mean of its bases. `alter` and `breaking` may be infinite.
    """

    delete: ArrayLike  # [x]
    replace: ArrayLike  # [x, y]
    replace_arc: ArrayLike  # [x, y, z, w]: the arc x-y by z-w
    remove: ArrayLike  # [x, y]
    alter: ArrayLike  # [kept, lost, z]: an arc loses one base, and the other becomes z
    breaking: ArrayLike  # [x, y, z, w]: the arc x-y becomes the single bases z and w

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            table, lacking = self._table(name), np.inf if name in _MAY_BE_LACKING else 0
            if not (((table >= 0) & (table <= MAX_WEIGHT)) | (table == lacking)).all():
                raise RnapipeError(f"each cost of {name} must be from 0 to {MAX_WEIGHT}")
        for name, size in (("replace", 4), ("replace_arc", 16)):
            square = self._table(name).reshape(size, size)
            if not np.allclose(square, square.T):
                raise RnapipeError(f"{name} must cost the same in both directions")

    @classmethod
    def default(cls) -> "OperationCosts":
        """The base and pair tables of the default scoring."""
        return cls.of(default_scoring())

    @classmethod
    def of(cls, scoring: LogOddsCosts) -> "OperationCosts":
        """The costs of a scoring: the mean of both sides' own scores, less their joint score.

        The recursion knows no runs of gaps, so each deleted base pays a share of an opening.
        """
        bases = scoring.base_weight * scoring.substitution.bases + scoring.identity * np.eye(4)
        arcs = scoring.arc_bonus + scoring.pair_weight * scoring.substitution.pairs
        arcs = np.maximum(arcs, at_both_ends(bases))
        own, own_arc = bases.diagonal() / 2, arcs.diagonal() / 2
        gap = scoring.gap_extend + scoring.gap_open / _MEAN_GAP
        lost, kept = gap + scoring.paired_extend, own - bases + scoring.state_mismatch
        tables = (
            own + gap,
            np.add.outer(own, own) - bases,
            (np.add.outer(own_arc, own_arc) - arcs).reshape(4, 4, 4, 4),
            own_arc.reshape(4, 4) + 2 * lost,
            own_arc.reshape(4, 4, 1) + kept[:, None] + lost,
            (own_arc[:, None] + at_both_ends(kept)).reshape(4, 4, 4, 4),
        )
        return cls(*(np.maximum(table, 0) for table in tables))

    @cached_property
    def prices(self) -> Prices:
        return _prices(*(_by_letter(self._table(field.name)) for field in fields(self)))

    def _table(self, name: str) -> Floats:
        try:
            table = np.array(getattr(self, name), float)
        except (TypeError, ValueError):
            raise RnapipeError(f"{name} must be a number, or a table of numbers") from None
        shape = (4,) * _AXES[name]
        if table.ndim and table.size != 4 ** _AXES[name]:
            raise RnapipeError(
                f"{name} must be a number or have the shape {shape}: it has {table.shape}"
            )
        return table.reshape(shape) if table.ndim else np.full(shape, table)


def edit_prices(costs: EditCosts) -> Prices:
    """Any two different letters mismatch."""
    differ = 1 - np.eye(len(LETTERS))
    arcs_differ = differ[:, None, :, None] + differ[:, None, :]
    altering = np.inf if costs.model == "I" else costs.altering
    breaking = costs.w_b if costs.model == "III" else np.inf
    return _prices(
        np.full(len(LETTERS), costs.w_d),
        costs.w_m * differ,
        costs.w_am / 2 * arcs_differ,
        np.full(differ.shape, costs.w_r),
        np.broadcast_to(altering + costs.w_m * differ[:, None], arcs_differ.shape[1:]),
        breaking + costs.w_m * arcs_differ,
    )


def _by_letter(table: Floats) -> Floats:
    lacking, table = np.isinf(table), np.nan_to_num(table, posinf=0)
    for _ in range(table.ndim):
        table, lacking = (np.tensordot(each, MEANS, (0, 1)) for each in (table, lacking))
    return np.where(lacking > 0, np.inf, table)


def _prices(
    delete: Floats, replace: Floats, arc: Floats, remove: Floats, alter: Floats, breaking: Floats
) -> Prices:
    size = len(LETTERS)
    lose = np.empty((size, size, size + 1, size + 1))
    lose[..., :size, :size], lose[..., NO_BASE, NO_BASE] = breaking, remove
    lose[..., :size, NO_BASE], lose[..., NO_BASE, :size] = alter, alter.swapaxes(0, 1)
    tables = delete, replace, arc.reshape(size**2, -1), lose.reshape(size**2, size + 1, -1)
    return Prices(
        *(np.rint(np.minimum(x * FINEST_UNIT, INFINITE)).astype(np.int64) for x in tables)
    )
