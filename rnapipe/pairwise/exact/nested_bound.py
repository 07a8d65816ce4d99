"""A tighter bound for distant RNAs: only the crossing arc pairs are relaxed.

The others are solved by the recursion of Jiang et al., from the inside out, and then from the
outside in. That gives each arc pair the cost of the best relaxed alignment that matches it, which
rules out all but a few. On the nodes inside an arc pair, with gaps as in `gotoh`:

    best[k+1, l+1] = min(gaps, (best[k, l] or a jump to (k, l)) + match[k, l])
    a jump         = best[i, j] + worth[p]      for each arc pair p from (i, j) to (k, l)
    worth[p]       = match[i, j] + the best from (i+1, j+1) to (k, l) - gain[p]

One table has a lane for each of several arc pairs that share their arc of the first RNA.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from rnapipe.model.arrays import Bools, Ints
from rnapipe.pairwise.exact.gotoh import Band, band_within, unreachable
from rnapipe.pairwise.exact.lagrangian_bound import Relaxation
from rnapipe.pairwise.exact.stem_pairs import halves, lower_bound
from rnapipe.pairwise.scoring.problem import INFINITE, Problem, Profile, cell, ends_cost
from rnapipe.support.jit import inline, inner, kernel
from rnapipe.support.simd import INTEGER_LANES as LANES
from rnapipe.support.simd import load, minimum, splat, store


class _Way(NamedTuple):
    """The problem as read from its first node or, mirrored, from its last."""

    a: Profile
    b: Profile
    match: Ints
    band: Band
    ends: Ints  # (pairs, 2, 2)
    by_row: Ints  # (2, pairs) sorted by the row of their left end, and of their right end
    first: Ints  # (2, n + 2) of each row in those
    worth: Ints  # (pairs,)
    reached: Ints  # (pairs, LANES) the cost up to its left end, in the last table that holds it
    best: Ints  # (m + 1, LANES) one row of a table
    down: Ints


class NestedBound:
    """A lower bound that holds for the alignments that cost at most `reach`.

    The grid must be filled both ways.
    """

    def __init__(
        self, problem: Problem, crossing: Bools, relaxation: Relaxation, reach: int
    ) -> None:
        self.reach, match = reach, problem.match.copy()
        self._nested, self._crossing = _sort_out(problem, crossing, relaxation, reach, match)
        band, ends = band_within(relaxation.grid, reach), problem.arcs.ends[self._nested]
        self._gain = problem.arcs.gain[self._nested]
        self._forward = _way(problem.a, problem.b, match, band, ends)

    @cached_property
    def work(self) -> int:
        """About how many vectors `lower` takes."""
        return _count_work(self._forward)

    @cached_property
    def lower(self) -> int:
        return _solve_inside(self._forward, self._gain)

    def survivors(self, limit: int) -> Bools:
        """The arc pairs that an alignment within the limit, and within reach, may match."""
        kept = self._crossing.copy()
        if self.lower <= limit:
            kept[self._nested] = _solve_outside(self._forward, self._backward, self._gain, limit)
        return kept

    @cached_property
    def _backward(self) -> _Way:
        a, b, match, (low, high), ends, *_ = way = self._forward
        n, m = match.shape
        band = Band(m - high[::-1], m - low[::-1])
        turned = np.array([n - 1, m - 1], ends.dtype) - ends[:, ::-1]
        mirrored = _way(_mirrored(a), _mirrored(b), match[::-1, ::-1].copy(), band, turned)
        left, right = (match[ends[:, side, 0], ends[:, side, 1]] for side in (0, 1))
        mirrored.worth[:] = way.worth - left + right
        return mirrored


def _mirrored(rna: Profile) -> Profile:
    """Only its gaps are read."""
    opening, lead, trail = (each[::-1].copy() for each in (rna.opening, rna.trail, rna.lead))
    return rna._replace(opening=opening, lead=lead, trail=trail)


def _way(a: Profile, b: Profile, match: Ints, band: Band, ends: Ints) -> _Way:
    (n, m), rows = match.shape, ends[:, :, 0].T
    by_row = np.argsort(rows.astype(np.min_scalar_type(n)), axis=1, kind="stable")
    first = np.array([np.bincount(each + 1, minlength=n + 2).cumsum() for each in rows])
    reached, best, down = (np.empty((x, LANES), match.dtype) for x in (len(ends), m + 1, m + 1))
    worth, by_row = np.empty(len(ends), np.int64), np.ascontiguousarray(by_row)
    return _Way(
        a, b, match, band, np.ascontiguousarray(ends), by_row, first, worth, reached, best, down
    )


@kernel
def _sort_out(
    problem: Problem, crossing: Bools, relaxation: Relaxation, reach: int, match: Ints
) -> tuple[Bools, Bools]:
    """The NC and the CR arc pairs within reach. Lowers `match` by the shares of the latter."""
    arcs = problem.arcs
    nested, knotted = np.zeros(len(arcs.gain), np.bool_), np.zeros(len(arcs.gain), np.bool_)
    for arc in range(len(arcs.gain)):
        if lower_bound(relaxation.grid, halves(problem, arc, arc), ends_cost(problem, arc)) > reach:
            continue
        knotted[arc] = not problem.nested and crossing[arcs.stems[arc, 0], arcs.stems[arc, 1]]
        nested[arc] = not knotted[arc]
        for end in range(2 * arc, 2 * arc + 2 * knotted[arc]):
            at = cell(arcs, end)
            match[at] = min(match[at], problem.match[at] - relaxation.shares[end])
    return nested, knotted


@inline
def _share_arc(ends: Ints, p: int, q: int) -> bool:
    return bool(ends[p, 0, 0] == ends[q, 0, 0] and ends[p, 1, 0] == ends[q, 1, 0])


@inner
def _count_work(way: _Way) -> int:
    ends, low, high, work = way.ends, way.band.low, way.band.high, 0
    for p in range(len(ends)):
        top, bottom, middle = ends[p, 0, 0], ends[p, 1, 0], (ends[p, 0, 0] + ends[p, 1, 0]) // 2
        width = min(ends[p, 1, 1] - ends[p, 0, 1] + LANES, high[middle] - low[middle])
        work += (bottom - top) * width + 2 * (way.first[0, bottom] - way.first[0, top])
    return work // LANES + way.match.size


@kernel
def _solve_inside(way: _Way, gain: Ints) -> int:
    """Fills `worth`, and returns the cost of the whole."""
    stop, entering = len(gain), np.zeros(LANES, np.int64)
    pairs, most = np.arange(len(gain)), unreachable(way.best) // 2
    while stop > 0:
        start = stop - 1
        while start > max(stop - LANES, 0) and _share_arc(way.ends, start - 1, start):
            start -= 1
        _fill_arcs(way, pairs[start:stop], entering)
        for lane, p in enumerate(range(start, stop)):
            k, l = way.ends[p, 1, 0], way.ends[p, 1, 1]
            inside = way.band.low[k] <= l <= way.band.high[k]
            way.worth[p] = min(way.best[l, lane] - gain[p], most) if inside else most
        stop = start
    return _fill_whole(way)


@kernel
def _solve_outside(forward: _Way, backward: _Way, gain: Ints, limit: int) -> Bools:
    ends, count = forward.ends, len(gain)
    outside, kept = np.full(count, INFINITE), np.zeros(count, np.bool_)
    group, entering = np.empty(LANES, np.int64), np.empty(LANES, np.int64)
    nothing, size = np.zeros(LANES, np.int64), 0
    _fill_whole(forward)
    _fill_whole(backward)
    _meet(forward, backward, (-1, len(forward.match)), 1, outside)
    for p in range(count):
        kept[p] = (
            outside[p] + forward.worth[p] + forward.match[ends[p, 1, 0], ends[p, 1, 1]] <= limit
        )
        if kept[p]:
            group[size], entering[size], size = p, outside[p] - gain[p], size + 1
        if size == LANES or (size and (p + 1 == count or not _share_arc(ends, p, p + 1))):
            _fill_arcs(forward, group[:size], entering)
            _fill_arcs(backward, group[:size], nothing)
            _meet(forward, backward, (intp(ends[p, 0, 0]), intp(ends[p, 1, 0])), size, outside)
            size = 0
    return kept


@inner
def _meet(forward: _Way, backward: _Way, rows: tuple[int, int], lanes: int, outside: Ints) -> None:
    """For the arc pairs between these rows, add the two tables that were filled last."""
    for p in range(forward.first[0, rows[0] + 1], forward.first[0, rows[1]]):
        for lane in range(lanes if forward.ends[p, 1, 0] < rows[1] else 0):
            outside[p] = min(outside[p], forward.reached[p, lane] + backward.reached[p, lane])


@inner
def _fill_arcs(way: _Way, pairs: Ints, entering: Ints) -> None:
    """Fill from each arc pair's left cell, at that cost, down to the row of its right cell."""
    ends, (low, high) = way.ends, way.band
    top, bottom, left, right = ends[pairs[0], 0, 0] + 1, ends[pairs[0], 1, 0], INFINITE, 0
    for p in pairs:
        left, right = min(left, ends[p, 0, 1] + 1), max(right, ends[p, 1, 1])
    _clear(way, left - 1, right)
    for lane, p in enumerate(pairs):
        if low[top] <= ends[p, 0, 1] + 1 <= high[top]:
            way.best[ends[p, 0, 1], lane] = entering[lane]
    for i in range(top, bottom + 1):
        first, last = max(left, low[i]), min(right, high[i])
        _advance(way, i, first, last, unreachable(way.best))
        if i < bottom:
            _jump(way, top, i, first, last)


