"""The consensus structure of an alignment: a nested structure, and the helices that cross it."""

from typing import NamedTuple

import numpy as np

from rnapipe.evidence.columns import ColumnPairs
from rnapipe.evidence.covariation import log_likelihood_ratios
from rnapipe.evidence.model import EvidenceModel
from rnapipe.evidence.nested import PairGraph, fold, new_tables, stacking_links, trace
from rnapipe.evidence.search import Search, best_crossing
from rnapipe.fold.weights import PairViews
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.structure import Pair, knots, span

_MAX_CROSSING_HELICES = 8


class ScoredKnot(NamedTuple):
    score: float  # the greatest gain among its crossing helices
    pairs: tuple[Pair, ...]  # those that cross


class Consensus(NamedTuple):
    """Pairs are 0-based columns of the alignment."""

    covariation: dict[Pair, float]  # every pair, sorted, with its log-likelihood ratio
    knots: tuple[ScoredKnot, ...]  # best first
    nested: Ints  # (pairs, 2): the best structure without a knot
    nested_score: float

    @property
    def score(self) -> float:
        return self.knots[0].score if self.knots else -np.inf


def find_consensus(measured: ColumnPairs, model: EvidenceModel, local: int = 0) -> Consensus:
    """Add crossing helices greedily. The best is kept even at a loss, and the others must gain."""
    ratios = log_likelihood_ratios(measured.codes, measured.pairs, measured.tree, model)
    taken = np.zeros(len(measured.columns), bool)
    search = Search(
        _score_pairs(measured, ratios, model),
        model.both_vary * measured.varying,
        model.stable * np.sqrt(measured.support[PairViews._fields.index("helices")]),
        model.in_hairpin,
        model.strained,
        taken,
        local,
    )
    nested, nested_score = _best_nested(search.graph, len(taken))
    columns = [(i, j) for i, j in measured.columns[measured.pairs].tolist()]

    crossing = best_crossing(search)
    chosen, found = crossing.around.tolist(), []
    fixed: dict[int, float] = {}  # the pairs of the crossing helices, with their helix's gain
    for _ in range(_MAX_CROSSING_HELICES):
        gain = crossing.gain - model.crossing
        if gain <= (0 if fixed else -np.inf):
            break
        fixed |= dict.fromkeys(crossing.helix.tolist(), gain)
        gains = {columns[p]: gain for p, gain in fixed.items()}
        structure = [*fixed, *crossing.around.tolist()]
        groups = knots(columns[p] for p in structure)
        if not set(gains) <= {pair for group in groups for pair in group}:
            break  # this helix would undo an earlier, better knot
        if local and any(stop - start > local for start, stop in map(span, groups)):
            break  # or join it to another
        chosen = structure
        found = [ScoredKnot(max(gains.get(p, -np.inf) for p in g), tuple(g)) for g in groups]
        taken[measured.pairs[crossing.helix]] = True
        crossing = best_crossing(search)
    covariation = dict(sorted((columns[p], float(ratios[p])) for p in chosen))
    ranked = tuple(sorted(found, key=lambda knot: -knot.score))
    return Consensus(covariation, ranked, measured.columns[measured.pairs[nested]], nested_score)


def nested_consensus(measured: ColumnPairs, model: EvidenceModel) -> Ints:
    """The (pairs, 2) columns of the best structure without a knot."""
    ratios = log_likelihood_ratios(measured.codes, measured.pairs, measured.tree, model)
    nested, _ = _best_nested(_score_pairs(measured, ratios, model), len(measured.columns))
    return measured.columns[measured.pairs[nested]]


def _best_nested(graph: PairGraph, width: int) -> tuple[Ints, float]:
    tables = new_tables(len(graph.pairs), width)
    score = fold(graph, np.zeros(width, bool), tables)
    return trace(graph, tables), score


def _score_pairs(measured: ColumnPairs, ratios: Floats, model: EvidenceModel) -> PairGraph:
    ensemble, _, local_knots = np.sqrt(measured.support)
    left, right = measured.pairs.T
    return PairGraph(
        measured.pairs,
        stacking_links(measured.pairs, len(measured.columns)),
        score=ratios
        - model.pair_cost
        - model.gap * measured.gapped
        + model.ensemble * ensemble
        + model.knots * local_knots,
        stack=-model.stacking * measured.stacking,
        end=-model.stacking * measured.weak_end,
        hairpin=-model.hairpin - model.hairpin_size * np.log((right - left - 1) / 4),
        other_loop=-model.other_loop,
    )
