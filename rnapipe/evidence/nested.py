"""The best nested consensus structure over a sparse list of column pairs.

Scores are maximised. For a pair p = (i, j), with q the pair that stacks inside it:

    helix[p]  = score[p] + stack[p] + closed[q]
    closed[p] = max(helix[p], score[p] + end[p] + bonus[p] + max(hairpin[p],
                                                                  helix[r] + internal(p, r),
                                                                  best[i+1:j] + branching))
    best[i:j+1] = max(best[i:j], best[i:k] + helix[(k, j)] + end[(k, j)])

So no pair is lonely. A pass takes microseconds, which lets the search refold for every stem.
"""

import math
from typing import NamedTuple

import numpy as np

from rnapipe.evidence.model import EvidenceModel
from rnapipe.jit import inner, kernel
from rnapipe.model.arrays import Bools, Floats, Ints

MAX_INTERNAL = 6  # unpaired columns on one side; larger loops are priced as branching
HAIRPIN, BRANCHING, STACK = -1, -2, -3  # what a pair closes, unless it is an internal loop's pair


class PairGraph(NamedTuple):
    """Pairs are sorted by right end, then from the inside out."""

    pairs: Ints  # (pairs, 2)
    score: Floats
    stack: Floats
    end: Floats
    hairpin: Floats
    branching: float
    stacks_on: Ints  # the pair q, or -1
    loop_starts: Ints  # pair p's internal loops are loop_starts[p]:loop_starts[p + 1] of:
    loop_pair: Ints
    loop_score: Floats


class Tables(NamedTuple):
    helix: Floats
    closed: Floats
    closes: Ints
    best: Floats  # [stop, start]


@kernel
def build_graph(
    pairs: Ints, width: int, score: Floats, stack: Floats, end: Floats, model: EvidenceModel
) -> PairGraph:
    index = np.full((width, width), -1, np.int64)
    stacks_on, hairpin = np.empty(len(pairs), np.int64), np.empty(len(pairs))
    loop_starts, loop_pair, loop_score = np.zeros(len(pairs) + 1, np.int64), [], []
    for p in range(len(pairs)):
        i, j = pairs[p]
        index[i, j], stacks_on[p] = p, index[i + 1, j - 1]
        hairpin[p] = -model.hairpin - model.hairpin_size * math.log((j - i - 1) / 4)
        for k in range(i + 1, min(i + MAX_INTERNAL + 2, j)):
            for l in range(max(j - MAX_INTERNAL - 1, k), j):
                r, size = index[k, l], k - i + j - l - 2
                if r >= 0 and stacks_on[r] >= 0 and size > 0:
                    loop_pair.append(r)
                    loop_score.append(end[r] - model.internal - model.internal_size * size)
        loop_starts[p + 1] = len(loop_pair)
    return PairGraph(
        pairs,
        score,
        stack,
        end,
        hairpin,
        -model.branching,
        stacks_on,
        loop_starts,
        np.array(loop_pair),
        np.array(loop_score),
    )


@kernel
def new_tables(pairs: int, width: int) -> Tables:
    return Tables(
        np.empty(pairs),
        np.empty(pairs),
        np.empty(pairs, np.int64),
        np.zeros((width + 1, width + 1)),
    )


@inner
def fold(graph: PairGraph, taken: Bools, bonus: Floats, tables: Tables) -> float:
    """The best score without the columns that are taken."""
    best, p = tables.best, 0
    for j in range(len(taken)):
        before, row = best[j], best[j + 1]
        for i in range(j + 1):
            row[i] = before[i]
        while p < len(graph.pairs) and graph.pairs[p, 1] == j:
            i = graph.pairs[p, 0]
            tables.helix[p] = tables.closed[p] = -np.inf
            if not (taken[i] or taken[j]):
                _close(graph, bonus[p], tables, p)
                whole = tables.helix[p] + graph.end[p]
                if whole > row[i]:  # else its parts do as well, wherever it is used
                    left = best[i]
                    for start in range(i + 1):
                        row[start] = max(row[start], left[start] + whole)
            p += 1
    return best[-1, 0]


@inner
def _close(graph: PairGraph, bonus: float, tables: Tables, p: int) -> None:
    inside, closes = graph.hairpin[p], HAIRPIN
    branches = tables.best[graph.pairs[p, 1], graph.pairs[p, 0] + 1] + graph.branching
    if branches > inside:
        inside, closes = branches, BRANCHING
    for loop in range(graph.loop_starts[p], graph.loop_starts[p + 1]):
        across = tables.helix[graph.loop_pair[loop]] + graph.loop_score[loop]
        if across > inside:
            inside, closes = across, graph.loop_pair[loop]
    closed = graph.score[p] + graph.end[p] + bonus + inside
    if graph.stacks_on[p] >= 0:
        tables.helix[p] = graph.score[p] + graph.stack[p] + tables.closed[graph.stacks_on[p]]
        if tables.helix[p] >= closed:
            closed, closes = tables.helix[p], STACK
    tables.closed[p], tables.closes[p] = closed, closes


@kernel
def trace(graph: PairGraph, tables: Tables) -> list[int]:
    """The pairs of the structure that `fold` last scored."""
    best, chosen = tables.best, [0][:0]
    intervals = [(0, len(best) - 1)]
    while intervals:
        start, stop = intervals.pop()
        while stop > start and best[stop, start] == best[stop - 1, start]:
            stop -= 1
        if stop == start:
            continue
        p = np.searchsorted(graph.pairs[:, 1], stop - 1)
        while (
            best[graph.pairs[p, 0], start] + (tables.helix[p] + graph.end[p]) != best[stop, start]
        ):
            p += 1
        intervals.append((start, graph.pairs[p, 0]))
        stem = follow(graph, tables, p)
        chosen.extend(stem)
        if tables.closes[stem[-1]] == BRANCHING:
            intervals.append((graph.pairs[stem[-1], 0] + 1, graph.pairs[stem[-1], 1]))
    return chosen


@kernel
def follow(graph: PairGraph, tables: Tables, p: int) -> list[int]:
    """The stem that starts with the helix at p, as far as its hairpin or branching loop."""
    stem = []
    while p >= 0:
        stem.append(p)
        closes = STACK
        while closes == STACK:
            p = graph.stacks_on[p]
            stem.append(p)
            closes = tables.closes[p]
        p = closes
    return stem
