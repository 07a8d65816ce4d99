"""Knots that only one clade of a set has.

The clades are searched like sets of their own. Together they get a tenth of the chance of a false
call and the whole set gets the rest, which is a weighted Bonferroni correction.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rnapipe.columns.phylogeny import Tree
from rnapipe.model.alphabet import NO_PAIR, PAIR_TYPE
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.structure import Pair, cross
from rnapipe.stages.evidence.classifier import Judgement
from rnapipe.stages.evidence.knotted_structure import JudgedSearch
from rnapipe.stages.evidence.searches import KnotSearch
from rnapipe.stages.evidence.significance import Significance
from rnapipe.stages.evidence.support import KnotSupport, PairSupport, Support
from rnapipe.stages.fold.folding import Folding

# All are choices. More clades, or smaller ones, would each get less of the share.
_SHARE = 0.1
_MOST_CLADES = 4
_FEWEST_ROWS = 3
_MOST_WEIGHT = 0.7  # a knot of more rows than this is found in the whole set
_SHORTEST_BRANCH = 0.02  # substitutions per site; after fewer, a clade has no knot of its own
_FORMED = 0.8  # the share of a knot's pairs that a row must form to have it
_REPORTED_UP_TO = 0.05  # the p-value of a clade's knot


class Call(NamedTuple):
    """A knot that is reported."""

    p_value: float
    judgement: Judgement
    support: KnotSupport
    pairs: tuple[Pair, ...]  # those that cross
    clade: tuple[str, ...] = ()  # the rows that count, if not all


class CalledStructure(NamedTuple):
    pairs: dict[Pair, PairSupport]  # every pair of the consensus, sorted
    calls: list[Call]  # best first
    power: float  # for a knot of usual size in the whole set


def call_knots(whole: JudgedSearch, foldings: Sequence[Folding]) -> CalledStructure:
    """The set's structure, in which a clade's knot replaces what is in its way and less sure."""
    search, scope = whole.search, whole.search.scope
    clades = [] if scope.predicted_only else choose_clades(search.measured.tree)
    called = _called(whole, 1 - _SHARE * bool(clades))
    for rows in clades:
        names = tuple(search.counted.names[row] for row in rows)
        own = [folding for folding in foldings if folding.structure.name in names]
        significance = Significance.of(scope, realigning=scope.realigned)
        clade = JudgedSearch(KnotSearch(search.counted, own, scope), significance)
        share = _SHARE / len(clades)
        if clade.rank[0] <= share * _REPORTED_UP_TO:
            pairs, calls, _ = _called(clade, share)
            for call in calls:
                if call.p_value <= _REPORTED_UP_TO and _others_lack(call, rows, search.counted):
                    called = _grafted(call._replace(clade=names), pairs, called)
    return called


def choose_clades(tree: Tree) -> list[list[int]]:
    """The rows of the clades that stand out most, by their branches and sizes."""
    below = map(sorted, tree.rows_below()[:-1])
    worth = [
        (branch * len(rows), rows)
        for branch, rows in zip(tree.branches.tolist(), below, strict=True)
        if len(rows) >= _FEWEST_ROWS
        and branch >= _SHORTEST_BRANCH
        and tree.weights[rows].sum() <= _MOST_WEIGHT
    ]
    return [rows for _, rows in sorted(worth, reverse=True)[:_MOST_CLADES]]


def _called(judged: JudgedSearch, share: float) -> CalledStructure:
    """A search's structure, with p-values that pay for having only this share of false calls."""
    (pairs, knots), support = judged.structure(), Support(judged.search)
    calls = [
        Call(min(best.p_value / share, 1.0), best.judgement, support.of_knot(best), crossing)
        for best, crossing in knots
    ]
    by_pair = {columns: support.of_pair(index) for columns, index in pairs.items()}
    return CalledStructure(by_pair, calls, support.typical_power)


def _others_lack(call: Call, rows: Sequence[int], alignment: MultipleAlignment) -> bool:
    others, (left, right) = np.delete(alignment.codes(), rows, axis=0), np.array(call.pairs).T
    formed = (PAIR_TYPE[others[:, left], others[:, right]] != NO_PAIR).mean(axis=1)
    return bool((formed >= _FORMED).mean() < 0.5)


def _grafted(call: Call, pairs: dict[Pair, PairSupport], onto: CalledStructure) -> CalledStructure:
    def in_the_way(pair: Pair) -> bool:
        return any(set(pair) & set(own) or cross(pair, own) for own in call.pairs)

    rivals = [each for each in onto.calls if any(map(in_the_way, each.pairs))]
    if any(rival.p_value <= call.p_value for rival in rivals):
        return onto
    lost = {pair for rival in rivals for pair in rival.pairs}
    kept = {p: x for p, x in onto.pairs.items() if p not in lost and not in_the_way(p)}
    calls = [call, *(each for each in onto.calls if each not in rivals)]
    return CalledStructure(
        dict(sorted((kept | {pair: pairs[pair] for pair in call.pairs}).items())),
        sorted(calls, key=lambda each: each.p_value),
        onto.power,
    )
