"""The one algorithm scheme that evaluates any parse tree, and its traceback."""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import prod

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.pairwise.exact.pruning import Lattice, Trace
from rnapipe.pairwise.parsetree.nodes import Absorb, Either, Empty, Join, Node
from rnapipe.pairwise.parsetree.tables import (
    Sum,
    insertions,
    join,
    shrink_axis,
    take_arc,
    take_base,
)
from rnapipe.pairwise.parsetree.windows import Batch, Layout, Window
from rnapipe.pairwise.scoring.problem import INFINITE

Tables = dict[Node, tuple[Ints, Window]]
Entry = tuple[Node, Sequence[int]]  # a state for each axis


class TreeEngine:
    def __init__(self, nodes: Sequence[Node], knots: Sequence[Sequence[int]] | None = None) -> None:
        self._nodes, self._knots = nodes, knots

    def memory(self, lattice: Lattice) -> int:
        """The bytes that solving this lattice takes."""
        return 8 * Layout(self._nodes, lattice, self._knots).entries()

    def solve(self, lattice: Lattice) -> Trace:
        return _Evaluation(lattice, Layout(self._nodes, lattice, self._knots)).trace()


class _Evaluation:
    def __init__(self, lattice: Lattice, layout: Layout) -> None:
        self._lattice, self._layout = lattice, layout
        self._tables: Tables = {}
        self._batch_of = {batch.head: batch for batch in layout.batches}
        self._path = np.zeros(len(lattice.states.opening) - 1, np.int64)
        self._matches: list[int] = []
        for batch in layout.batches:
            self._fill(batch)

    def _fill(self, batch: Batch) -> None:
        head, fixed = batch.head, self._layout.fixed
        if batch.groups == [{}]:
            self._tables[head] = self._compute(head, fixed), fixed
            return
        table = np.full([len(states) for states in self._layout.ranges(head, fixed)], INFINITE)
        self._tables[head] = table, fixed
        for group in batch.groups:
            window = self._fill_passing(batch, group)
            part = self._read(head, window)
            np.minimum(part, self._compute(head, window), out=part)
        self._drop_passing(batch)
        if isinstance(head, Join) and head.canonical:
            for axis in range(2):
                self._shrink(head, table, axis)

    def _fill_passing(self, batch: Batch, group: Window) -> Window:
        windows = self._layout.windows(batch, group)
        for node in batch.passing:
            self._tables[node] = self._compute(node, windows[node]), windows[node]
        return windows[batch.head]

    def _drop_passing(self, batch: Batch) -> None:
        for node in batch.passing:
            self._tables.pop(node, None)

    def _read(self, node: Node, window: Window) -> Ints:
        table, held = self._tables[node]
        return self._cut(table, node, held, window)

    def _cut(self, table: Ints, node: Node, held: Window, wanted: Window) -> Ints:
        ranges = zip(*(self._layout.ranges(node, each) for each in (held, wanted)), strict=True)
        return table[tuple(slice(y.start - x.start, y.stop - x.start) for x, y in ranges)]

    def _inputs(self, node: Node, window: Window) -> list[Ints]:
        windows = self._layout.of_children(node, window)
        return [self._read(*each) for each in zip(node.children, windows, strict=True)]

    def _compute(self, node: Node, window: Window) -> Ints:
        if isinstance(node, Empty):
            return self._cut(insertions(self._lattice.states, node.axes[0][0]), node, {}, window)
        if isinstance(node, Absorb):
            return self._absorb(node, window)
        if isinstance(node, Join):
            return self._join(node, window)[0]
        return reduce(np.minimum, self._inputs(node, window))

    def _absorb(self, node: Absorb, window: Window) -> Ints:
        table = old = np.ascontiguousarray(self._inputs(node, window)[0])
        moves = [node.children[0].axes[axis] for axis in node.moved]
        for axis, (row, forward) in zip(node.moved, moves, strict=True):
            moved = take_base(self._lattice, row, forward, _around(table, axis))
            table = moved.reshape(*table.shape[:axis], -1, *table.shape[axis + 1 :])
        if node.arc >= 0:
            ways = moves[0][1], moves[1][1]
            take_arc(
                self._lattice, node.arc, ways, *(_around(t, *node.moved) for t in (old, table))
            )
        for axis in node.moved:
            self._shrink(node, table, axis)
        return self._cut(table, node, self._layout.of_children(node, window)[0], window)

    def _shrink(self, node: Node, table: Ints, axis: int) -> None:
        shrink_axis(self._lattice.states, *node.axes[axis], _around(table, axis))

    def _join(self, node: Join, window: Window) -> tuple[Ints, Ints]:
        """The table, and the boundaries of the best split if it has one entry."""
        ranges = self._layout.of_boundaries(node, window)
        tables = self._inputs(node, window)
        parent = np.full([len(ranges[boundary]) for boundary in node.slots[-1]], INFINITE)
        strides = np.zeros((len(node.slots), len(ranges)), np.int64)
        for row, table, slots in zip(strides, (*tables, parent), node.slots, strict=True):
            for axis, boundary in enumerate(slots):
                row[boundary] += prod(table.shape[axis + 1 :])
        offsets = np.cumsum([0, *(table.size for table in tables)])
        offsets[-1] = 0
        terms = Sum(np.array([(each.start, each.stop) for each in ranges]), strides, offsets)
        flat = np.concatenate([table.ravel() for table in tables])
        return parent, join(self._lattice.states.column, terms, flat, parent.reshape(-1))

    def trace(self) -> Trace:
        root = self._layout.batches[-1].head
        corners = (0, len(self._lattice.states.column) - 1)
        cost = self._value(root, corners)
        heads: list[Entry] = [(root, corners)] if cost < INFINITE // 2 else []
        while heads:
            head, states = heads.pop()
            pending = list(self._explain_head(self._batch_of[head], states))
            while pending:
                node, states = pending.pop()
                if node in self._batch_of:
                    heads.append((node, states))
                else:
                    pending += self._explain(node, _at(node, states))
            self._drop_passing(self._batch_of[head])
        return Trace(cost, self._path, np.array(self._matches, np.int64))

    def _value(self, node: Node, states: Sequence[int]) -> int:
        return int(self._read(node, _at(node, states)).item())

    def _explain_head(self, batch: Batch, states: Sequence[int]) -> list[Entry]:
        """Finds the group that gave an entry its cost, and leaves that group's tables filled."""
        head, cost = batch.head, self._value(batch.head, states)
        if batch.groups == [{}]:
            return self._explain(head, _at(head, states))
        for group in batch.groups:
            entries = list(self._reachable(head, states, group))
            if entries:
                window = self._fill_passing(batch, group)
                for entry, extra in entries:
                    if self._compute(head, window | entry).item() + extra == cost:
                        return self._explain(head, window | entry)
        raise AssertionError("no group gives the cost in the table")

    def _reachable(
        self, head: Node, states: Sequence[int], group: Window
    ) -> Iterator[tuple[Window, int]]:
        """The entries of a group that lead to these states, and the cost of shrinking to each."""
        if not (isinstance(head, Join) and head.canonical):
            if all(s in group.get(axis, [s]) for axis, s in zip(head.axes, states, strict=True)):
                yield _at(head, states), 0
            return
        start, stop = head.axes
        for x in group[start]:
            for y in group[stop]:
                left, right = (
                    self._inserting(start[0], states[0], x),
                    self._inserting(stop[0], y, states[1]),
                )
                if left + right < INFINITE:
                    yield _at(head, (x, y)), int(left + right)

    def _inserting(self, row: int, start: int | Ints, stop: int | Ints) -> Ints:
        first = self._layout.row(row).start
        return insertions(self._lattice.states, row)[start - first, stop - first]

    def _explain(self, node: Node, entry: Window) -> list[Entry]:
        """The entries of the children that give one entry its cost."""
        states = [entry[axis].start for axis in node.axes]
        if isinstance(node, Absorb):
            return [self._explain_absorb(node, entry)]
        if isinstance(node, Join):
            best = self._join(node, entry)[1].tolist()
            slots = zip(node.children, node.slots, strict=False)
            return [(child, [best[boundary] for boundary in each]) for child, each in slots]
        if isinstance(node, Either):
            return [(min(node.children, key=lambda child: self._value(child, states)), states)]
        return []

    def _explain_absorb(self, node: Absorb, entry: Window) -> Entry:
        """Tries every step for the base, or every two steps for the arc, and records the best."""
        (_, steps, matches), (child,) = self._lattice, node.children
        states = [entry[axis].start for axis in node.axes]
        table = self._inputs(node, entry)[0]
        options, costs = [], []
        for axis in node.moved:
            row, forward = child.axes[axis]
            upper = self._layout.row(row if forward else row - 1)
            option = np.arange(steps.first[upper.start], steps.first[upper.stop])
            inner, outer = steps.states[option].T[:: 1 if forward else -1]
            ends = (outer, states[axis]) if forward else (states[axis], outer)
            costs.append(steps.cost[option] + self._inserting(node.axes[axis][0], *ends))
            table = table.take(inner - self._layout.row(row).start, axis)
            options.append(option)
        total = table.reshape([len(option) for option in options]) + reduce(np.add.outer, costs)
        match_of = np.full(total.shape, -1)
        if node.arc >= 0:
            own = np.arange(matches.first[node.arc], matches.first[node.arc + 1])
            at = tuple((matches.steps[own] - [option[0] for option in options]).T)
            total[at] += matches.cost[own] - steps.cost[matches.steps[own]].sum(axis=1)
            match_of[at] = own
        best = np.unravel_index(total.argmin(), total.shape)
        self._matches += [match_of[best]] if match_of[best] >= 0 else []
        for axis, option, index in zip(node.moved, options, best, strict=True):
            row, forward = child.axes[axis]
            self._path[row if forward else row - 1] = option[index]
            states[axis] = int(steps.states[option[index], 1 - forward])
        return child, states


def _at(node: Node, states: Sequence[int]) -> Window:
    return {axis: range(state, state + 1) for axis, state in zip(node.axes, states, strict=True)}


def _around(table: Ints, *axes: int) -> Ints:
    """A view in which the axes before, between and after these are each made one."""
    shape, done = [], 0
    for axis in axes:
        shape += [prod(table.shape[done:axis]), table.shape[axis]]
        done = axis + 1
    return table.reshape(*shape, prod(table.shape[done:]))
