"""Bound, prune, solve.

The Lagrangian bound comes close to the optimum long before its paths do. So the exact search is
not asked to beat the best known path, but for any alignment within a limit just above the bound,
which leaves little to search. If there is none, the limit is a better bound, and it is raised.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Bools, Ints
from rnapipe.pairwise import fpt
from rnapipe.pairwise.bound import Bounds, Schedule, ascend, balance, relax, survey
from rnapipe.pairwise.consensus import alignment_cost
from rnapipe.pairwise.grid import Band, Grid, band_within, best_path, new_grid
from rnapipe.pairwise.problem import INFINITE, Problem

# These decide only the speed. They were tuned on ArchiveII, in units of the mean gain.
_ROUNDS = 8
_BAND_WIDTH = 5.5
_STEPS, _MORE_STEPS = 17, 1.45  # in the first round, and the factor for each next one
_STEP_LENGTH, _BALANCE_RATE, _SHRINK = 0.235, 0.05, 0.65  # likewise
_DECAY = 0.07  # of the step length over one round
_SETTLED = 2.6  # a search is premature while a round still raises the bound by more
_LIMIT_STEP, _GROWTH = 0.4, 1.5  # the step doubles while the work grows by less than that factor
_SEARCH_SHARE = 1.5  # of the work so far, for a search before the last round
_POLISH_STEPS, _POLISH_LENGTH = 40, 0.25  # for a last try at a good path, if there is no proof

_ITEM_WORK = 25  # an item of the search takes as long as this many nodes of the grid
_FIRST_CAPACITY = 2**16


class Solution(NamedTuple):
    mates: Ints  # (n,) the position matched to each base of the first RNA, or -1
    cost: int
    lower_bound: int


class Solver:
    """Stops after about `budget` nodes of work, or at about 200 bytes times `capacity`."""

    def __init__(self, problem: Problem, crossing: Bools, budget: int, capacity: int) -> None:
        self._problem, self._crossing = problem, crossing
        self._budget, self._max_capacity = budget, capacity
        self._capacity = min(_FIRST_CAPACITY, capacity)
        self._mean_gain = int(problem.arcs.gain.mean()) if len(problem.arcs.gain) else 0
        self._bounds = Bounds(-INFINITE, INFINITE, np.zeros(0, np.int64), 0)
        self._searched = False

    def solve(self, insist_on_search: bool = False) -> Solution:
        """With `insist_on_search`, the search runs even if the bounds meet without it."""
        problem, gain = self._problem, self._mean_gain
        relaxation = relax(problem)
        grid, band = relaxation.grid, None
        self._bounds = survey(problem, relaxation, self._bounds)
        for number in range(_ROUNDS):
            if self._done:
                break
            band, before = _union(band, self._good_paths(grid)), self._bounds.lower
            steps, scale = round(_STEPS * _MORE_STEPS**number), _SHRINK**number
            schedule = Schedule(steps, _STEP_LENGTH * scale * gain, _DECAY ** (1 / steps), True)
            balance(problem, relaxation, _BALANCE_RATE * scale)
            ascended = ascend(problem, relaxation, band, self._bounds, schedule)
            self._bounds = survey(problem, relaxation, ascended)
            if number == _ROUNDS - 1:
                self._deepen(grid, self._budget)
            elif self._bounds.lower - before < _SETTLED * gain:
                self._deepen(grid, int(_SEARCH_SHARE * self._bounds.work))

        if not self._proved:
            band = _union(band, self._good_paths(grid))
            polish = Schedule(
                steps=_POLISH_STEPS, length=_POLISH_LENGTH * gain, decay=1.0, transfer=False
            )
            self._bounds = ascend(problem, relaxation, band, self._bounds, polish)
        elif insist_on_search and not self._searched:
            self._search(grid, self._bounds.upper, self._budget)
        return self._solution()

    def solve_unmasked(self) -> Solution:
        """The search alone, over every cell."""
        grid = new_grid(self._problem.match)
        grid.before[:] = grid.after[:] = 0
        self._search(grid, INFINITE // 4, self._budget)
        return self._solution()

    @property
    def _proved(self) -> bool:
        return self._bounds.upper - self._bounds.lower < self._problem.quantum

    @property
    def _done(self) -> bool:
        return self._proved or self._bounds.work > self._budget

    def _good_paths(self, grid: Grid) -> Band:
        a, b = self._problem.a, self._problem.b
        cheapest = min((grid.before[:, -1] + a.trail).min(), (grid.before[-1] + b.trail).min())
        return band_within(grid, cheapest + int(_BAND_WIDTH * self._mean_gain))

    def _solution(self) -> Solution:
        lower, upper, mates, _ = self._bounds
        quantum = self._problem.quantum
        return Solution(mates, upper, -(-lower // quantum) * quantum)

    def _deepen(self, grid: Grid, allowance: int) -> None:
        """Raise the limit until the search succeeds, or would take more than the allowance."""
        step, previous = max(int(_LIMIT_STEP * self._mean_gain), self._problem.quantum), 0
        while not self._done:
            limit = min(self._bounds.lower + step, self._bounds.upper - self._problem.quantum)
            outcome = self._search(grid, limit, min(allowance, self._budget - self._bounds.work))
            if outcome.status != fpt.ABOVE_LIMIT or 3 * _ITEM_WORK * outcome.work > allowance:
                return
            if outcome.work <= _GROWTH * previous:
                step *= 2
            previous = outcome.work

    def _search(self, grid: Grid, limit: int, allowance: int) -> fpt.Outcome:
        problem = self._problem
        while True:
            outcome = fpt.search(
                problem, self._crossing, grid, limit, allowance // _ITEM_WORK, self._capacity
            )
            work = self._bounds.work + _ITEM_WORK * outcome.work + problem.match.size
            self._bounds = self._bounds._replace(work=work)
            if outcome.status != fpt.OUT_OF_ROOM or self._capacity == self._max_capacity:
                break
            self._capacity = min(4 * self._capacity, self._max_capacity)
        if outcome.status == fpt.ABOVE_LIMIT:
            self._bounds = self._bounds._replace(lower=limit + 1)
        elif outcome.status == fpt.SOLVED:
            mates = _path_through(problem, grid, outcome.arcs)
            cost = alignment_cost(problem, mates)
            assert cost == outcome.cost, "the traceback disagrees with the search"
            self._bounds, self._searched = Bounds(cost, cost, mates, work), True
        return outcome


def _union(band: Band | None, other: Band) -> Band:
    if band is None:
        return other
    return Band(np.minimum(band.low, other.low), np.maximum(band.high, other.high))


def _path_through(problem: Problem, grid: Grid, arcs: Ints) -> Ints:
    """The best path that matches both ends of these arc pairs. It overwrites `grid.before`."""
    n, m = problem.match.shape
    i, j = problem.arcs.ends[arcs].reshape(-1, 2).T
    low, high = np.zeros(n + 1, np.int64), np.full(n + 1, m)
    low[i + 1], high[i] = j + 1, j
    band = Band(np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1].copy())
    mates = np.empty(n, np.int64)
    best_path(problem.a, problem.b, band, grid._replace(match=problem.match), mates)
    return mates
