"""Table IV of Blin et al.: the cheapest nested supersequence of two forests.

Al(f, g) looks at the first trees of f and g. Single bases are deleted or matched, and two arcs are
matched. Or one arc, with children u and later siblings v, spans a part y of the other forest:

    remove   Al(u, y) + Al(v, z)    for  y z
    alter    Al(u, y) + Al(v, z)    for  b y z  or  y b z
    break    Al(u, y) + Al(v, z)    for  b y b' z

Of the pairs of subforests in Lemma 9, only those of the form Al(u, y) are used by other loops. So
only these are stored, and the others are computed again for the traceback.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from rnapipe.model.arrays import Ints
from rnapipe.pairwise.hierarchy.forest import BASE, Forest
from rnapipe.pairwise.scoring.operation_costs import NO_BASE, Prices
from rnapipe.pairwise.scoring.problem import INFINITE
from rnapipe.support.jit import inline, inner, kernel


class Side(NamedTuple):
    forest: Forest
    under: Ints  # Al(u, y): by the loop u under an arc, and the other forest's closed subforest y


class Trees(NamedTuple):
    start: int
    stop: int


def table_bytes(a: Forest, b: Forest) -> int:
    stored = sum(
        (len(x.first) - 2) * (y.subforests[-1] + len(y.inside)) for x, y in ((a, b), (b, a))
    )
    return 8 * int(stored + np.diff(a.first).max() * np.diff(b.first).max())


@kernel
def align_forests(first: Forest, second: Forest, prices: Prices) -> tuple[int, Ints]:
    """The cost, and the (columns, 2) positions in each column, or -1."""
    a, b = _side(first, second), _side(second, first)
    table = np.empty((_widest(first), _widest(second)), np.int64)
    for x in range(len(a.under) + 1):
        for y in range(len(b.under) + 1):
            _align_loops(a, b, x, y, prices, table)
    f, g = _loop(first, len(a.under)), _loop(second, len(b.under))
    _fill(a, b, f, g, prices, table)
    cost = table[0, 0]
    return cost, _trace(a, b, f, g, prices, table)


@kernel
def _side(ours: Forest, other: Forest) -> Side:
    subforests = other.subforests[-1] + len(other.inside)
    return Side(ours, np.empty((len(ours.first) - 2, subforests), np.int64))


@inline
def _widest(forest: Forest) -> int:
    widest = 0
    for loop in range(len(forest.first) - 1):
        widest = max(widest, forest.first[loop + 1] - forest.first[loop])
    return widest


@inline
def _loop(forest: Forest, loop: int) -> Trees:
    return Trees(forest.first[loop], forest.first[loop + 1] - 1)


@inner
def _align_loops(a: Side, b: Side, x: int, y: int, prices: Prices, table: Ints) -> None:
    """All of loop x against each part of loop y, and the reverse. A top loop is under no arc."""
    f, g = _loop(a.forest, x), _loop(b.forest, y)
    for stop in range(g.start, g.stop + 1 if x < len(a.under) else 0):
        _fill(a, b, f, Trees(g.start, stop), prices, table)
        for t in range(g.start, stop + 1):
            a.under[x, b.forest.subforests[t] + stop] = table[0, t - g.start]
    for stop in range(f.stop, f.start - 1 if y < len(b.under) else f.stop, -1):
        if stop < f.stop or x == len(a.under):  # else the table is still there
            _fill(a, b, Trees(f.start, stop), g, prices, table)
        for s in range(f.start, stop + 1):
            b.under[y, a.forest.subforests[s] + stop] = table[s - f.start, 0]


@inline
def _fill(a: Side, b: Side, f: Trees, g: Trees, prices: Prices, table: Ints) -> None:
    """table[s, t] = Al(f without its first s trees, g without its first t)."""
    for p in range(f.stop, f.start - 1, -1):
        s = uintp(p - f.start)
        for q in range(g.stop, g.start - 1, -1):
            t, one = uintp(q - g.start), uintp(1)
            cost = 0 if p == f.stop and q == g.stop else INFINITE
            if p < f.stop:
                cost = _lead(a, b.forest, p, Trees(q, g.stop), prices, table[s + one, t:])
            if q < g.stop:
                rest = table[s:, t + one]
                cost = min(cost, _lead(b, a.forest, q, Trees(p, f.stop), prices, rest))
                if p < f.stop:
                    cost = min(cost, _match(a, b.forest, p, q, prices) + table[s + one, t + one])
            table[s, t] = cost


@inline
def _match(a: Side, other: Forest, p: int, q: int, prices: Prices) -> int:
    """The cost of matching two trees, if both are bases or both are arcs."""
    ours, p, q = a.forest, uintp(p), uintp(q)
    u, w = ours.inside[p], other.inside[q]
    kinds = uintp(ours.kinds[p]), uintp(other.kinds[q])
    if u == BASE or w == BASE:
        return prices.replace[kinds] if u == w else INFINITE
    start, stop = _loop(other, w)
    return a.under[u, other.subforests[start] + stop] + prices.replace_arc[kinds]


@inline
def _lead(side: Side, other: Forest, p: int, g: Trees, prices: Prices, rest: Ints) -> int:
    """Take tree p without matching it to its like. `rest[t]` is Al of its later siblings."""
    if side.forest.inside[uintp(p)] == BASE:
        return prices.delete[uintp(side.forest.kinds[uintp(p)])] + rest[0]
    best = INFINITE
    for stop in range(g.start, g.stop + 1):
        for left, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
            best = min(best, _span(side, other, p, g, (left, stop, right), prices, rest))
    return best


@inline
def _span(
    side: Side,
    other: Forest,
    p: int,
    g: Trees,
    way: tuple[int, int, int],
    prices: Prices,
    rest: Ints,
) -> int:
    """Arc p spans g up to `stop`, and takes its first base if `left`, and the next if `right`."""
    (left, stop, right), kind = way, uintp(side.forest.kinds[uintp(p)])
    start, end = uintp(g.start), uintp(stop)
    if left and (stop == g.start or other.inside[start] != BASE):
        return INFINITE
    if right and (stop == g.stop or other.inside[end] != BASE):
        return INFINITE
    first, last = other.kinds[start] if left else NO_BASE, other.kinds[end] if right else NO_BASE
    cost = prices.lose_arc[kind, uintp(first), uintp(last)]
    y = uintp(other.subforests[uintp(g.start + left)] + stop)
    return (
        cost
        + side.under[uintp(side.forest.inside[uintp(p)]), y]
        + rest[uintp(stop + right - g.start)]
    )


@inner
def _best_way(
    side: Side, other: Forest, p: int, g: Trees, prices: Prices, rest: Ints
) -> tuple[int, int, int]:
    """The way that gives the cost which `_lead` finds."""
    best, found = INFINITE, (intp(0), g.start, intp(0))
    for stop in range(g.start, g.stop + 1 if side.forest.inside[p] != BASE else 0):
        for left, right in ((0, 0), (0, 1), (1, 0), (1, 1)):
            cost = _span(side, other, p, g, (left, stop, right), prices, rest)
            if cost < best:
                best, found = cost, (left, stop, right)
    return found


@kernel
def _trace(a: Side, b: Side, f: Trees, g: Trees, prices: Prices, table: Ints) -> Ints:
    """Each task is two subforests and then the column that follows them."""
    x, y = a.forest, b.forest
    columns, width = np.empty((2 * (len(x.inside) + len(y.inside)), 2), np.int64), 0
    tasks = [(f, g, (intp(-1), intp(-1)))]
    while tasks:
        f, g, closing = tasks.pop()
        _fill(a, b, f, g, prices, table)
        (p, q), loop = (f.start, g.start), intp(BASE)
        while loop == BASE and (p < f.stop or q < g.stop):
            left_over = table[p - f.start :, q - g.start :]
            cost, ours, theirs = left_over[0, 0], Trees(p, f.stop), Trees(q, g.stop)
            if p < f.stop and q < g.stop and cost == _match(a, y, p, q, prices) + left_over[1, 1]:
                first, loop = (x.ends[p, 0], y.ends[q, 0]), x.inside[p]
                within = (_loop(x, loop), _loop(y, y.inside[q]), (x.ends[p, 1], y.ends[q, 1]))
                p, q = p + 1, q + 1
            elif p < f.stop and cost == _lead(a, y, p, theirs, prices, left_over[1]):
                left, stop, right = _best_way(a, y, p, theirs, prices, left_over[1])
                first, loop = (x.ends[p, 0], y.ends[q, 0] if left else -1), x.inside[p]
                last = (x.ends[p, 1], y.ends[stop, 0] if right else -1)
                within, p, q = (_loop(x, loop), Trees(q + left, stop), last), p + 1, stop + right
            else:
                left, stop, right = _best_way(b, x, q, ours, prices, left_over[:, 1])
                first, loop = (x.ends[p, 0] if left else -1, y.ends[q, 0]), y.inside[q]
                last = (x.ends[stop, 0] if right else -1, y.ends[q, 1])
                within, p, q = (Trees(p + left, stop), _loop(y, loop), last), stop + right, q + 1
            columns[width, 0], columns[width, 1] = first
            width += 1
            if loop != BASE:
                tasks.append((Trees(p, f.stop), Trees(q, g.stop), closing))
                tasks.append(within)
        if loop == BASE and max(closing) >= 0:
            columns[width, 0], columns[width, 1] = closing
            width += 1
    return columns[:width]
