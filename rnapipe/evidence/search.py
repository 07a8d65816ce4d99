"""The search for the stem that gains most by crossing the rest of the structure.

Each promising stem is held fixed in turn, and the other columns are folded around it. Its gain
is the score of the whole, less that of the best nested structure. Nothing here depends on the
knot's shape, so kissing loops and long-range knots are found like H-types.
"""

import math
from typing import NamedTuple

import numpy as np

from rnapipe.evidence.model import EvidenceModel
from rnapipe.evidence.nested import PairGraph, Tables, fold, follow, new_tables, trace
from rnapipe.jit import inner, kernel
from rnapipe.model.arrays import Bools, Ints

_STEMS = 60  # tried in each search, or one for every four columns if that is more
_TRIMMED = 4  # how many of the best are then tried with pairs cut off their ends


class Crossing(NamedTuple):
    gain: float  # -inf if no stem crosses anything
    stem: Ints  # indices of pairs, from the outside in
    around: Ints  # the nested structure that goes with it


@kernel
def best_crossing(graph: PairGraph, taken: Bools, model: EvidenceModel) -> Crossing:
    """The best stem to add, among the columns that earlier stems have not taken."""
    tables, none = new_tables(len(graph.pairs), len(taken)), np.zeros(0, np.int64)
    nested = fold(graph, taken, np.zeros(len(graph.pairs)), tables)
    best = Crossing(-np.inf, none, np.array(trace(graph, tables)))
    stems = _promising_stems(graph, taken, tables)
    tried = [_force(graph, taken, stem, nested, model, tables) for stem in stems]
    for index in np.argsort(np.array([-each.gain for each in tried]), kind="mergesort")[:_TRIMMED]:
        current, improved = tried[index], tried[index].gain > -np.inf
        while improved:
            improved = False
            for shorter in _trimmed(graph, current.stem):
                trial = _force(graph, taken, shorter, nested, model, tables)
                if trial.gain > current.gain:
                    current, improved = trial, True
        if current.gain > best.gain:
            best = current
    return best


@kernel
def _promising_stems(graph: PairGraph, taken: Bools, tables: Tables) -> list[Ints]:
    """The best stems on their own: first with internal loops, then each helix of them alone."""
    nothing = np.zeros(len(graph.pairs))
    alone = PairGraph(
        graph.pairs, graph.score, graph.stack, graph.end, nothing, -np.inf,
        graph.stacks_on, graph.loop_starts, graph.loop_pair, graph.loop_score,
    )  # fmt: skip
    fold(alone, taken, nothing, tables)
    scores = tables.helix + graph.end
    stems, used = [], np.zeros(len(graph.pairs), np.bool_)
    for p in np.argsort(-scores, kind="mergesort"):
        if scores[p] <= 0 or len(stems) >= max(_STEMS, len(taken) // 4):
            break
        if used[p]:
            continue
        stem = np.array(follow(graph, tables, p))
        breaks = np.flatnonzero(graph.stacks_on[stem[:-1]] != stem[1:]) + 1
        stems.append(stem)
        if len(breaks):
            stems.extend([helix.copy() for helix in np.split(stem, breaks) if not used[helix[0]]])
        used[stem] = True
    return stems


@kernel
def _trimmed(graph: PairGraph, stem: Ints) -> list[Ints]:
    """The stem with up to three pairs off either end, where that leaves no lonely pair."""
    stacked = graph.stacks_on[stem[:-1]] == stem[1:]
    cuts = range(1, min(4, len(stem) - 1))
    return [stem[cut:].copy() for cut in cuts if stacked[cut]] + [
        stem[:-cut].copy() for cut in cuts if stacked[-cut - 1]
    ]


@kernel
def _force(
    graph: PairGraph, taken: Bools, stem: Ints, nested: float, model: EvidenceModel, tables: Tables
) -> Crossing:
    pairs = graph.pairs
    (first, last), (inner_first, inner_last) = pairs[stem[0]], pairs[stem[-1]]
    taken, bonus = taken.copy(), np.zeros(len(pairs))
    for p in stem:
        taken[pairs[p, 0]] = taken[pairs[p, 1]] = True
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        # The two stems of an H-type knot stack if at most one column lies between them.
        if (i < first and 0 < j - inner_first <= 2) or (j > last and 0 < inner_last - i <= 2):
            bonus[p] = model.coaxial
    total = fold(graph, taken, bonus, tables) + stem_score(graph, stem, model)
    around = np.array(trace(graph, tables))
    for p in around:
        i, j = pairs[p, 0], pairs[p, 1]
        if i < first < inner_first < j < inner_last or inner_first < i < inner_last < last < j:
            return Crossing(total - nested, stem, around)
    return Crossing(-np.inf, stem, around)


@inner
def stem_score(graph: PairGraph, stem: Ints, model: EvidenceModel) -> float:
    inner_first, inner_last = graph.pairs[stem[-1]]
    total = graph.end[stem[0]] + graph.end[stem[-1]] + graph.score[stem[-1]]
    for step in range(len(stem) - 1):
        p, q = stem[step], stem[step + 1]
        total += graph.score[p]
        if graph.stacks_on[p] == q:
            total += graph.stack[p]
        for loop in range(graph.loop_starts[p], graph.loop_starts[p + 1]):
            if graph.loop_pair[loop] == q:
                total += graph.end[p] + graph.loop_score[loop]
    return total - model.crossing - model.crossing_span * math.log((inner_last - inner_first) / 16)
