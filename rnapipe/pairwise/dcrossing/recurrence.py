"""The recurrence of Backofen et al., Figs. 7 and 9, in either direction.

With one end of both fragments fixed, the table of row r + 1 is the least of

    I, III   the table of row r, and a step over base r
    IV       the table of row i, and A[p, q], for each arc p = (i, r) matched to an arc q
    II       itself, and an insertion

The fixed ends in the second RNA are the *origins*. A few at a time run side by side as lanes,
which keeps the work space at O(nm).
"""

from typing import NamedTuple

import numpy as np
from numba import uintp

from rnapipe.model.arrays import Ints
from rnapipe.pairwise.exact.pruning import Lattice, Trace, advance, insertion_cost, relax, shrink
from rnapipe.pairwise.scoring.problem import INFINITE
from rnapipe.support.jit import inline, inner, kernel

LANES = 64
_OVERHEAD = 12  # visiting a state takes as long as this many lanes


class Inside(NamedTuple):
    cost: Ints  # the paper's A, by arc match
    by_end: Ints  # the arcs in order of their left ends, and again of their right ends
    first: Ints  # (2, n + 3) in each order, for the bases from -1 on


class Course(NamedTuple):
    """See `plan.Sweep`."""

    anchor: int
    direct: int
    seed: int
    stop: int
    seed_slot: int
    keep: Ints  # (tables, 2): the row, and the slot


class Window(NamedTuple):
    """The states that one group of origins can use, and their places in the work space."""

    low: Ints  # (n + 1,)
    high: Ints
    offset: Ints


def new_inside(lattice: Lattice) -> Inside:
    ends, bases = lattice.matches.arcs.T, np.arange(-1, len(lattice.states.opening) + 1)
    by_end = np.argsort(ends, kind="stable").ravel()
    first = np.array([np.searchsorted(np.sort(each), bases) for each in ends])
    first[1] += ends.shape[1]
    return Inside(np.full(len(lattice.matches.cost), INFINITE), by_end, first)


@kernel
def count_work(lattice: Lattice, inside: Inside, course: Course) -> int:
    """The entries that `run` would fill."""
    origins, reach = _origins(lattice, inside, course)
    rows, window, work = _rows(course), _new_window(lattice), 0
    for start, stop in _groups(lattice, origins, reach):
        work += (stop - start) * _fit(lattice, rows, origins[start:stop], reach[start:stop], window)
    return work


@kernel
def run(lattice: Lattice, inside: Inside, course: Course, shelf: Ints) -> None:
    """Fill `inside` for the arcs that start at the anchor, and the tables to keep.

    Each slot of the `shelf` holds a table by the state of its upper row, and then of its lower.
    """
    origins, reach = _origins(lattice, inside, course)
    rows, window, space = _rows(course), _new_window(lattice), np.empty(0, np.int64)
    for _, slot in course.keep:
        shelf[slot] = INFINITE
    for start, stop in _groups(lattice, origins, reach):
        lanes = origins[start:stop]
        size = _fit(lattice, rows, lanes, reach[start:stop], window) * len(lanes)
        if size > len(space):
            space = np.empty(size, np.int64)
        tables = space[:size].reshape(-1, len(lanes))
        _fill(lattice, inside, course, rows, lanes, window, tables, shelf)
        _harvest(lattice, inside, course, lanes, window, tables)
        for row, slot in course.keep:
            _copy(lattice, course.anchor, row, lanes, window, tables, shelf[slot], True)


@inner
def _copy(
    lattice: Lattice,
    anchor: int,
    row: int,
    lanes: Ints,
    window: Window,
    tables: Ints,
    whole: Ints,
    storing: bool,
) -> None:
    """Copy between a row's table in the work space and the whole table on the shelf."""
    first, table = lattice.states.first, tables[_part(window, row)]
    by_origin, by_state = 1, first[anchor + 1] - first[anchor]
    if row >= anchor:
        by_origin, by_state = first[row + 1] - first[row], 1
    for index in range(len(table)):
        values, offset = table[index], (window.low[row] + index - first[row]) * by_state
        for lane in range(len(lanes)):
            place = uintp(offset + (lanes[lane] - first[anchor]) * by_origin)
            if storing:
                whole[place] = values[lane]
            else:
                values[lane] = whole[place]


@kernel
def _rows(course: Course) -> Ints:
    way = 1 if course.stop >= course.anchor else -1
    rows = [course.anchor]
    while rows[-1] != course.stop:
        skips = rows[-1] == course.direct and course.seed >= 0
        rows.append(course.seed if skips else rows[-1] + way)
    return np.array(rows)


