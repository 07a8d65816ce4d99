"""An alignment problem, in the one form that every scoring is reduced to and every engine reads.

An alignment is a path through the edit grid. Its cost is that of its steps, less a gain for each
arc pair of its consensus structure. An arc pair can join the consensus only if the path matches
both its left ends and its right ends. Positions are 0-based: i in the first RNA, j in the second.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.jit import inner, kernel
from rnapipe.model.arrays import Bools, Floats, Ints

INTERIOR, END = 0, 1  # an end gap lies before the first or after the last base of the other RNA
TOLERANCE = 1e-7  # far above rounding error, far below any real difference in cost


class Steps(NamedTuple):
    match: Floats  # (n, m)
    delete: Floats  # (2, n) a base of the first RNA against an INTERIOR or END gap
    insert: Floats  # (2, m) likewise for the second
    opening: Floats  # (2,) once for each run of gaps; not negative


class ArcPairs(NamedTuple):
    """Sorted by right cell. A cell is the flat index i * m + j of a match."""

    left: Ints
    right: Ints
    gain: Floats  # positive

    def subset(self, chosen: Bools | Ints) -> "ArcPairs":
        return ArcPairs(self.left[chosen], self.right[chosen], self.gain[chosen])


class Problem(NamedTuple):
    steps: Steps
    arcs: ArcPairs
    offset: float  # added to every cost
    quantum: float  # two costs differ by a multiple of this; 0 if nothing is known


class Solution(NamedTuple):
    mates: Ints  # (n,) the position matched to each base of the first RNA, or -1
    cost: float
    lower_bound: float


def arc_pairs(first: Ints, second: Ints, width: int, gain: Floats) -> ArcPairs:
    """The useful ones among all pairs of two (arcs, 2) arrays, given their matrix of gains."""
    p, q = np.nonzero(gain > TOLERANCE)
    left, right = (first[p, end] * width + second[q, end] for end in (0, 1))
    return ArcPairs(left, right, gain[p, q]).subset(np.argsort(right, kind="stable"))


@inner
def path_cost(steps: Steps, mates: Ints) -> float:
    """The cost of the cheapest path with exactly these matches."""
    n, m = steps.match.shape
    cost, i0, j0 = 0.0, 0, 0
    for i in range(n + 1):
        j = mates[i] if i < n else m
        if j >= 0:
            cost += min(
                _run(steps, steps.delete, i0, i, j0, m) + _run(steps, steps.insert, j0, j, i, n),
                _run(steps, steps.insert, j0, j, i0, n) + _run(steps, steps.delete, i0, i, j, m),
            )
            cost += steps.match[i, j] if i < n else 0.0
            i0, j0 = i + 1, j + 1
    return cost


@inner
def _run(steps: Steps, costs: Floats, start: int, stop: int, at: int, other_length: int) -> float:
    kind = END if at == 0 or at == other_length else INTERIOR
    return steps.opening[kind] + costs[kind, start:stop].sum() if start < stop else 0.0


@kernel
def consensus(arcs: ArcPairs, mates: Ints, width: int, nested: bool) -> Ints:
    """Indices of the arc pairs of the path's best consensus structure.

    Unless `nested`, one of the two RNAs must have at most one arc on each base.
    """
    on_path = np.zeros(len(mates) * width, np.bool_)
    for i, j in enumerate(mates):
        if j >= 0:
            on_path[i * width + j] = True
    realised = np.flatnonzero(on_path[arcs.left] & on_path[arcs.right])
    if not nested:
        return realised
    # Weighted interval scheduling, inside each arc and then over the whole sequence.
    starts, stops = arcs.left[realised] // width, arcs.right[realised] // width
    worth = arcs.gain[realised]
    best = np.zeros(len(mates) + 1)
    for index in range(len(realised)):
        _schedule(starts, stops, worth, starts[index] + 1, stops[index], best)
        worth[index] += best[stops[index]]
    chosen, intervals = [], [(0, len(mates))]
    while intervals:
        start, stop = intervals.pop()
        _schedule(starts, stops, worth, start, stop, best)
        for index in range(len(realised) - 1, -1, -1):
            i, k = starts[index], stops[index]
            if start <= i and k < stop and best[i] + worth[index] >= best[stop]:
                chosen.append(index)
                intervals.append((i + 1, k))
                stop = i
    return realised[np.array(chosen)]


@inner
def _schedule(
    starts: Ints, stops: Ints, worth: Floats, start: int, stop: int, best: Floats
) -> None:
    """best[k]: the most that arcs side by side within [start, k) are worth."""
    best[start] = 0.0
    index = np.searchsorted(stops, start)
    for k in range(start, stop):
        best[k + 1] = best[k]
        while index < len(stops) and stops[index] == k:
            if starts[index] >= start:
                best[k + 1] = max(best[k + 1], best[starts[index]] + worth[index])
            index += 1


@kernel
def alignment_cost(steps: Steps, arcs: ArcPairs, mates: Ints, nested: bool) -> float:
    chosen = consensus(arcs, mates, steps.match.shape[1], nested)
    return path_cost(steps, mates) - arcs.gain[chosen].sum()
