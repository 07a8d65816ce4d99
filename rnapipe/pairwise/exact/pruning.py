"""The part of the edit grid that survives a limit, for the engines that fill whole tables.

Row i of the grid lies between bases i - 1 and i of the first RNA. A path passes it in some
*state*: a column, and whether a deletion is open. A *step* takes one base, from a state of one row
to a state of the next. Insertions move along a row, which `shrink` does for a whole table. So the
papers' tables, which are indexed by positions of the second RNA, are here indexed by states, and
the same recursions serve for affine gaps and for a mask.

End gaps are charged to the steps, so that moving along the first and the last row is free.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Bools, Ints
from rnapipe.pairwise.exact.gotoh import DOWN, MATCHED, Grid
from rnapipe.pairwise.exact.stem_pairs import halves, lower_bound
from rnapipe.pairwise.scoring.problem import INFINITE, Problem, cell, ends_cost
from rnapipe.support.jit import inline, inner, kernel


class States(NamedTuple):
    """The surviving states by row and column.

    In one column, that with an open deletion is first.
    """

    first: Ints  # (n + 2,) of each row
    column: Ints
    deleting: Bools
    opening: Ints  # (n + 1,) of an insertion in each row


class Steps(NamedTuple):
    """The steps between surviving states, by the state that they leave."""

    first: Ints  # (states + 1,)
    states: Ints  # (steps, 2): the upper and the lower
    cost: Ints
    mate: Ints  # the position that the base is matched to, or -1


class ArcMatches(NamedTuple):
    """The surviving arc pairs, by their arc of the first RNA."""

    arcs: Ints  # (arcs, 2), sorted
    first: Ints  # (arcs + 1,)
    steps: Ints  # (matches, 2): those of the left and the right ends
    cost: Ints  # of both steps, less the gain


class Lattice(NamedTuple):
    states: States
    steps: Steps
    matches: ArcMatches


class Trace(NamedTuple):
    """The best alignment in a lattice. If there is none, its cost is above INFINITE / 2."""

    cost: int
    steps: Ints  # (n,) one for each base
    matches: Ints  # the consensus


@kernel
def build_lattice(problem: Problem, grid: Grid, limit: int) -> Lattice:
    """A lattice of every path that costs at most `limit` in the grid, which is filled both ways."""
    number, states = _states(problem, _surviving(problem, grid, limit))
    steps = _steps(problem, grid, limit, number, states)
    return Lattice(states, steps, _matches(problem, grid, limit, number, steps))


@kernel
def _surviving(problem: Problem, grid: Grid, limit: int) -> Bools:
    """(n + 1, m + 1, 2): by node, without and with an open deletion."""
    n, m = problem.match.shape
    alive, down = np.zeros((n + 1, m + 1, 2), np.bool_), np.full(m + 1, INFINITE)
    affine = problem.b.opening.max() > 0
    for i in range(n + 1):
        for j in range(m + 1):
            alive[i, j, 0] = grid.before[i, j] + grid.after[MATCHED, i, j] <= limit
            if affine and i > 0 and 0 < j < m:
                down[j] = min(down[j], grid.before[i - 1, j] + problem.b.opening[j])
                alive[i, j, 1] = down[j] + grid.after[DOWN, i, j] <= limit
    # The grid prices an end gap at one go, and so does not see the nodes along it.
    for i in range(n):
        alive[n - i - 1, 0, 0] |= alive[n - i, 0, 0]
        alive[i + 1, m, 0] |= alive[i, m, 0]
    return alive


@kernel
def _states(problem: Problem, alive: Bools) -> tuple[Ints, States]:
    """Each node's states by number, or -1."""
    n, count = len(problem.match), 0
    number, first = np.full(alive.shape, -1, np.int32), np.zeros(n + 2, np.int64)
    column = np.empty(np.count_nonzero(alive), np.int32)
    deleting, opening = np.empty(len(column), np.bool_), problem.a.opening.copy()
    for i in range(n + 1):
        for j in range(alive.shape[1]):
            for kind in range(1, -1, -1):
                if alive[i, j, kind]:
                    number[i, j, kind], column[count], deleting[count] = count, j, kind == 1
                    count += 1
        first[i + 1] = count
    opening[0] = opening[n] = 0
    return number, States(first, column, deleting, opening)


@kernel
def _steps(problem: Problem, grid: Grid, limit: int, number: Ints, states: States) -> Steps:
    (n, m), a, b = problem.match.shape, problem.a, problem.b
    affine, most, count = int(b.opening.max() > 0), 2 * len(states.column), 0
    first, ends = np.zeros(len(states.column) + 1, np.int32), np.empty((most, 2), np.int32)
    costs, mates = np.empty(most, np.int64), np.empty(most, np.int32)
    for i in range(n + 1):
        for state in range(states.first[i], states.first[i + 1]):
            j, deleting = states.column[state], states.deleting[state]
            for moved in range(2 if i < n else 0):
                if moved:
                    if deleting or j == m:
                        continue
                    cost, target = problem.match[i, j], number[i + 1, j + 1, 0]
                    if (
                        grid.before[i, j] + grid.match[i, j] + grid.after[MATCHED, i + 1, j + 1]
                        > limit
                    ):
                        continue
                elif j == 0:
                    cost, target = a.lead[i + 1] - a.lead[i], number[i + 1, j, 0]
                elif j == m:
                    cost, target = a.trail[i] - a.trail[i + 1], number[i + 1, j, 0]
                else:
                    cost, target = 0 if deleting else b.opening[j], number[i + 1, j, affine]
                if target >= 0:
                    cost += (b.lead[j] if i == 0 else 0) + (b.trail[j + moved] if i == n - 1 else 0)
                    ends[count, 0], ends[count, 1] = state, target
                    costs[count], mates[count] = cost, j if moved else -1
                    count += 1
            first[state + 1] = count
    return Steps(first, ends[:count], costs[:count], mates[:count])