@kernel
def _origins(lattice: Lattice, inside: Inside, course: Course) -> tuple[Ints, Ints]:
    """The origins of the tables, each with the furthest column that it must reach.

    Unless tables are kept, few are needed.
    """
    (states, steps, matches), forward = lattice, int(course.stop >= course.anchor)
    low, high = states.first[course.anchor], states.first[course.anchor + 1]
    reach = np.full(high - low, states.column[-1] * forward if len(course.keep) else -1)
    for rank in _arcs_at(inside, 1 - forward, course.anchor - forward):
        arc = inside.by_end[rank]
        for match in range(matches.first[arc], matches.first[arc + 1]):
            origin = steps.states[matches.steps[match, 1 - forward], forward] - low
            column = steps.mate[matches.steps[match, forward]] + 1 - forward
            if reach[origin] < 0 or (column > reach[origin]) == forward:
                reach[origin] = column
    count, origins = 0, np.empty(high - low, np.int64)
    for index, column in enumerate(reach):
        if column >= 0:
            origins[count], reach[count], count = low + index, column, count + 1
    return origins[:count], reach[:count]


@kernel
def _groups(lattice: Lattice, origins: Ints, reach: Ints) -> list[tuple[int, int]]:
    """Runs of origins, each as long as sharing one range of columns saves time."""
    groups = [(0, 0) for _ in range(0)]
    start = left = right = 0
    for index, origin in enumerate(origins):
        column, lanes = lattice.states.column[origin] + 0, index - start
        low, high = min(column, reach[index]), max(column, reach[index]) + 1
        apart = (right - left) * (_OVERHEAD + lanes) + (high - low) * (_OVERHEAD + 1)
        left, right = (min(left, low), max(right, high)) if lanes else (low, high)
        if lanes == LANES or (lanes and (right - left) * (_OVERHEAD + lanes + 1) > apart):
            groups.append((start, index))
            start, left, right = index, low, high
    if len(origins):
        groups.append((start, len(origins)))
    return groups


@inline
def _arcs_at(inside: Inside, side: int, base: int) -> range:
    """The places in `by_end` of the arcs whose left (0) or right (1) end is this base."""
    return range(inside.first[side, base + 1], inside.first[side, base + 2])


@kernel
def _new_window(lattice: Lattice) -> Window:
    block = np.zeros((3, len(lattice.states.opening)), np.int64)
    return Window(block[0], block[1], block[2])


@inner
def _fit(lattice: Lattice, rows: Ints, lanes: Ints, reach: Ints, window: Window) -> int:
    """Set the window to the columns from the origins to their reach. Returns its size."""
    states, size = lattice.states, 0
    left, right = states.column[lanes[0]] + 0, states.column[lanes[-1]] + 0
    for column in reach:
        left, right = min(left, column), max(right, column)
    for row in rows:
        low, high = states.first[row], states.first[row + 1]
        window.low[row] = _first_from(states.column, low, high, left)
        window.high[row] = _first_from(states.column, low, high, right + 1)
        window.offset[row] = size
        size += window.high[row] - window.low[row]
    return size


@inline
def _first_from(columns: Ints, low: int, high: int, column: int) -> int:
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if columns[middle] < column else (low, middle)
    return low


@inline
def _part(window: Window, row: int) -> slice:
    return slice(window.offset[row], window.offset[row] + window.high[row] - window.low[row])


@inline
def _holds(window: Window, row: int, state: int) -> bool:
    return window.low[row] <= state < window.high[row]


@inline
def _at(window: Window, row: int, state: int) -> int:
    return window.offset[row] + state - window.low[row]


@kernel
def _fill(
    lattice: Lattice,
    inside: Inside,
    course: Course,
    rows: Ints,
    lanes: Ints,
    window: Window,
    tables: Ints,
    shelf: Ints,
) -> None:
    states, forward = lattice.states, course.stop >= course.anchor
    gap = np.empty(len(lanes), np.int64)
    for turn, row in enumerate(rows):
        table, low = tables[_part(window, row)], window.low[row]
        if turn > 0 and row == course.seed:
            _copy(
                lattice, course.anchor, row, lanes, window, tables, shelf[course.seed_slot], False
            )
            continue
        table[:] = INFINITE
        if turn == 0:
            for lane, origin in enumerate(lanes):
                table[origin - low, lane] = 0
        else:
            last = rows[turn - 1]
            source = tables[_part(window, last)]
            advance(lattice.steps, forward, source, window.low[last], table, low)
            _close_arcs(lattice, inside, course, row, window, tables)
        shrink(states, row, forward, table, low, gap)


