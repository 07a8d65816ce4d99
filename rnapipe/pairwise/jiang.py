"""The best alignment with a nested consensus (Jiang et al., 2002), within a band.

Arc pairs are solved from the inside out, and each then becomes a jump of the grid. Those that
share a left cell share one table. O(n^2 m^2) time without a band, and O(nm) space.
"""

import numpy as np

from rnapipe.jit import kernel
from rnapipe.model.arrays import Ints
from rnapipe.pairwise.grid import Band, Jumps, Window, fill, new_grid, trace
from rnapipe.pairwise.problem import ArcPairs, Steps


@kernel
def nested_optimum(steps: Steps, arcs: ArcPairs, band: Band) -> tuple[Ints, float]:
    """Mates and cost. The nodes before and after each end of an arc pair must be in the band."""
    n, m = steps.match.shape
    end_i, end_j = arcs.right // m, arcs.right % m
    jumps = Jumps(
        np.searchsorted(end_i, np.arange(n + 1)),
        arcs.left // m,
        arcs.left % m,
        end_j,
        np.full(len(arcs.gain), np.inf),
    )
    grid, match = new_grid(n, m), steps.match.ravel()
    order = np.argsort(-arcs.left)
    done = 0
    while done < len(order):
        cell, stop = arcs.left[order[done]], done
        while stop < len(order) and arcs.left[order[stop]] == cell:
            stop += 1
        group = order[done:stop]
        inside = Window(cell // m + 1, cell % m + 1, end_i[group].max(), end_j[group].max())
        fill(steps, band, jumps, inside, grid)
        for arc in group:
            ends = match[cell] + match[arcs.right[arc]] - arcs.gain[arc]
            jumps.cost[arc] = ends + grid.best[end_i[arc], end_j[arc]]
        done = stop

    mates = np.full(n, -1, np.int64)
    whole = Window(0, 0, n, m)
    cost = fill(steps, band, jumps, whole, grid)
    pending = trace(steps, jumps, whole, grid, mates)
    while pending:
        window = pending.pop()
        fill(steps, band, jumps, window, grid)
        pending.extend(trace(steps, jumps, window, grid, mates))
    return mates, cost