@kernel
def _matches(problem: Problem, grid: Grid, limit: int, number: Ints, steps: Steps) -> ArcMatches:
    pairs, arcs, arc, count = problem.arcs, problem.a.arcs, 0, 0
    first = np.zeros(len(arcs) + 1, np.int64)
    ends, costs = np.empty((len(pairs.gain), 2), np.int32), np.empty_like(pairs.gain)
    for pair in range(len(pairs.gain)):
        (i, j), (k, l) = cell(pairs, 2 * pair), cell(pairs, 2 * pair + 1)
        left, right = _matching(steps, number[i, j, 0]), _matching(steps, number[k, l, 0])
        bound = lower_bound(grid, halves(problem, pair, pair), ends_cost(problem, pair))
        if min(left, right) >= 0 and bound <= limit:
            while arcs[arc, 0] != i or arcs[arc, 1] != k:
                arc += 1
            ends[count, 0], ends[count, 1] = left, right
            costs[count] = steps.cost[left] + steps.cost[right] - pairs.gain[pair]
            first[arc + 1], count = first[arc + 1] + 1, count + 1
    return ArcMatches(arcs, first.cumsum(), ends[:count], costs[:count])


@inline
def _matching(steps: Steps, state: int) -> int:
    """The step that leaves a state by a match, or -1."""
    last = steps.first[state + 1] - 1
    return last if state >= 0 and last >= steps.first[state] and steps.mate[last] >= 0 else -1


@inline
def relax(into: Ints, source: Ints, cost: int) -> None:
    for lane in range(len(into)):
        into[lane] = min(into[lane], source[lane] + cost)


@inner
def advance(
    steps: Steps, forward: bool, source: Ints, start: int, into: Ints, into_start: int
) -> None:
    """Extend a table by one base. Tables are (states, lanes), from the states at their starts."""
    upper, count = (start, len(source)) if forward else (into_start, len(into))
    for step in range(steps.first[upper], steps.first[upper + count]):
        old = steps.states[step, 1 - forward] - start
        new = steps.states[step, int(forward)] - into_start
        if 0 <= old < len(source) and 0 <= new < len(into):
            relax(into[new], source[old], steps.cost[step])


@inner
def shrink(states: States, row: int, forward: bool, table: Ints, start: int, gap: Ints) -> None:
    """Let the fragments that end in this row (or start, if not `forward`) do so by an insertion.

    `table` is (states, lanes), from state `start` on, and `gap` is scratch for one state.
    """
    opening = states.opening[row]
    gap[:] = INFINITE
    for turn in range(len(table)):
        index = turn if forward else len(table) - 1 - turn
        state, values = start + index, table[index]
        if not states.deleting[state]:
            for lane in range(len(values)):
                value = values[lane]
                values[lane], gap[lane] = min(value, gap[lane]), min(gap[lane], value + opening)
        elif not forward:
            relax(values, gap, 0)
        if states.deleting[state] and index + 1 < len(table):
            # The deletion can be closed for free, in the next state if that is in its column.
            if states.column[state + 1] == states.column[state]:
                relax(table[index + int(forward)], table[index + 1 - forward], 0)
            elif forward:
                relax(gap, values, opening)


@inline
def insertion_cost(states: States, row: int, start: int, stop: int) -> int:
    """The cost of going from one state of a row to another."""
    if start == stop:
        return 0
    if stop < start or states.deleting[stop]:
        return INFINITE
    return 0 if states.column[start] == states.column[stop] else states.opening[row]


def trace_columns(lattice: Lattice, trace: Trace, length: int) -> Ints:
    """(2, columns): the positions in each column of the alignment, or -1."""
    consumed = lattice.states.column[lattice.steps.states[trace.steps, 1]]
    mates = lattice.steps.mate[trace.steps]
    bases = np.arange(len(mates))
    places = bases + consumed - np.cumsum(mates >= 0)
    columns = np.full((2, len(mates) + length - np.count_nonzero(mates >= 0)), -1)
    columns[0, places] = bases
    has_second = np.ones(columns.shape[1], bool)
    has_second[places[mates < 0]] = False
    columns[1, has_second] = np.arange(length)
    return columns


def trace_arcs(lattice: Lattice, trace: Trace) -> Ints:
    """(arcs, 2, 2): the matched arcs of the first RNA and of the second."""
    steps = lattice.matches.steps[trace.matches]
    rows = np.searchsorted(lattice.states.first, lattice.steps.states[steps, 0], "right") - 1
    return np.stack([rows, lattice.steps.mate[steps]], axis=1)
