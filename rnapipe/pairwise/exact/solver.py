"""Bound, prune, solve.

The Lagrangian bound comes close to the optimum long before its paths do. So the exact search is
not asked to beat the best known path, but for any alignment within a limit just above the bound,
which leaves little to search. If there is none, the limit is a better bound, and it is raised.

For distant RNAs that bound stays too low. Then the nested bound rules out nearly all arc pairs,
and what is left is solved anew.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Bools, Ints
from rnapipe.pairwise.exact import fixed_parameter as fpt
from rnapipe.pairwise.exact.arc_matching import alignment_cost
from rnapipe.pairwise.exact.crossing_partition import NO_CROSSING
from rnapipe.pairwise.exact.gotoh import Band, Grid, band_within, best_path, open_grid
from rnapipe.pairwise.exact.lagrangian_bound import (
    Bounds,
    Relaxation,
    Schedule,
    ascend,
    balance,
    relax,
    survey,
)
from rnapipe.pairwise.exact.nested_bound import NestedBound
from rnapipe.pairwise.options import DEFAULT_MEMORY
from rnapipe.pairwise.scoring.problem import INFINITE, Problem, mean_gain, restricted

# These decide only the speed. They were tuned on ArchiveII, in units of the mean gain.
_ROUNDS = 8
_BAND_WIDTH = 5.5
_STEPS, _MORE_STEPS = 17, 1.45  # in the first round, and the factor for each next one
_STEP_LENGTH, _BALANCE_RATE, _SHRINK = 0.18, 0.05, 0.65  # likewise
_DECAY = 0.07  # of the step length over one round
_SETTLED = 2.6  # a search is premature while a round still raises the bound by more
_LIMIT_STEP, _GROWTH = 0.4, 1.5  # the step doubles while the work grows by less than that factor
_SEARCH_SHARE = 1.5  # of the work so far, for a search before the last round
_POLISH_STEPS, _POLISH_LENGTH = 40, 0.25  # for a last try at a good path, if there is no proof
_NARROWING_ROUND = 2  # after which the nested bound is worth its time
_FIRST_REACH, _MARGIN = 6.0, 1.0  # above the Lagrangian bound, and above the nested one

_ITEM_WORK = 25  # an item of the search takes as long as this many nodes of the grid
_FIRST_CAPACITY, _BYTES_PER_ITEM = 2**16, 200


# For a nested problem that the search cannot finish; from the grid, bounds, budget and memory.
LastResort = Callable[[Problem, Grid, Bounds, int, float], tuple[Bounds, str]]


class Solution(NamedTuple):
    mates: Ints  # (n,) the position matched to each base of the first RNA, or -1
    cost: int
    lower_bound: int
    engine: str  # that found it
    work: int


class Solver:
    """Stops after about `budget` nodes of work, or at about `memory` GB."""

    def __init__(
        self,
        problem: Problem,
        crossing: Bools = NO_CROSSING.crossing,
        budget: int = INFINITE,
        memory: float = DEFAULT_MEMORY,
        narrowing: bool = True,
    ) -> None:
        self._problem, self._crossing, self._budget = problem, crossing, budget
        self._max_capacity = 2 ** int(math.log2(max(memory * 1e9 / _BYTES_PER_ITEM, 8)))
        self._capacity = min(_FIRST_CAPACITY, self._max_capacity)
        self._memory, self._mean_gain = memory, mean_gain(problem)
        self._bounds = Bounds(-INFINITE, INFINITE, np.zeros(0, np.int64), 0)
        self._band: Band | None = None
        self._engine, self._narrowing = "lagrangian", narrowing

    def tighten(self) -> tuple[Grid, Bounds]:
        """The bounds alone, for another engine to finish."""
        relaxation = relax(self._problem)
        for _ in self._rounds(relaxation):
            pass
        return relaxation.grid, self._bounds

    def _rounds(self, relaxation: Relaxation) -> Iterator[tuple[int, int]]:
        """Yields the number of each round, and by how much it has raised the bound."""
        problem = self._problem
        self._bounds = survey(problem, relaxation, self._bounds)
        for number in range(_ROUNDS):
            if self._done:
                break
            band, before = self._widen_band(relaxation.grid), self._bounds.lower
            steps, scale = round(_STEPS * _MORE_STEPS**number), _SHRINK**number
            length = _STEP_LENGTH * scale * self._mean_gain
            schedule = Schedule(steps, length, _DECAY ** (1 / steps), True)
            balance(problem, relaxation, _BALANCE_RATE * scale)
            ascended, _ = ascend(problem, relaxation, band, self._bounds, schedule)
            self._bounds = survey(problem, relaxation, ascended)
            yield number, self._bounds.lower - before

    def solve(
        self, insist_on_search: bool = False, last_resort: LastResort | None = None
    ) -> Solution:
        """Solve the problem.

        With `insist_on_search` the search finishes it, even if the bounds meet.
        """
        problem, gain = self._problem, self._mean_gain
        relaxation = relax(problem)
        grid = relaxation.grid
        for number, rise in self._rounds(relaxation):
            last = number == _ROUNDS - 1
            searching = insist_on_search or self._crossing.any()
            if last and last_resort and not (self._done or searching):
                known = self._bounds
                self._bounds, engine = last_resort(problem, grid, known, self._budget, self._memory)
                self._engine = engine or self._engine
            elif last:
                self._deepen(grid, self._budget)
            elif rise < _SETTLED * gain:
                self._deepen(grid, int(_SEARCH_SHARE * self._bounds.work))
            if number == _NARROWING_ROUND and self._narrowing:
                self._narrow(relaxation, insist_on_search)

        if not self._proved:
            band = self._widen_band(grid)
            polish = Schedule(
                steps=_POLISH_STEPS, length=_POLISH_LENGTH * gain, decay=1.0, transfer=False
            )
            self._bounds, _ = ascend(problem, relaxation, band, self._bounds, polish)
        elif insist_on_search and self._engine != "fpt":
            self._search(grid, self._bounds.upper, self._budget)
        return self._solution()

    def solve_unmasked(self) -> Solution:
        """The search alone, over every cell."""
        self._search(open_grid(self._problem), INFINITE // 4, self._budget)
        return self._solution()

    @property
    def _proved(self) -> bool:
        return self._bounds.upper - self._bounds.lower < self._problem.quantum

    @property
    def _done(self) -> bool:
        return self._proved or self._bounds.work > self._budget

    def _widen_band(self, grid: Grid) -> Band:
        """A band that is wide enough to hold the paths that are good now."""
        a, b = self._problem.a, self._problem.b
        n, m = grid.match.shape
        cheapest = min(
            (grid.before[:, m] + a.trail).min(), (grid.before[n, : m + 1] + b.trail).min()
        )
        band = band_within(grid, int(cheapest) + int(_BAND_WIDTH * self._mean_gain))
        if self._band is not None:
            band = Band(
                np.minimum(band.low, self._band.low), np.maximum(band.high, self._band.high)
            )
        self._band = band
        return band

    def _solution(self) -> Solution:
        lower, upper, mates, work = self._bounds
        quantum = self._problem.quantum
        return Solution(mates, upper, -(-lower // quantum) * quantum, self._engine, work)

    def _narrow(self, relaxation: Relaxation, insist_on_search: bool) -> None:
        """Solve among the arc pairs that the nested bound leaves."""
        problem, gain = self._problem, self._mean_gain
        reach = self._bounds.lower + int(_FIRST_REACH * gain)
        for _ in range(2):  # the second time, with a good alignment to beat
            reach = min(reach, self._bounds.upper - problem.quantum)
            if self._done:
                return
            bound = NestedBound(problem, self._crossing, relaxation, reach)
            if not self._spend(bound.work):
                return
            self._solve_among(bound, bound.lower + int(_MARGIN * gain), insist_on_search)
            reach, limit = self._bounds.upper, self._bounds.upper - problem.quantum
            if limit <= bound.reach:
                self._solve_among(bound, limit, insist_on_search)
                return

    def _solve_among(self, bound: NestedBound, limit: int, insist_on_search: bool) -> None:
        if self._done:
            return
        problem, known = restricted(self._problem, bound.survivors(limit)), self._bounds
        solver = Solver(problem, self._crossing, self._budget - known.work, self._memory, False)
        found = solver.solve(insist_on_search)
        lower = max(known.lower, min(found.lower_bound, limit + 1, bound.reach + 1))
        self._bounds = known._replace(lower=lower, work=known.work + found.work)
        if (cost := alignment_cost(self._problem, found.mates)) <= known.upper:
            self._bounds = self._bounds._replace(upper=cost, mates=found.mates)
            self._engine = found.engine

    def _spend(self, work: int) -> bool:
        """Unless that is more than the budget has left."""
        affordable = self._bounds.work + work <= self._budget
        self._bounds = self._bounds._replace(work=self._bounds.work + work * affordable)
        return affordable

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
            self._bounds, self._engine = Bounds(cost, cost, mates, work), "fpt"
        return outcome


def _path_through(problem: Problem, grid: Grid, arcs: Ints) -> Ints:
    """The best path that matches both ends of these arc pairs. It overwrites the grid."""
    n, m = problem.match.shape
    i, j = problem.arcs.ends[arcs].reshape(-1, 2).T
    low, high = np.zeros(n + 1, np.int64), np.full(n + 1, m)
    low[i + 1], high[i] = j + 1, j
    band = Band(np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1].copy())
    mates = np.empty(n, np.int64)
    grid.match[:] = problem.match
    best_path(problem.a, problem.b, band, grid, mates)
    return mates
