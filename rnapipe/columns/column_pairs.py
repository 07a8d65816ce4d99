"""The pairs of columns that might pair, and what the rows say about each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rnapipe.columns.phylogeny import Tree, build_tree
from rnapipe.energies import turner1999
from rnapipe.model.alphabet import GAP, MIN_HAIRPIN, NO_PAIR, PAIR_TYPE, UNKNOWN
from rnapipe.model.arrays import Bools, Floats, Ints
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.pair_views import VIEWS, PairViews
from rnapipe.model.sparse import Sparse
from rnapipe.support.jit import inner, kernel

_MAJORITY = 0.5 - 1e-9


class Scope(NamedTuple):
    """Which knots are looked for."""

    predicted_only: bool = False  # those that most rows have among their own
    local: int = 0  # those of at most so many columns, each judged by itself; 0 for any
    realigned: bool = False  # in an alignment that was made for one of them
    given: bool = False  # the alignment is the user's, whose errors no null has seen


ANY_KNOT = Scope()


@dataclass(frozen=True)
class ColumnPairs:
    """What can be measured without the model.

    Columns that are mostly gaps are left out, so that a helix runs on past one row's insertion.
    Shares and means weigh the rows by the tree.
    """

    columns: Ints  # those that are kept; `codes` and `pairs` count within them
    codes: Ints  # (rows, columns)
    tree: Tree
    pairs: Ints  # (pairs, 2), by right end, then from the inside out
    varying: Floats  # share of rows with a pair other than the commonest
    gapped: Floats  # share with a gap or an unknown base
    stacking: Floats  # mean energy of the stack on the next pair inside, kcal/mol
    weak_end: Floats  # mean penalty for ending a helix here, kcal/mol
    support: Floats  # (views, pairs) mean pair weights
    probing: Floats  # mean pseudo-energy of that stack, kcal/mol


def measure_pairs(
    alignment: MultipleAlignment, views: Sequence[PairViews], scope: Scope = ANY_KNOT
) -> ColumnPairs:
    """The stackable pairs within the scope that most rows can form. A draft has no views."""
    codes = alignment.codes()
    tree = build_tree(codes)
    columns = np.flatnonzero(_mean(codes != GAP, tree) > _MAJORITY)
    codes = np.ascontiguousarray(codes[:, columns])
    positions = alignment.positions()[:, columns]
    support = np.zeros((len(VIEWS), len(columns), len(columns)))
    pseudo = np.zeros(len(columns))
    for row, row_views, weight in zip(positions, views, tree.weights, strict=bool(views)):
        column_of = np.full(row_views.ensemble.width, -1)
        column_of[row[row >= 0]] = np.flatnonzero(row >= 0)
        for total, view in zip(support, row_views.matrices, strict=True):
            _project(total, view, column_of, weight)
        if row_views.stacked is not None:
            pseudo += weight * np.where(row >= 0, row_views.stacked[row], 0)

    possible = _pairing_shares(codes, tree.weights) > _MAJORITY
    if scope.local:
        possible = np.tril(possible, scope.local - 1)
    if scope.predicted_only:
        possible &= support[VIEWS.index("knots")] > _MAJORITY
    right, flipped = np.nonzero(_stackable(possible).T[:, ::-1])
    left = len(columns) - 1 - flipped
    types = PAIR_TYPE[codes[:, left], codes[:, right]]
    inside = PAIR_TYPE[codes[:, right - 1], codes[:, left + 1]]
    gapped = np.maximum(codes[:, left], codes[:, right]) >= UNKNOWN
    shares = np.stack([_mean(types == kind, tree) for kind in range(NO_PAIR)])
    return ColumnPairs(
        columns,
        codes,
        tree,
        np.stack([left, right], axis=1),
        varying=shares.sum(axis=0) - shares.max(axis=0),
        gapped=_mean(gapped, tree),
        stacking=_mean(turner1999.STACK[types, inside], tree) / 100,
        weak_end=_mean(turner1999.TERMINAL[types], tree) / 100,
        support=support[:, left, right],
        probing=pseudo[left] + pseudo[left + 1] + pseudo[right - 1] + pseudo[right],
    )


def _mean(values: Ints | Bools, tree: Tree) -> Floats:
    return (tree.weights[:, None] * values).sum(axis=0)


def _stackable(possible: Bools) -> Bools:
    neighboured = np.zeros_like(possible)
    neighboured[:-1, 1:] |= possible[1:, :-1]
    neighboured[1:, :-1] |= possible[:-1, 1:]
    return possible & neighboured


@kernel
def _pairing_shares(codes: Ints, weights: Floats) -> Floats:
    width = codes.shape[1]
    shares = np.zeros((width, width))
    for row, weight in enumerate(weights):
        pairs_with = (PAIR_TYPE[:, codes[row]] != NO_PAIR) * weight
        for i in range(width):
            first = i + MIN_HAIRPIN + 1
            shares[i, first:] += pairs_with[codes[row, i], first:]
    return shares


@inner
def _project(total: Floats, view: Sparse, column_of: Ints, weight: float) -> None:
    for position, i in enumerate(column_of):
        for entry in range(view.starts[position], view.starts[position + 1]):
            j = column_of[view.columns[entry]]
            if 0 <= i < j:
                total[i, j] += weight * view.values[entry]
