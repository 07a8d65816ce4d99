"""Which part of each table to compute, and which tables to keep (Lifting, section 5).

A table of degree 2 or 3 is large. But below a table of degree 1, the large ones often all share
one boundary. They can then be computed for a group of that boundary's states at a time, and
thrown away (Lemma 4). Canonical knots are grouped by the knot of the other RNA that they meet.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from rnapipe.pairwise.exact.pruning import Lattice
from rnapipe.pairwise.parsetree.nodes import Axis, Empty, Join, Node

Window = dict[Axis, range]  # of states; an axis that is not named has all those of its row

GROUP_ENTRIES = 4_000_000  # large enough that the time goes into kernels, not into their calls


class Batch(NamedTuple):
    """A table that is kept, and those below it that are computed anew for each of its groups."""

    head: Node
    passing: list[Node]  # each after its children
    groups: list[Window]


class Layout:
    def __init__(
        self, nodes: Sequence[Node], lattice: Lattice, knots: Sequence[Sequence[int]] | None
    ) -> None:
        """For canonical alignment, `knots` has the eight boundaries of each in the other RNA."""
        self._first, self._columns = lattice.states.first.tolist(), lattice.states.column
        self._knots = knots or []
        n, states = len(self._first) - 2, self._first[-1]
        # The maximality constraint. A canonical knot must be free to start at any column.
        self.fixed: Window = {}
        if knots is None:
            self.fixed = {(0, False): range(1), (n, True): range(states - 1, states)}
        self.batches = list(self._batches(nodes))[::-1]

    def ranges(self, node: Node, window: Window) -> list[range]:
        return [window.get(axis, self.row(axis[0])) for axis in node.axes]

    def row(self, row: int) -> range:
        return range(self._first[row], self._first[row + 1])

    def of_boundaries(self, node: Join, window: Window) -> list[range]:
        return [window.get(axis, self.row(axis[0])) for axis in node.boundaries]

    def of_children(self, node: Node, window: Window) -> list[Window]:
        """A limit holds downward until its axis moves."""
        if isinstance(node, Join):
            ranges = self.of_boundaries(node, window)
            return [
                {axis: ranges[slot] for axis, slot in zip(child.axes, slots, strict=True)}
                for child, slots in zip(node.children, node.slots, strict=False)
            ]
        limits = {axis: window[axis] for axis in node.axes if axis in window}
        return [{x: limits[x] for x in child.axes if x in limits} for child in node.children]

    def windows(self, batch: Batch, group: Window) -> dict[Node, Window]:
        """The windows of the head and of the passing tables."""
        windows = {batch.head: self.fixed | group}
        for node in (batch.head, *reversed(batch.passing)):
            windows |= zip(node.children, self.of_children(node, windows[node]), strict=True)
        return windows

    def entries(self) -> int:
        """The most that are held at once."""
        kept = passing = 0
        for batch in self.batches:
            kept += self._size(batch.head, self.fixed)
            for group in batch.groups:
                windows = self.windows(batch, group)
                sizes = [self._size(node, windows[node]) for node in (batch.head, *batch.passing)]
                passing = max(passing, sum(sizes[1:]) + 3 * max(sizes))  # with work space
        return kept + passing

    def _size(self, node: Node, window: Window) -> int:
        return prod(map(len, self.ranges(node, window)))

    def _is_large(self, node: Node) -> bool:
        return len(set(node.axes) - set(self.fixed)) > 2 and not isinstance(node, Empty)

    def _batches(self, nodes: Sequence[Node]) -> Iterator[Batch]:
        parents = dict.fromkeys(nodes, 0)
        for node in nodes:
            for child in node.children:
                parents[child] += 1
        taken: set[Node] = set()
        for head in reversed(nodes):
            if head not in taken:
                below = [] if self._is_large(head) else self._large_below(head)
                groups = self._groups(head, below) if all(parents[n] == 1 for n in below) else None
                taken.update([] if groups is None else below)
                yield Batch(head, [], [{}]) if groups is None else Batch(head, below, groups)

    def _large_below(self, head: Node) -> list[Node]:
        found = dict.fromkeys([head])
        pending = [head]
        while pending:
            for child in filter(self._is_large, pending.pop().children):
                pending += [] if child in found else [child]
                found[child] = None
        return list(found)[:0:-1]

    def _groups(self, head: Node, below: list[Node]) -> list[Window] | None:
        if isinstance(head, Join) and head.canonical:
            return list(self._knot_groups(head))
        entries = sum(self._size(node, self.fixed) for node in below)
        if entries <= GROUP_ENTRIES:
            return None
        steady: dict[Node, set[Axis]] = {}
        for node in below:
            own = set(node.axes) - set(self.fixed)
            steady[node] = own.intersection(*(steady[c] for c in node.children if c in steady))
        shared = [{row for row, _ in steady[c]} for c in head.children if c in steady]
        own_rows = {row for row, _ in (head.boundaries if isinstance(head, Join) else head.axes)}
        if not (rows := own_rows.intersection(*shared)):
            return None
        row = max(sorted(rows), key=lambda each: len(self.row(each)))
        states = self.row(row)
        size = max(len(states) * GROUP_ENTRIES // entries, 1)
        parts = (states[start : start + size] for start in range(0, len(states), size))
        return [{(row, False): part, (row, True): part} for part in parts]

    def _knot_groups(self, head: Node) -> Iterator[Window]:
        stems = [child for child in head.children if len(child.intervals) == 2]
        rows = sorted(row for stem in stems for row, _ in stem.axes)
        for knot in self._knots:
            window: Window = {}
            for row, column in zip(rows, knot, strict=True):
                states = self.row(row)
                columns = self._columns[states.start : states.stop]
                low, high = np.searchsorted(columns, [column, column + 1]).tolist()
                window[row, False] = states[low:high]
                window.setdefault((row, True), states[low:high])
            if all(window.values()):
                yield window
