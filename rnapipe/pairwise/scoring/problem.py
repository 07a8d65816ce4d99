"""An alignment problem, in the one form that every scoring is reduced to and every engine reads.

An alignment is a path through the edit grid, whose node (i, j) has consumed i bases of the first
RNA and j of the second. Its cost is that of its steps, less a gain for each arc pair of its
consensus structure. An arc pair can join the consensus only if the path matches both its ends.

Costs are integers, so that comparisons are exact. They count from the alignment that deletes
every base, so extending an interior gap is free, and only its opening costs. Grids have the type
of the table of matches: 32 bits where that is enough, as those vectorise.
"""

from typing import NamedTuple

import numpy as np
from numba import intp

from rnapipe.model.arrays import Bools, Floats, Ints
from rnapipe.support.jit import inline, inner, kernel

GRAIN = 1024  # the least that a quantum is, so that a gain can be shared finely
INFINITE = 2**58  # a few of these can be added without overflow
_NARROW_RANGE = 2**29  # half of what stands for infinity in 32 bits


class Profile(NamedTuple):
    """One RNA as a scoring sees it."""

    kinds: Ints  # (n,) indices into the table of matches
    credit: Ints  # (n,) what matching a base saves over an interior gap, besides that table
    opening: Ints  # (n + 1,) of an interior gap in this RNA, at each place; max <= 2 * min
    lead: Ints  # (n + 1,) of leaving the bases before i to an end gap; no more than an opening
    trail: Ints  # (n + 1,) and those from i on
    arcs: Ints  # (arcs, 2), sorted
    arc_kinds: Ints  # indices into the table of gains
    arc_weights: Floats  # multiply a gain
    stems: Ints  # the maximal stem of each arc, counted from 0
    reach: int  # its credits and gaps change no path's cost by more


class Tables(NamedTuple):
    match: Ints
    gain: Ints
    quantum: int  # every cost is a multiple of this
    unit: int  # the integer for a cost of 1
    largest: int  # no match, with its gain, changes a cost by more

    @classmethod
    def of(cls, match: Ints, gain: Ints, quantum: int, unit: int) -> "Tables":
        largest = int(np.abs(match).max() + max(gain.max(), 0))
        narrow = largest < _NARROW_RANGE
        return cls(match.astype(np.int32 if narrow else np.int64), gain, quantum, unit, largest)

    def wide_enough(self, a: Profile, b: Profile) -> "Tables":
        """The tables in a type that is wide enough for the cost of any path between these two."""
        reach = self.largest * min(len(a.kinds), len(b.kinds)) + a.reach + b.reach
        return self if reach < _NARROW_RANGE else self._replace(match=self.match.astype(np.int64))


class ArcPairs(NamedTuple):
    """The arc pairs that have a gain, sorted by their left ends."""

    ends: Ints  # (pairs, 2, 2): the left and the right cell (i, j)
    gain: Ints
    stems: Ints  # (pairs, 2)
    # The ends at a cell form a list. End 2p is the left cell of pair p, and 2p + 1 its right.
    first_end: Ints  # (n, m), or -1
    next_end: Ints


class Problem(NamedTuple):
    a: Profile
    b: Profile
    match: Ints  # (n, m)
    arcs: ArcPairs
    quantum: int
    nested: bool  # whether the consensus must not cross; else one RNA has at most one arc a base


@kernel
def build_problem(a: Profile, b: Profile, tables: Tables, nested: bool) -> Problem:
    """The tables must be `wide_enough`."""
    n, m = len(a.kinds), len(b.kinds)
    match = np.empty((n, m), tables.match.dtype)
    for i in range(n):
        costs, row, credit = tables.match[a.kinds[i]], match[i], a.credit[i]
        for j in range(m):
            row[j] = costs[b.kinds[j]] - credit - b.credit[j]

    most, count = len(a.arcs) * len(b.arcs), 0
    ends, stems = np.empty((most, 2, 2), np.int32), np.empty((most, 2), np.int32)
    gains = np.empty(most, np.int64)
    for p in range(len(a.arcs)):
        for q in range(len(b.arcs)):
            gain = tables.gain[a.arc_kinds[p], b.arc_kinds[q]]
            weight = a.arc_weights[p] * b.arc_weights[q]
            if weight < 1:
                gain = round(gain * weight / tables.quantum) * tables.quantum
            if gain > 0:
                gains[count], stems[count, 0], stems[count, 1] = gain, a.stems[p], b.stems[q]
                for side in range(2):
                    ends[count, side, 0], ends[count, side, 1] = a.arcs[p, side], b.arcs[q, side]
                count += 1
    arcs = _linked(ends[:count], gains[:count], stems[:count], (n, m))
    return Problem(a, b, match, arcs, tables.quantum, nested)


