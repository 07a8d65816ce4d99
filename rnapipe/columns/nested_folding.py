"""The best nested consensus structure over a sparse list of column pairs.

Scores are maximised. For a pair p = (i, j), with q the pair that stacks inside it:

    helix[p]    = score[p] + stack[p] + closed[q]
    closed[p]   = max(helix[p], score[p] + end[p] + loop[p])
    loop[p]     = max(hairpin[p], best[i+1:j] + other_loop, if that interval holds a pair)
    best[i:j+1] = max(best[i:j], best[i:k] + helix[(k, j)] + end[(k, j)])

So no pair is lonely. A pass takes microseconds, which lets the search refold for every helix.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Bools, Floats, Ints
from rnapipe.support.jit import inline, inner, kernel

STACK, HAIRPIN, OTHER_LOOP = range(3)  # what a pair closes


class PairGraph(NamedTuple):
    """Pairs are sorted by right end, then from the inside out."""

    pairs: Ints  # (pairs, 2)
    stacks_on: Ints  # the pair q, or -1
    score: Floats
    stack: Floats
    end: Floats  # for being a helix's first or last pair
    hairpin: Floats
    other_loop: float


class Tables(NamedTuple):
    helix: Floats
    closed: Floats
    closes: Ints
    best: Floats  # [stop, start]


def stacking_links(pairs: Ints, width: int) -> Ints:
    index = np.full((width, width), -1)
    index[*pairs.T] = np.arange(len(pairs))
    return index[pairs[:, 0] + 1, pairs[:, 1] - 1]


@kernel
def new_tables(pairs: int, width: int) -> Tables:
    best = np.zeros((width + 1, width + 1))
    return Tables(np.empty(pairs), np.empty(pairs), np.empty(pairs, np.int8), best)


@inner
def fold(graph: PairGraph, taken: Bools, tables: Tables) -> float:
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
                _close(graph, tables, p, before[i + 1])
                whole = tables.helix[p] + graph.end[p]
                if whole > row[i]:  # else its parts do as well, wherever it is used
                    left = best[i]
                    for start in range(i + 1):
                        row[start] = max(row[start], left[start] + whole)
            p += 1
    return best[-1, 0]


@inline
def _close(graph: PairGraph, tables: Tables, p: int, inside: float) -> None:
    loop, closes = graph.hairpin[p], HAIRPIN
    if inside > 0 and inside + graph.other_loop > loop:
        loop, closes = inside + graph.other_loop, OTHER_LOOP
    closed = graph.score[p] + graph.end[p] + loop
    if graph.stacks_on[p] >= 0:
        tables.helix[p] = graph.score[p] + graph.stack[p] + tables.closed[graph.stacks_on[p]]
        if tables.helix[p] >= closed:
            closed, closes = tables.helix[p], STACK
    tables.closed[p], tables.closes[p] = closed, closes


@kernel
def trace(graph: PairGraph, tables: Tables) -> Ints:
    """The pairs of the structure that `fold` last scored."""
    best, chosen = tables.best, []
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
        chosen.append(p)
        closes = STACK
        while closes == STACK:
            p = graph.stacks_on[p]
            chosen.append(p)
            closes = tables.closes[p]
        if closes == OTHER_LOOP:
            intervals.append((graph.pairs[p, 0] + 1, graph.pairs[p, 1]))
    return np.array(chosen)
