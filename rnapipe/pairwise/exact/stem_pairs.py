"""Precomputed alignments of crossing stems (Möhl et al., Fixed parameter, 3.2).

A stem pair (outer, inner) aligns both halves of two stems, from one realised arc pair to another.
The paper's recursion steps over single bases in four dimensions. Between two neighbouring realised
arc pairs the halves are independent, so the same costs come from whole steps:

    S(p, p)     = ends(p)
    S(p, inner) = ends(p) + min over q inside p of  left(p, q) + right(p, q) + S(q, inner)

where left and right are plain sequence alignments of the bases between.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.pairwise.exact.gotoh import MATCHED, Grid
from rnapipe.pairwise.scoring.problem import INFINITE, Problem, cell, ends_cost
from rnapipe.support.jit import inline, inner, kernel


class StemPair(NamedTuple):
    outer: int  # arc pairs
    inner: int
    cost: int
    extends: int  # the stem pair that starts at the next realised arc pair, or -1
    group: int  # which two maximal stems it is part of


class Halves(NamedTuple):
    """The nodes between which the two halves of a stem pair run."""

    left_start: tuple[int, int]
    left_stop: tuple[int, int]
    right_start: tuple[int, int]
    right_stop: tuple[int, int]


@inline
def halves(problem: Problem, outer: int, inner: int) -> Halves:
    (i, j), (k, l) = cell(problem.arcs, 2 * inner), cell(problem.arcs, 2 * outer + 1)
    return Halves(
        cell(problem.arcs, 2 * outer),
        (i + 1, j + 1),
        cell(problem.arcs, 2 * inner + 1),
        (k + 1, l + 1),
    )


@inline
def lower_bound(grid: Grid, at: Halves, cost: int) -> int:
    """A lower bound on any alignment in which the two halves together have this cost."""
    before, after = grid.before, grid.after[MATCHED]
    between = max(
        after[at.left_stop] - after[at.right_start], before[at.right_start] - before[at.left_stop]
    )
    return before[at.left_start] + cost + between + after[at.right_stop]


@kernel
def align_stems(
    problem: Problem, crossing: Ints, grid: Grid, limit: int, capacity: int
) -> list[StemPair]:
    """The stem pairs of these arc pairs that stay within the limit. Stops once past `capacity`."""
    found = [StemPair(0, 0, 0, 0, 0) for _ in range(0)]
    stems, members, seen = (
        problem.arcs.stems,
        np.empty_like(crossing),
        np.zeros(len(crossing), np.bool_),
    )
    for group in range(len(crossing) - 1, -1, -1):
        if not seen[group] and len(found) <= capacity:
            x, y, count = stems[crossing[group], 0], stems[crossing[group], 1], 0
            for index in range(group, -1, -1):
                if stems[crossing[index], 0] != x:
                    break
                if stems[crossing[index], 1] == y:
                    members[count], seen[index], count = crossing[index], True, count + 1
            _align_group(problem, members[:count], grid, limit, capacity, found)
    return found


@kernel
def _align_group(
    problem: Problem, members: Ints, grid: Grid, limit: int, capacity: int, found: list[StemPair]
) -> None:
    """`members` are the arc pairs of two maximal stems, from the inside out."""
    group = len(found)
    first = np.full(len(members) + 1, group)  # where each member's stem pairs start in `found`
    innermost = [0 for _ in range(0)]  # the member that is the inner arc pair of each
    best, extended = np.empty_like(members), np.empty_like(members)
    for rank, p in enumerate(members):
        best[:rank], best[rank], extended[rank] = INFINITE, 0, -1
        between = np.zeros(rank, np.int64)
        for side in range(2):
            _add_between(problem, p, members[:rank], side, between)
        for q in range(rank):
            for index in range(first[q], first[q + 1] if between[q] < INFINITE // 2 else 0):
                last, cost = innermost[index - group], between[q] + found[index].cost
                if cost < best[last]:
                    best[last], extended[last] = cost, index
        for last in range(rank + 1):
            cost = ends_cost(problem, p) + best[last]
            if lower_bound(grid, halves(problem, p, members[last]), cost) <= limit:
                found.append(StemPair(p, members[last], cost, extended[last], group))
                innermost.append(last)
        first[rank + 1] = len(found)
        if len(found) > capacity:
            return


@kernel
def _add_between(problem: Problem, p: int, others: Ints, side: int, costs: Ints) -> None:
    """Add the cost of the bases between p and each arc pair on one side, if it lies inside p."""
    sign, (i, j) = 1 - 2 * side, cell(problem.arcs, 2 * p + side)
    rows = columns = 1
    for q in others:
        k, l = cell(problem.arcs, 2 * q + side)
        rows, columns = max(rows, sign * (k - i)), max(columns, sign * (l - j))
    table = np.empty((rows + 1, columns), np.int64)
    _align_from(problem, i + 1 - side, j + 1 - side, sign, table)
    for index, q in enumerate(others):
        k, l = cell(problem.arcs, 2 * q + side)
        row, column = sign * (k - i) - 1, sign * (l - j) - 1
        costs[index] += table[row, column] if min(row, column) >= 0 else INFINITE


@inner
def _align_from(problem: Problem, i: int, j: int, sign: int, table: Ints) -> None:
    """Gotoh's algorithm from node (i, j), forward or backward. The table's last row is scratch."""
    down, back = table[-1], int(sign < 0)
    down[:] = INFINITE
    for r in range(len(table) - 1):
        k, right = i + sign * r, INFINITE
        for c in range(len(down)):
            l, cost = j + sign * c, min(down[c], right) if r + c else 0
            if r and c:
                cost = min(cost, table[r - 1, c - 1] + problem.match[k - 1 + back, l - 1 + back])
            table[r, c] = cost
            down[c] = min(down[c], cost + problem.b.opening[l])
            right = min(right, cost + problem.a.opening[k])
