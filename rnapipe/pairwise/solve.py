"""Bound, prune, solve: the exact engines run only on what the bounds cannot rule out."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from rnapipe.pairwise.bound import Bounds, Region, prune, tighten
from rnapipe.pairwise.grid import Band, full_band
from rnapipe.pairwise.jiang import nested_optimum
from rnapipe.pairwise.problem import TOLERANCE, Problem, Solution, alignment_cost

_NESTED_ROUNDS = 6  # few, since the exact step is polynomial
_ROOT_ROUNDS = (10, 30, 100)
_BRANCH_ROUNDS = (10, 10)


def solve_nested(problem: Problem) -> Solution:
    """The optimum among alignments with a nested consensus."""
    region, bounds = _whole_problem(problem)
    bounds = tighten(problem.steps, region, bounds, _slack(problem), True, _NESTED_ROUNDS)
    mates, cost = bounds.mates, bounds.upper
    if bounds.upper - bounds.lower > _slack(problem):
        region = prune(problem.steps, region, bounds.upper)
        mates, cost = nested_optimum(problem.steps, region.arcs, region.band)
    return Solution(mates, cost, cost)


class _Branch(NamedTuple):
    lower: float
    serial: int  # breaks ties, so that the order of work is fixed
    region: Region


def solve_crossing(problem: Problem, budget: int) -> Solution:
    """Best-first branch and bound, which stops once it has visited `budget` grid nodes."""
    steps, slack, serials = problem.steps, _slack(problem), itertools.count()
    region, bounds = _whole_problem(problem)
    queue = [_Branch(-math.inf, next(serials), region)]
    while queue and bounds.upper - queue[0].lower > slack:
        if bounds.work > budget:
            cost = alignment_cost(steps, problem.arcs, bounds.mates, False)
            return Solution(bounds.mates, cost, min(queue[0].lower, cost))
        lower, serial, region = heapq.heappop(queue)
        bounds = bounds._replace(lower=lower, work=bounds.work + steps.match.size)
        for stage, rounds in enumerate(_BRANCH_ROUNDS if serial else _ROOT_ROUNDS):
            if stage:
                region = prune(steps, region, bounds.upper - slack)
            bounds = tighten(steps, region, bounds, slack, False, rounds)
            if bounds.upper - bounds.lower <= slack:
                break
        else:
            for child in _split(region, bounds.contested, steps.match.shape[1]):
                heapq.heappush(queue, _Branch(bounds.lower, next(serials), child))
    return Solution(bounds.mates, bounds.upper, bounds.upper)


def _split(region: Region, cell: int, width: int) -> tuple[Region, Region]:
    """Either the path matches the cell, or no arc pair ends there."""
    band, arcs, shares = region
    i, j = divmod(cell, width)
    through = Band(band.low.copy(), band.high.copy())
    through.high[: i + 1] = np.minimum(band.high[: i + 1], j)
    through.low[i + 1 :] = np.maximum(band.low[i + 1 :], j + 1)
    # A cell that is certain needs no share: the whole gain can wait at the other end.
    moved = np.select([arcs.left == cell, arcs.right == cell], [0.0, arcs.gain], shares)
    elsewhere = (arcs.left != cell) & (arcs.right != cell)
    return Region(through, arcs, moved), Region(band, arcs.subset(elsewhere), shares[elsewhere])


def _whole_problem(problem: Problem) -> tuple[Region, Bounds]:
    n, m = problem.steps.match.shape
    region = Region(full_band(n, m), problem.arcs, problem.arcs.gain / 2)
    return region, Bounds(-math.inf, math.inf, np.full(n, -1), -1, 0)


def _slack(problem: Problem) -> float:
    """How close the bounds must be for no better alignment to fit between them."""
    return max(problem.quantum - 10 * TOLERANCE, 10 * TOLERANCE)
