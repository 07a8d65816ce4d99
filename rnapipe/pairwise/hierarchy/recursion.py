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
from numba import intp

from rnapipe.jit import inline, inner, kernel
from rnapipe.model.arrays import Ints
from rnapipe.pairwise.hierarchy.forest import BASE, Forest
from rnapipe.pairwise.problem import INFINITE


class Prices(NamedTuple):
    """An operation that the edit model lacks costs INFINITE."""

    delete: int
    mismatch: int
    half_arc_mismatch: int
    breaking: int
    altering: int
    removing: int


class Side(NamedTuple):
    forest: Forest
    under: Ints  # Al(u, y): by the loop u under an arc, and the other forest's closed subforest y


class Trees(NamedTuple):
    """The trees of a loop that come before `stop`."""

    loop: int
    stop: int


class Move(NamedTuple):
    """How Al takes the first tree of one forest, the *leader*."""

    cost: int
    left: int  # 1 if its first base is matched to the first base of the other forest
    stop: int  # the end of y, or the number of the other forest's first tree if there is no y
    right: int  # 1 if its last base is matched to the base after y


def table_bytes(a: Forest, b: Forest) -> int:
    arcs_a, arcs_b = len(a.first_tree) - 2, len(b.first_tree) - 2
    scratch = (np.diff(a.first_tree).max() + 1) * (np.diff(b.first_tree).max() + 1)
    return 8 * int(arcs_a * b.first_range[-1] + arcs_b * a.first_range[-1] + scratch)


@kernel
def align_forests(first: Forest, second: Forest, prices: Prices) -> tuple[int, Ints]:
    """The cost, and the (columns, 2) positions in each column, or -1."""
    top_a, top_b = len(first.first_tree) - 2, len(second.first_tree) - 2
    a = Side(first, np.empty((top_a, second.first_range[-1]), np.int64))
    b = Side(second, np.empty((top_b, first.first_range[-1]), np.int64))
    table = np.empty((_widest(first) + 1, _widest(second) + 1), np.int64)
    for x in range(top_a + 1):
        for y in range(top_b + 1):
            _align_loops(a, b, x, y, prices, table)
    f, g = _whole(first, top_a), _whole(second, top_b)
    _fill(a, b, f, g, prices, table)
    cost = table[0, 0]
    return cost, _trace(a, b, f, g, prices, table)


@inline
def _whole(forest: Forest, loop: int) -> Trees:
    return Trees(loop, forest.first_tree[loop + 1] - forest.first_tree[loop])


@inline
def _widest(forest: Forest) -> int:
    widest = 0
    for loop in range(len(forest.first_tree) - 1):
        widest = max(widest, _whole(forest, loop).stop)
    return widest


@inline
def _range(forest: Forest, loop: int, start: int, stop: int) -> int:
    return forest.first_range[loop] + stop * (stop + 1) // 2 + start


@inner
def _align_loops(a: Side, b: Side, x: int, y: int, prices: Prices, table: Ints) -> None:
    """All of loop x against each part of loop y, and the reverse."""
    f, g = _whole(a.forest, x), _whole(b.forest, y)
    for turn in range(f.stop + g.stop + 1):
        stop_a, stop_b = f.stop - max(turn - g.stop, 0), turn if turn <= g.stop else g.stop
        for_a, for_b = stop_a == f.stop and x < len(a.under), stop_b == g.stop and y < len(b.under)
        if for_a or for_b:
            _fill(a, b, Trees(x, stop_a), Trees(y, stop_b), prices, table)
        for start in range(stop_b + 1 if for_a else 0):
            a.under[x, _range(b.forest, y, start, stop_b)] = table[0, start]
        for start in range(stop_a + 1 if for_b else 0):
            b.under[y, _range(a.forest, x, start, stop_a)] = table[start, 0]


@inner
def _fill(a: Side, b: Side, f: Trees, g: Trees, prices: Prices, table: Ints) -> None:
    """table[s, t] = Al(f from its tree s on, g from its tree t on)."""
    for s in range(f.stop, -1, -1):
        for t in range(g.stop, -1, -1):
            cost = 0 if s == f.stop and t == g.stop else _both(a, b, f, g, s, t, prices, table)
            if s < f.stop:
                cost = min(cost, _lead(a, b.forest, f.loop, g, s, t, prices, table[s + 1]).cost)
            if t < g.stop:
                cost = min(cost, _lead(b, a.forest, g.loop, f, t, s, prices, table[:, t + 1]).cost)
            table[s, t] = cost


