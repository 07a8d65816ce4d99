"""Affine-gap alignment inside a band, where a path may also jump over a solved arc pair.

Node (i, j) of the grid has consumed i and j bases. From the window's first node:

    down[i, j]  = min(down[i-1, j],  best[i-1, j] + opening) + delete[i-1]
    right[i, j] = min(right[i, j-1], best[i, j-1] + opening) + insert[j-1]
    best[i, j]  = min(down[i, j], right[i, j], best[i-1, j-1] + match[i-1, j-1],
                      best[k, l] + jump   for each jump from match (k, l) to match (i-1, j-1))

Without jumps this is Gotoh's algorithm, and with them the recursion of Jiang et al. (2002).
"""

from typing import NamedTuple

import numpy as np

from rnapipe.jit import inline, inner, kernel
from rnapipe.model.arrays import Floats, Ints
from rnapipe.pairwise.problem import END, INTERIOR, Steps


class Band(NamedTuple):
    """Row i of the grid allows the nodes low[i] <= j <= high[i]. Neither bound decreases."""

    low: Ints
    high: Ints


class Window(NamedTuple):
    """The first and the last node of a part of the grid."""

    top: int
    left: int
    bottom: int
    right: int


class Jumps(NamedTuple):
    """Sorted by their last match; those that end in row i are first[i]:first[i + 1]."""

    first: Ints
    start_i: Ints
    start_j: Ints
    end_j: Ints
    cost: Floats  # of both matches and all that lies between


class Grid(NamedTuple):
    best: Floats  # each (n + 1, m + 1), valid only within the band and the last window filled
    down: Floats
    right: Floats


@kernel
def new_grid(n: int, m: int) -> Grid:
    return Grid(np.empty((n + 1, m + 1)), np.empty((n + 1, m + 1)), np.empty((n + 1, m + 1)))


@kernel
def full_band(n: int, m: int) -> Band:
    return Band(np.zeros(n + 1, np.int64), np.full(n + 1, m, np.int64))


@kernel
def no_jumps(n: int) -> Jumps:
    none = np.zeros(0, np.int64)
    return Jumps(np.zeros(n + 1, np.int64), none, none, none, np.zeros(0))


@inner
def fill(steps: Steps, band: Band, jumps: Jumps, window: Window, grid: Grid) -> float:
    """Fill the window, whose corners must lie in the band, and return its last node's cost."""
    n = len(steps.match)
    for i in range(window.top, window.bottom + 1):
        low, high = max(band.low[i], window.left), min(band.high[i], window.right)
        best, down, right = grid.best[i], grid.down[i], grid.right[i]
        best[low : high + 1] = np.inf
        down[low : high + 1] = np.inf
        if i == window.top:
            best[low] = 0.0
        else:
            above_low = max(band.low[i - 1], window.left)
            above_high = min(band.high[i - 1], window.right)
            _enter_row(steps, grid, i, low, min(high, above_high))
            start, stop = max(low, above_low + 1), min(high, above_high + 1) + 1
            above, match = grid.best[i - 1, start - 1 :], steps.match[i - 1, start - 1 :]
            target = best[start:stop]
            for j in range(len(target)):
                target[j] = min(target[j], above[j] + match[j])
            for jump in range(jumps.first[i - 1], jumps.first[i]):
                j = jumps.end_j[jump] + 1
                if j <= high:
                    best[j] = min(best[j], _via_jump(jumps, window, grid, jump))
        kind = _gap_kind(i, n)
        opening, insert = steps.opening[kind], steps.insert[kind, low:high]
        best, right = best[low : high + 1], right[low : high + 1]
        entered, gap = best[0], np.inf
        right[0] = gap
        for j in range(len(insert)):
            gap = min(gap, entered + opening) + insert[j]
            entered = best[j + 1]
            right[j + 1] = gap
            best[j + 1] = min(entered, gap)
    return grid.best[window.bottom, window.right]


@inline
def _enter_row(steps: Steps, grid: Grid, i: int, low: int, high: int) -> None:
    """The steps down into nodes low..high of row i."""
    m = steps.match.shape[1]
    above, gap_above = grid.best[i - 1, low : high + 1], grid.down[i - 1, low : high + 1]
    best, down = grid.best[i, low : high + 1], grid.down[i, low : high + 1]
    opening, delete = steps.opening[INTERIOR], steps.delete[INTERIOR, i - 1]
    for j in range(len(best)):
        best[j] = down[j] = min(gap_above[j], above[j] + opening) + delete
    for edge in (0, m):
        if low <= edge <= high:
            j = edge - low
            gap = min(gap_above[j], above[j] + steps.opening[END]) + steps.delete[END, i - 1]
            best[j] = down[j] = gap


@inline
def _gap_kind(at: int, length: int) -> int:
    return END if at == 0 or at == length else INTERIOR


@inline
def _via_jump(jumps: Jumps, window: Window, grid: Grid, jump: int) -> float:
    i, j = jumps.start_i[jump], jumps.start_j[jump]
    return grid.best[i, j] + jumps.cost[jump] if i >= window.top and j >= window.left else np.inf


@kernel
def trace(steps: Steps, jumps: Jumps, window: Window, grid: Grid, mates: Ints) -> list[Window]:
    """Write the matches of a filled window's best path, and return the windows it jumped over."""
    n, m = steps.match.shape
    skipped = []
    i, j = window.bottom, window.right
    while i > window.top and j > window.left:
        cost = grid.best[i, j]
        if cost == grid.down[i, j]:
            opening = steps.opening[_gap_kind(j, m)]
            i -= 1
            while grid.down[i, j] < grid.best[i, j] + opening:
                i -= 1
        elif cost == grid.right[i, j]:
            opening = steps.opening[_gap_kind(i, n)]
            j -= 1
            while grid.right[i, j] < grid.best[i, j] + opening:
                j -= 1
        else:
            i, j = i - 1, j - 1
            mates[i] = j
            for jump in range(jumps.first[i], jumps.first[i + 1]):
                if jumps.end_j[jump] == j and _via_jump(jumps, window, grid, jump) == cost:
                    skipped.append(Window(jumps.start_i[jump] + 1, jumps.start_j[jump] + 1, i, j))
                    i, j = jumps.start_i[jump], jumps.start_j[jump]
                    mates[i] = j
                    break
    return skipped
