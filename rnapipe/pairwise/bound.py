"""Lagrangian bounds, and pruning by them.

Each arc pair's gain is split between its two cells, and each cell keeps the largest share that
is offered to it. Then one sequence alignment gives a lower bound, and its path, rescored, an
upper bound. Subgradient steps move each share towards the cell that the path left out.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.jit import inner, kernel
from rnapipe.model.arrays import Floats, Ints
from rnapipe.pairwise.grid import Band, Window, fill, new_grid, no_jumps, trace
from rnapipe.pairwise.problem import TOLERANCE, ArcPairs, Steps, alignment_cost

_PATIENCE = 4  # steps without a better bound, before the step length is halved


class Region(NamedTuple):
    """What is still open: a band, the arc pairs within it, and each left cell's share."""

    band: Band
    arcs: ArcPairs
    shares: Floats


class Bounds(NamedTuple):
    lower: float
    upper: float
    mates: Ints  # the path that gives `upper`
    contested: int  # the cell with the largest share that the best bound takes in vain, or -1
    work: int  # grid nodes visited


@kernel
def tighten(
    steps: Steps, region: Region, known: Bounds, slack: float, nested: bool, rounds: int
) -> Bounds:
    """Improve the bounds until they are within `slack`. Leaves the best shares in the region."""
    n, m = steps.match.shape
    arcs, shares = region.arcs, region.shares.copy()
    relaxed = Steps(steps.match.copy(), steps.delete, steps.insert, steps.opening)
    grid, jumps, window = new_grid(n, m), no_jumps(n), Window(0, 0, n, m)
    owner = np.full(n * m, -1, np.int64)
    pull = np.zeros(len(shares), np.int64)
    lower, upper, best_mates, contested, work = -np.inf, known.upper, known.mates, -1, known.work
    length, stalled = 1.0, 0
    for _ in range(rounds):
        _relax(steps.match.ravel(), arcs, shares, relaxed.match.ravel(), owner)
        bound = fill(relaxed, region.band, jumps, window, grid)
        mates = np.full(n, -1, np.int64)
        trace(relaxed, jumps, window, grid, mates)
        work += (region.band.high - region.band.low + 1).sum()
        cost = alignment_cost(steps, arcs, mates, nested)
        if cost < upper - TOLERANCE:
            upper, best_mates = cost, mates

        pull[:] = 0
        for i, j in enumerate(mates):
            arc = owner[i * m + j] if j >= 0 else -1
            if arc >= 0:
                pull[arc] += 1 if arcs.right[arc] == i * m + j else -1
        pulled = np.flatnonzero(pull)
        stalled += 1
        if bound > lower:
            lower, stalled = bound, 0
            region.shares[:] = shares
            contested = _most_contested(arcs, shares, pull, pulled)
        if upper - lower <= slack or len(pulled) == 0:
            break
        if stalled >= _PATIENCE:
            length, stalled = length / 2, 0
        step = length * (upper - bound) / len(pulled)
        for arc in pulled:
            shares[arc] = min(max(shares[arc] + step * pull[arc], 0.0), arcs.gain[arc])
    return Bounds(max(lower, known.lower), upper, best_mates, contested, work)


@inner
def _relax(match: Floats, arcs: ArcPairs, shares: Floats, relaxed: Floats, owner: Ints) -> None:
    """Lower the flat match costs by each cell's largest share, and note whose share that is."""
    for cells in (arcs.left, arcs.right):
        for cell in cells:
            relaxed[cell], owner[cell] = match[cell], -1
    for arc, share in enumerate(shares):
        for cell, offer in ((arcs.left[arc], share), (arcs.right[arc], arcs.gain[arc] - share)):
            if match[cell] - offer <= relaxed[cell]:
                relaxed[cell], owner[cell] = match[cell] - offer, arc


@inner
def _most_contested(arcs: ArcPairs, shares: Floats, pull: Ints, pulled: Ints) -> int:
    worst, largest = -1, -1.0
    for arc in pulled:
        share = shares[arc] if pull[arc] < 0 else arcs.gain[arc] - shares[arc]
        if share > largest:
            worst, largest = arcs.left[arc] if pull[arc] < 0 else arcs.right[arc], share
    return worst


@kernel
def prune(steps: Steps, region: Region, limit: float) -> Region:
    """The part of the region that a path of cost at most `limit` can use.

    The region's lower bound must not exceed the limit.
    """
    n, m = steps.match.shape
    band, arcs = region.band, region.arcs
    relaxed = Steps(steps.match.copy(), steps.delete, steps.insert, steps.opening)
    _relax(
        steps.match.ravel(), arcs, region.shares, relaxed.match.ravel(), np.empty(n * m, np.int64)
    )
    before = _costs_from_start(relaxed, band)
    mirrored = Steps(
        relaxed.match[::-1, ::-1].copy(),
        steps.delete[:, ::-1].copy(),
        steps.insert[:, ::-1].copy(),
        steps.opening,
    )
    after = _costs_from_start(mirrored, Band(m - band.high[::-1], m - band.low[::-1]))[::-1, ::-1]

    limit += TOLERANCE
    node_limit = limit + steps.opening.max()  # both halves may pay to open one and the same gap
    low, high = np.full(n + 1, m, np.int64), np.zeros(n + 1, np.int64)
    alive = np.zeros(n * m, np.bool_)
    for i in range(n + 1):
        for j in range(band.low[i], band.high[i] + 1):
            if before[i, j] + after[i, j] <= node_limit:
                low[i], high[i] = min(low[i], j), j
                if i < n and j < m:
                    alive[i * m + j] = (
                        before[i, j] + relaxed.match[i, j] + after[i + 1, j + 1] <= limit
                    )
    for i in range(n):
        high[i + 1] = max(high[i + 1], high[i])
        low[n - i - 1] = min(low[n - i - 1], low[n - i])
    kept = alive[arcs.left] & alive[arcs.right]
    return Region(
        Band(low, high),
        ArcPairs(arcs.left[kept], arcs.right[kept], arcs.gain[kept]),
        region.shares[kept],
    )


@kernel
def _costs_from_start(steps: Steps, band: Band) -> Floats:
    n, m = steps.match.shape
    grid = new_grid(n, m)
    grid.best[:] = np.inf
    fill(steps, band, no_jumps(n), Window(0, 0, n, m), grid)
    return grid.best