@inline
def _both(a: Side, b: Side, f: Trees, g: Trees, s: int, t: int, prices: Prices, table: Ints) -> int:
    """Match the first trees, if both are bases or both are arcs."""
    if s == f.stop or t == g.stop:
        return INFINITE
    p, q = a.forest.first_tree[f.loop] + s, b.forest.first_tree[g.loop] + t
    u, w = a.forest.inside[p], b.forest.inside[q]
    if (u == BASE) != (w == BASE):
        return INFINITE
    differ = _differ(a.forest, b.forest, p, q, 0)
    if u == BASE:
        return table[s + 1, t + 1] + differ * prices.mismatch
    differ += _differ(a.forest, b.forest, p, q, 1)
    children = a.under[u, _range(b.forest, w, 0, _whole(b.forest, w).stop)]
    return table[s + 1, t + 1] + children + differ * prices.half_arc_mismatch


@inline
def _differ(ours: Forest, theirs: Forest, p: int, q: int, end: int) -> int:
    return int(ours.letters[ours.ends[p, end]] != theirs.letters[theirs.ends[q, end]])


@inline
def _lead(
    side: Side, other: Forest, loop: int, g: Trees, s: int, t: int, prices: Prices, rest: Ints
) -> Move:
    """Take tree s of a loop without matching it to its like. `rest` is Al of its later siblings."""
    ours, theirs = side.forest, other.first_tree[g.loop]
    p = ours.first_tree[loop] + s
    if ours.inside[p] == BASE:
        return Move(prices.delete + rest[t], 0, t, 0)
    under, best = side.under[ours.inside[p]], Move(INFINITE, 0, t, 0)
    for left in range(2 if t < g.stop and other.inside[theirs + t] == BASE else 1):
        first = _differ(ours, other, p, theirs + t, 0) * prices.mismatch if left else 0
        for stop in range(t + left, g.stop + 1):
            inside = first + under[_range(other, g.loop, t + left, stop)]
            cost = inside + rest[stop] + (prices.altering if left else prices.removing)
            if cost < best.cost:
                best = Move(cost, left, stop, 0)
            if stop < g.stop and other.inside[theirs + stop] == BASE:
                cost = inside + rest[stop + 1] + (prices.breaking if left else prices.altering)
                cost += _differ(ours, other, p, theirs + stop, 1) * prices.mismatch
                if cost < best.cost:
                    best = Move(cost, left, stop, 1)
    return best


@kernel
def _trace(a: Side, b: Side, f: Trees, g: Trees, prices: Prices, table: Ints) -> Ints:
    """Each task is two subforests and then the column that follows them."""
    columns, width = np.empty((len(a.forest.letters) + len(b.forest.letters), 2), np.int64), 0
    tasks = [(f, intp(0), g, intp(0), (intp(-1), intp(-1)))]
    while tasks:
        f, s, g, t, closing = tasks.pop()
        _fill(a, b, f, g, prices, table)
        while s < f.stop or t < g.stop:
            p, q = a.forest.first_tree[f.loop] + s, b.forest.first_tree[g.loop] + t
            move = Move(INFINITE, 0, t, 0)
            if s < f.stop:
                move = _lead(a, b.forest, f.loop, g, s, t, prices, table[s + 1])
            if table[s, t] == _both(a, b, f, g, s, t, prices, table):
                first = a.forest.ends[p, 0], b.forest.ends[q, 0]
                last = a.forest.ends[p, 1], b.forest.ends[q, 1]
                u, w, s, t = a.forest.inside[p], b.forest.inside[q], s + 1, t + 1
                within = (_whole(a.forest, u), 0, _whole(b.forest, w), 0, last)
            elif table[s, t] == move.cost:
                first, last = _ends(a.forest, b.forest, p, q, q - t, move)
                u = a.forest.inside[p]
                within = (_whole(a.forest, u), 0, Trees(g.loop, move.stop), t + move.left, last)
                s, t = s + 1, move.stop + move.right
            else:
                move = _lead(b, a.forest, g.loop, f, t, s, prices, table[:, t + 1])
                (j, i), (l, k) = _ends(b.forest, a.forest, q, p, p - s, move)
                first, u = (i, j), b.forest.inside[q]
                within = (Trees(f.loop, move.stop), s + move.left, _whole(b.forest, u), 0, (k, l))
                s, t = move.stop + move.right, t + 1
            columns[width, 0], columns[width, 1] = first
            width += 1
            if u != BASE:
                tasks.append((f, s, g, t, closing))
                f, s, g, t, closing = within
                _fill(a, b, f, g, prices, table)
        if max(closing) >= 0:
            columns[width, 0], columns[width, 1] = closing
            width += 1
    return columns[:width]


@inline
def _ends(
    ours: Forest, other: Forest, p: int, q: int, theirs: int, move: Move
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The columns of the first and the last base of tree p."""
    left = other.ends[q, 0] if move.left else -1
    right = other.ends[theirs + move.stop, 0] if move.right else -1
    return (ours.ends[p, 0], left), (ours.ends[p, 1], right)
