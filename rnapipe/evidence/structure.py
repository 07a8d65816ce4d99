"""The consensus structure of an alignment: a nested structure, and the stems that cross it."""

from typing import NamedTuple

import numpy as np

from rnapipe.evidence.columns import ColumnPairs, score_pairs
from rnapipe.evidence.model import EvidenceModel
from rnapipe.evidence.nested import build_graph
from rnapipe.evidence.search import best_crossing
from rnapipe.model.structure import Pair, knots

_MAX_STEMS = 8
_FURTHER_GAIN = 2.0  # the best stem is always reported; any other must gain this much


class ScoredKnot(NamedTuple):
    score: float  # the greatest gain among its crossing stems
    pairs: tuple[Pair, ...]  # those that cross


class Consensus(NamedTuple):
    """Pairs are 0-based columns of the alignment."""

    covariation: dict[Pair, float]  # every pair, sorted, with its log-likelihood ratio
    knots: tuple[ScoredKnot, ...]  # best first

    @property
    def score(self) -> float:
        return self.knots[0].score if self.knots else -np.inf


def find_consensus(measured: ColumnPairs, model: EvidenceModel) -> Consensus:
    scores, ratios = score_pairs(measured, model)
    stack, end = -model.stacking * measured.stacking, -model.stacking * measured.weak_end
    graph = build_graph(measured.pairs, len(measured.columns), scores, stack, end, model)
    ends = measured.columns[measured.pairs]

    def pairs_of(indices: list[int]) -> list[Pair]:
        return [(i, j) for i, j in ends[indices].tolist()]

    taken = np.zeros(len(measured.columns), bool)
    crossing = best_crossing(graph, taken, model)
    gains: dict[int, float] = {}  # for the pairs of the crossing stems
    chosen, found = crossing.around.tolist(), []
    for _ in range(_MAX_STEMS):
        if crossing.gain <= (_FURTHER_GAIN if gains else -np.inf):
            break
        gains |= dict.fromkeys(crossing.stem.tolist(), crossing.gain)
        extended = [*gains, *crossing.around.tolist()]
        groups = knots(pairs_of(extended))
        if not set(pairs_of(list(gains))) <= {pair for group in groups for pair in group}:
            break  # this stem would undo an earlier, better knot
        gain_of = dict(zip(pairs_of(list(gains)), gains.values(), strict=True))
        chosen = extended
        found = [ScoredKnot(max(gain_of.get(p, -np.inf) for p in g), tuple(g)) for g in groups]
        taken[measured.pairs[crossing.stem]] = True
        crossing = best_crossing(graph, taken, model)
    covariation = dict(sorted(zip(pairs_of(chosen), ratios[chosen].tolist(), strict=True)))
    return Consensus(covariation, tuple(sorted(found, key=lambda knot: -knot.score)))