@kernel
def _linked(ends: Ints, gain: Ints, stems: Ints, shape: tuple[int, int]) -> ArcPairs:
    first_end, next_end = np.full(shape, -1, np.int32), np.empty(2 * len(gain), np.int32)
    for end in range(len(next_end)):
        i, j = ends[end >> 1, end & 1, 0], ends[end >> 1, end & 1, 1]
        next_end[end], first_end[i, j] = first_end[i, j], end
    return ArcPairs(ends, gain, stems, first_end, next_end)


def restricted(problem: Problem, kept: Bools) -> Problem:
    """The problem in which only these arc pairs can join the consensus."""
    (ends, gain, stems, *_), (n, m) = problem.arcs, problem.match.shape
    return problem._replace(arcs=_linked(ends[kept], gain[kept], stems[kept], (n, m)))


def mean_gain(problem: Problem) -> int:
    """The scale for steps and limits."""
    return int(problem.arcs.gain.mean()) if len(problem.arcs.gain) else 0


@inline
def cell(arcs: ArcPairs, end: int) -> tuple[int, int]:
    return intp(arcs.ends[end >> 1, end & 1, 0]), intp(arcs.ends[end >> 1, end & 1, 1])


@inline
def ends_cost(problem: Problem, arc: int) -> int:
    """The cost of matching both ends of an arc pair, as part of the consensus."""
    arcs = problem.arcs
    return (
        problem.match[cell(arcs, 2 * arc)] + problem.match[cell(arcs, 2 * arc + 1)] - arcs.gain[arc]
    )


@inline
def gap_costs(
    a: Profile, b: Profile, start: tuple[int, int], stop: tuple[int, int]
) -> tuple[int, int]:
    """The cost from one node to another by gaps alone: with the deletions first, and last."""
    (i, j), (k, l) = start, stop
    return _run(a, b, i, k, j) + _run(b, a, j, l, k), _run(b, a, j, l, i) + _run(a, b, i, k, l)


@inline
def _run(rna: Profile, other: Profile, start: int, stop: int, at: int) -> int:
    if start == stop:
        return 0
    if at == 0:
        return rna.lead[stop]
    return rna.trail[start] if at == len(other.kinds) else other.opening[at]


@inner
def path_cost(problem: Problem, mates: Ints) -> int:
    """`mates` has the position that each base of the first RNA is matched to, or -1."""
    cost, node = 0, (0, 0)
    for i, j in enumerate(mates):
        if j >= 0:
            if node != (i, j):
                cost += min(gap_costs(problem.a, problem.b, node, (i, j)))
            cost, node = cost + problem.match[i, j], (i + 1, j + 1)
    return cost + min(gap_costs(problem.a, problem.b, node, problem.match.shape))


@kernel
def path_columns(problem: Problem, mates: Ints) -> Ints:
    """(2, columns): the positions in each column of the alignment, or -1."""
    n, m = problem.match.shape
    columns, width, node = np.full((2, n + m), -1, np.int64), 0, (0, 0)
    for i in range(n + 1):
        stop = (i, mates[i] if i < n else m)
        if stop[1] >= 0:
            deleting_first, deleting_last = gap_costs(problem.a, problem.b, node, stop)
            for turn in range(2):
                row = turn if deleting_first <= deleting_last else 1 - turn
                for position in range(node[row], stop[row]):
                    columns[row, width] = position
                    width += 1
            if i < n:
                columns[0, width], columns[1, width] = stop
                width, node = width + 1, (i + 1, stop[1] + 1)
    return columns[:, :width]