@inner
def _fill_whole(way: _Way) -> int:
    """The same in every lane, and with end gaps."""
    (a, b, match, (low, high)), best, cost = way[:4], way.best, INFINITE
    n, m = match.shape
    _clear(way, 0, m)
    for j in range(high[0] + 1):
        store(best, j * LANES, splat(best, b.lead[j]))
        store(way.down, j * LANES, splat(best, b.lead[j] + b.opening[j]))
    for i in range(n + 1):
        if i > 0:
            inserting = a.lead[i] + a.opening[i] if low[i] == 0 else unreachable(best)
            _advance(way, i, max(low[i], 1), high[i], inserting)
            if low[i] == 0:
                store(best, 0, splat(best, a.lead[i]))
        if high[i] == m:
            cost = min(cost, best[m, 0] + a.trail[i])
        _jump(way, 0, i, low[i], high[i])
    for j in range(low[n], m):
        cost = min(cost, best[j, 0] + b.trail[j])
    return cost


@inline
def _clear(way: _Way, first: int, last: int) -> None:
    beyond = splat(way.best, unreachable(way.best))
    for j in range(first, last + 1):
        store(way.best, j * LANES, beyond)
        store(way.down, j * LANES, beyond)


@inline
def _advance(way: _Way, i: int, first: int, last: int, inserting: int) -> None:
    """Make row i from the one above. `down` is that of the next row."""
    best, down, opening = way.best, way.down, splat(way.best, way.a.opening[i])
    diagonal, right = load(best, (first - 1) * LANES), splat(best, inserting)
    store(best, (first - 1) * LANES, splat(best, unreachable(best)))
    match, openings = way.match[i - 1], way.b.opening
    for j in range(uintp(first), uintp(last + 1)):
        at = j * uintp(LANES)
        above, deleting = load(best, at), load(down, at)
        entering = minimum(diagonal + match[j - uintp(1)], deleting)
        cost = minimum(entering, right)
        store(best, at, cost)
        store(down, at, minimum(deleting, cost + openings[j]))
        diagonal, right = above, minimum(right, entering + opening)


@inline
def _jump(way: _Way, top: int, i: int, first: int, last: int) -> None:
    """Note the costs at which arc pairs open in this row, and land those that close."""
    best, ends, beyond = way.best, way.ends, splat(way.best, unreachable(way.best))
    for index in range(uintp(way.first[0, i]), uintp(way.first[0, i + 1])):
        p = uintp(way.by_row[0, index])
        j = ends[p, 0, 1]
        store(
            way.reached, p * uintp(LANES), load(best, j * LANES) if first <= j <= last else beyond
        )
    for index in range(uintp(way.first[1, i]), uintp(way.first[1, i + 1])):
        p = uintp(way.by_row[1, index])
        l = ends[p, 1, 1]
        if first <= l <= last and ends[p, 0, 0] >= top:
            landing = load(way.reached, p * uintp(LANES)) + way.worth[p]
            store(best, l * LANES, minimum(load(best, l * LANES), landing))
