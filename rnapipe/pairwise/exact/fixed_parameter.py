"""The fixed-parameter algorithm of Möhl et al. (2008), on what a relaxation lets survive.

NC arc pairs are solved from the inside out, each by a table of `sweep`, and become jumps for the
tables around them. With no crossing arc pairs, that is the algorithm of Jiang et al. (2002).

The paper charges each half of a stem pair half its cost. Here the right half is charged what the
relaxation expects of that stretch and the left half the rest, so a poor stem pair shows at once.
"""

from typing import NamedTuple

import numpy as np
from numba import intp

from rnapipe.model.arrays import Bools, Ints
from rnapipe.pairwise.exact.gotoh import MATCHED, Grid
from rnapipe.pairwise.exact.open_stem_recursion import (
    ARRIVALS,
    COST,
    FULL,
    HISTORY,
    JUMPS,
    LINKS,
    NEXT_JUMP,
    NONE,
    ORIGIN,
    SET,
    TO_I,
    TO_J,
    WORK,
    Sweep,
    Table,
    allocate,
    new_sweep,
    run_table,
    send,
)
from rnapipe.pairwise.exact.open_stems import EMPTY, FAR, new_open_sets, prepend
from rnapipe.pairwise.exact.stem_pairs import StemPair, align_stems, halves, lower_bound
from rnapipe.pairwise.scoring.problem import INFINITE, Problem, cell, ends_cost
from rnapipe.support.jit import inline, kernel

SOLVED, ABOVE_LIMIT, OUT_OF_BUDGET, OUT_OF_ROOM = range(4)


class Outcome(NamedTuple):
    status: int
    work: int
    cost: int  # if SOLVED, of an optimal alignment
    arcs: Ints  # and its consensus