@inner
def _close_arcs(
    lattice: Lattice, inside: Inside, course: Course, row: int, window: Window, tables: Ints
) -> None:
    (_, steps, matches), forward = lattice, int(course.stop >= course.anchor)
    for rank in _arcs_at(inside, forward, row - forward):
        arc = inside.by_end[rank]
        opened = matches.arcs[arc, 1 - forward] + 1 - forward
        if opened >= course.anchor if forward else opened <= course.anchor:
            for match in range(matches.first[arc], matches.first[arc + 1]):
                old = steps.states[matches.steps[match, 1 - forward], 1 - forward]
                new = steps.states[matches.steps[match, forward], forward]
                if _holds(window, opened, old) and _holds(window, row, new):
                    cost = inside.cost[match] + matches.cost[match]
                    relax(tables[_at(window, row, new)], tables[_at(window, opened, old)], cost)


@inner
def _harvest(
    lattice: Lattice, inside: Inside, course: Course, lanes: Ints, window: Window, tables: Ints
) -> None:
    (_, steps, matches), forward = lattice, int(course.stop >= course.anchor)
    for rank in _arcs_at(inside, 1 - forward, course.anchor - forward):
        arc = inside.by_end[rank]
        row = matches.arcs[arc, forward] + 1 - forward
        if window.high[row] == 0:  # the sweep did not pass it
            continue
        for match in range(matches.first[arc], matches.first[arc + 1]):
            origin = steps.states[matches.steps[match, 1 - forward], forward]
            end = steps.states[matches.steps[match, forward], 1 - forward]
            if lanes[0] <= origin <= lanes[-1] and _holds(window, row, end):
                lane = _first_from(lanes, 0, len(lanes), origin)
                inside.cost[match] = tables[_at(window, row, end), lane]


@kernel
def trace_back(lattice: Lattice, inside: Inside) -> Trace:
    """Align the whole RNAs, and then the inside of each arc match that is used, once more."""
    (states, steps, matches), n = lattice, len(lattice.states.opening) - 1
    path, used, total = np.empty(n, np.int64), [], INFINITE
    pending = [(0, 0, n, states.first[n + 1] - 1)]
    window = _new_window(lattice)
    while pending:
        top, origin, row, state = pending.pop()
        course = Course(top, row, -1, row, -1, np.empty((0, 2), np.int64))
        rows, lanes = _rows(course), np.full(1, origin)
        size = _fit(lattice, rows, lanes, np.full(1, states.column[state], np.int64), window)
        tables = np.empty((size, 1), np.int64)
        _fill(lattice, inside, course, rows, lanes, window, tables, tables)
        if row - top == n:
            total = tables[_at(window, row, state), 0]
        while row > top and total < INFINITE // 2:
            step, match = _last_move(lattice, inside, top, row, state, window, tables)
            path[row - 1], row = step, row - 1
            if match >= 0:
                closing, step = step, matches.steps[match, 0]
                opened = _first_from(states.first, 0, n + 1, steps.states[step, 0] + 1) - 1
                pending.append((opened + 1, steps.states[step, 1], row, steps.states[closing, 0]))
                used.append(match)
                path[opened], row = step, opened
            state = steps.states[step, 0]
    return Trace(total, path, np.array(used))


@inner
def _last_move(
    lattice: Lattice, inside: Inside, top: int, row: int, state: int, window: Window, tables: Ints
) -> tuple[int, int]:
    """The step into this row on the best way to a state, and its arc match or -1."""
    (states, steps, matches), best, move = lattice, INFINITE, (-1, -1)
    for step in range(steps.first[window.low[row - 1]], steps.first[window.high[row - 1]]):
        cost = tables[_at(window, row - 1, steps.states[step, 0]), 0] + steps.cost[step]
        cost += insertion_cost(states, row, steps.states[step, 1], state)
        if cost < best:
            best, move = cost, (step, -1)
    for rank in _arcs_at(inside, 1, row - 1):
        arc = inside.by_end[rank]
        opened = matches.arcs[arc, 0]
        for match in range(matches.first[arc], matches.first[arc + 1] if opened >= top else 0):
            old, step = steps.states[matches.steps[match, 0], 0], matches.steps[match, 1] + 0
            if _holds(window, opened, old):
                cost = tables[_at(window, opened, old), 0] + inside.cost[match]
                cost += matches.cost[match] + insertion_cost(
                    states, row, steps.states[step, 1], state
                )
                if cost < best:
                    best, move = cost, (step, match)
    return move