@kernel
def search(
    problem: Problem, crossing: Bools, grid: Grid, limit: int, budget: int, capacity: int
) -> Outcome:
    """The optimum, if it is at most `limit`. `capacity`, a power of two, bounds the memory."""
    unsolved, knotted = _survivors(problem, crossing, grid, limit)
    stems = align_stems(problem, knotted, grid, limit, capacity // 8)
    if len(stems) > capacity // 8:
        return Outcome(OUT_OF_ROOM, len(stems), 0, knotted)
    sweep = _start(problem, stems, grid, capacity)
    counters, store = sweep.counters, sweep.open_sets
    cost, history = INFINITE, NONE
    for arc in range(len(unsolved) - 1, -2, -1):  # by falling left end, and last the whole
        if arc < 0:
            cost, history = _solve_whole(problem, sweep, limit, budget)
        elif unsolved[arc]:
            _solve_arcs(problem, sweep, grid, _take_group(problem, arc, unsolved), limit, budget)
        if counters[FULL] or store.stored[0] == len(store.sets):
            return Outcome(OUT_OF_ROOM, counters[WORK], 0, knotted)
        if counters[WORK] > budget:
            return Outcome(OUT_OF_BUDGET, counters[WORK], 0, knotted)
    return Outcome(
        SOLVED if cost <= limit else ABOVE_LIMIT,
        counters[WORK],
        cost,
        _realised(sweep, stems, history),
    )


@kernel
def _survivors(problem: Problem, crossing: Bools, grid: Grid, limit: int) -> tuple[Bools, Ints]:
    """The arc pairs that an alignment within the limit might realise: NC as flags, and CR."""
    stems, knotted = problem.arcs.stems, []
    nested = np.zeros(len(stems), np.bool_)
    for arc in range(len(stems)):
        if lower_bound(grid, halves(problem, arc, arc), ends_cost(problem, arc)) <= limit:
            nested[arc] = problem.nested or not crossing[stems[arc, 0], stems[arc, 1]]
            if not nested[arc]:
                knotted.append(arc)
    return nested, np.array(knotted)


@kernel
def _take_group(problem: Problem, arc: int, unsolved: Bools) -> Ints:
    """The unsolved arc pairs with the same left cell as this one."""
    group, end = [], intp(problem.arcs.first_end[cell(problem.arcs, 2 * arc)])
    while end != NONE:
        if end % 2 == 0 and unsolved[end >> 1]:
            group.append(end >> 1)
            unsolved[end >> 1] = False
        end = problem.arcs.next_end[end]
    return np.array(group)


@kernel
def _start(problem: Problem, stems: list[StemPair], grid: Grid, capacity: int) -> Sweep:
    """A sweep that has a jump for each half of each stem pair."""
    members = np.empty((2 * len(stems), 6), np.int64)
    sweep = new_sweep(grid.after, new_open_sets(members, capacity // 2 if stems else 2), capacity)
    before, after = grid.before, grid.after[MATCHED]
    for s, stem in enumerate(stems):
        at = halves(problem, stem.outer, stem.inner)
        right_cost = after[at.right_start] - after[at.right_stop]
        left_cost = stem.cost - right_cost
        debt = left_cost - (before[at.left_stop] - before[at.left_start])
        for fact, value in enumerate((*at.right_start, 0, 0, 0, stem.group)):
            members[2 * s, fact] = value
        for fact, value in enumerate((FAR, FAR, *at.left_stop, debt, stem.group)):
            members[2 * s + 1, fact] = value
        left, right = (
            prepend(sweep.open_sets, 2 * s, EMPTY),
            prepend(sweep.open_sets, 2 * s + 1, EMPTY),
        )
        _add_jump(sweep, at.left_start, at.left_stop, (left, left_cost, NONE), ~s)
        _add_jump(sweep, at.right_start, at.right_stop, (right, right_cost, NONE), ~s)
    return sweep


@kernel
def _solve_arcs(
    problem: Problem, sweep: Sweep, grid: Grid, group: Ints, limit: int, budget: int
) -> None:
    """One table serves all arc pairs with the same left cell."""
    after, start = grid.after[MATCHED], cell(problem.arcs, 2 * group[0])
    goals, spent, bottom, right = np.empty((len(group), 2), np.int64), INFINITE, 0, 0
    for index, arc in enumerate(group):
        goals[index, 0], goals[index, 1] = k, l = cell(problem.arcs, 2 * arc + 1)
        spent = min(spent, ends_cost(problem, arc) + after[k + 1, l + 1] - after[k, l])
        bottom, right = max(bottom, k), max(right, l)
    table = Table(start[0] + 1, start[1] + 1, bottom, right, limit - grid.before[start] - spent)
    kept = sweep.counters[LINKS]
    send(sweep, table, table.top, table.left, MATCHED, (EMPTY, 0, NONE))
    run_table(problem, sweep, table, goals, budget)
    if sweep.counters[FULL]:
        return
    arrivals = sweep.arrivals[: sweep.counters[ARRIVALS]]
    _keep_histories(sweep, arrivals, kept)
    for open_set, cost, history, k, l in arrivals:
        for index, arc in enumerate(group):
            if goals[index, 0] == k and goals[index, 1] == l:
                _add_jump(
                    sweep,
                    start,
                    (k + 1, l + 1),
                    (open_set, cost + ends_cost(problem, arc), history),
                    arc,
                )


@kernel
def _solve_whole(problem: Problem, sweep: Sweep, limit: int, budget: int) -> tuple[int, int]:
    """The cost and history of the best alignment that survives."""
    n, m = problem.match.shape
    table = Table(0, 0, n, m, limit)
    for i in range(n + 1):
        send(sweep, table, i, 0, MATCHED, (EMPTY, problem.a.lead[i], NONE))
    for j in range(1, m + 1):
        send(sweep, table, 0, j, MATCHED, (EMPTY, problem.b.lead[j], NONE))
    run_table(problem, sweep, table, np.empty((0, 2), np.int64), budget)
    lowest, best = INFINITE, NONE
    for open_set, cost, history, i, j in sweep.arrivals[: sweep.counters[ARRIVALS]]:
        cost += problem.b.trail[j] if i == n else problem.a.trail[i]
        if open_set == EMPTY and cost < lowest:
            lowest, best = cost, history
    return lowest, best


@inline
def _add_jump(
    sweep: Sweep,
    start: tuple[int, int],
    stop: tuple[int, int],
    item: tuple[int, int, int],
    origin: int,
) -> None:
    """`origin` is an NC arc pair, or ~s for stem pair s."""
    index = allocate(sweep, JUMPS)
    jump = sweep.jumps[index]
    jump[SET], jump[COST], jump[HISTORY] = item
    jump[TO_I], jump[TO_J] = stop
    jump[ORIGIN], jump[NEXT_JUMP], sweep.first_jump[start] = origin, sweep.first_jump[start], index


@kernel
def _keep_histories(sweep: Sweep, arrivals: Ints, first: int) -> None:
    """Free the links from `first` on that no arrival uses, which is nearly all of them."""
    links, count = sweep.links, sweep.counters[LINKS]
    moved = np.full(count - first, NONE, np.int64)
    for link in arrivals[:, HISTORY]:
        while link != NONE and moved[link - first] == NONE:
            moved[link - first], link = 0, links[link, 0]
    free = first
    for link in range(first, count):
        if moved[link - first] != NONE:
            previous = links[link, 0]
            links[free, 0], links[free, 1] = (
                NONE if previous == NONE else moved[previous - first],
                links[link, 1],
            )
            moved[link - first], free = free, free + 1
    for arrival in arrivals:
        if arrival[HISTORY] != NONE:
            arrival[HISTORY] = moved[arrival[HISTORY] - first]
    sweep.counters[LINKS] = free


@kernel
def _realised(sweep: Sweep, stems: list[StemPair], history: int) -> Ints:
    arcs, pending = [], [history]
    while pending:
        link = pending.pop()
        if link == NONE:
            continue
        jump = sweep.jumps[sweep.links[link, 1]]
        pending.append(intp(sweep.links[link, 0]))
        pending.append(jump[HISTORY])
        if jump[ORIGIN] >= 0:
            arcs.append(jump[ORIGIN])
        else:
            stem = ~jump[ORIGIN]
            while stem != NONE:
                arcs.append(stems[stem].outer)
                stem = stems[stem].extends
    return np.array(arcs)
