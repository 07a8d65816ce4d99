"""From a parse tree to the operations that compute its tables.

A fragment's table has an axis for each of its boundaries. An axis is named by its row, and by
whether an interval stops there.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from rnapipe.model.structure import Pair
from rnapipe.pairwise.grammar.parser import ParseTree
from rnapipe.pairwise.grammar.splits import Fragment, Interval, Split, merged

Axis = tuple[int, bool]


@dataclass(frozen=True, eq=False)
class Node:
    intervals: tuple[Interval, ...]
    children: tuple[Node, ...] = field(default=(), repr=False)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        return axes_of(self.intervals)


class Empty(Node):
    """An empty interval, against which the other RNA's bases are inserted."""


class Either(Node):
    """The best of several ways to split one fragment."""


@dataclass(frozen=True, eq=False)
class Join(Node):
    """The recursive case for a basic type (Fig. 3a)."""

    canonical: bool = False  # two crossing stems, which need two such stems in the other RNA

    @property
    def boundaries(self) -> list[Axis]:
        """The children's boundaries, from left to right.

        Where two intervals meet they share one.
        """
        return self._numbering[0]

    @property
    def slots(self) -> list[list[int]]:
        """The boundary that each axis is, for each child and then for this node."""
        return self._numbering[1]

    @cached_property
    def _numbering(self) -> tuple[list[Axis], list[list[int]]]:
        boundaries: list[Axis] = []
        slots: list[list[int]] = [[] for _ in range(len(self.children) + 1)]
        pieces = [(piece, n) for n, child in enumerate(self.children) for piece in child.intervals]
        for (start, stop), child in sorted(pieces):
            if boundaries and boundaries[-1][0] == start:
                slots[-1].pop()
            else:
                slots[-1].append(len(boundaries))
                boundaries.append((start, False))
            slots[child] += [len(boundaries) - 1, len(boundaries)]
            slots[-1].append(len(boundaries))
            # The two ends of a knot's empty loop need names of their own, to be held apart.
            boundaries.append((stop, start < stop or not self.canonical))
        return boundaries, slots


@dataclass(frozen=True, eq=False)
class Absorb(Node):
    """The recursive case that splits off one base or one arc, with its shrink cases (Fig. 4)."""

    moved: tuple[int, ...] = ()  # the axes that move outward by one base
    arc: int = -1


def axes_of(intervals: Iterable[Interval]) -> tuple[Axis, ...]:
    return tuple(axis for start, stop in intervals for axis in ((start, False), (stop, True)))


def _fits(atom: Fragment, sibling: Fragment) -> bool:
    """Whether absorbing the atom needs no table of higher degree than the sibling or the parent."""
    if any(stop - start > 1 for start, stop in atom):
        return False
    ends = {place for interval in sibling for place in interval}
    return {0, 2} != {len(ends & set(interval)) for interval in atom}


def compile_tree(tree: ParseTree, arcs: Sequence[Pair], length: int) -> list[Node]:
    """Every node after its children. `arcs` are sorted."""
    return _Compiler(tree, arcs, length).nodes


class _Compiler:
    def __init__(self, tree: ParseTree, arcs: Sequence[Pair], length: int) -> None:
        self.nodes: list[Node] = []
        self._tree, self._length = tree, length
        self._arc_number = {arc: number for number, arc in enumerate(arcs)}
        self._done: dict[Fragment, Node] = {}
        # With each fragment, the axes that stay put all the way up to a fragment of degree 1.
        pending: list[tuple[Fragment, set[Axis]]] = [(((0, length),), set())]
        while pending:
            fragment, steady = pending[-1]
            missing = [child for child in self._needs(fragment, steady) if child not in self._done]
            for child in missing:
                own = set(axes_of(child))
                pending.append((child, own & steady if len(fragment) > 1 else own))
            if not missing:
                pending.pop()
                if fragment not in self._done:
                    self._done[fragment] = self._compile(fragment, steady)

    def _needs(self, fragment: Fragment, steady: set[Axis]) -> list[Fragment]:
        needed = []
        for split in self._tree.get(fragment, ()):
            atom = self._atom(split, steady)
            needed += [child for child in split.children if child != atom]
        return needed

    def _atom(self, split: Split, steady: set[Axis]) -> Fragment | None:
        """The child that shrink cases can split off, if there is one.

        Of two, it is that which moves fewer steady axes, as only those can be held fixed.
        """
        children = split.children
        if len(children) > 2 or split.type.canonical:
            return None
        atoms = (x for x, y in (children, children[::-1]) if x not in self._tree and _fits(x, y))
        return max(
            atoms, key=lambda x: (len(x), -len(steady.intersection(axes_of(x)))), default=None
        )

    def _compile(self, fragment: Fragment, steady: set[Axis]) -> Node:
        if fragment not in self._tree:
            return self._absorb(None, fragment, steady)
        ways = []
        for split in self._tree[fragment]:
            atom = self._atom(split, steady)
            children = [self._done[child] for child in split.children if child != atom]
            if atom:
                ways.append(self._absorb(children[0], atom, steady))
            elif split.type.canonical:
                knot = self._join([*children, *self._empty_loops(split)], canonical=True)
                ways += [knot, self._without_stems(split)]
            else:
                ways.append(self._join(children))
        return ways[0] if len(ways) == 1 else self._add(Either(fragment, tuple(ways)))

    def _empty_loops(self, split: Split) -> list[Node]:
        """Where two stems touch, the other RNA's knot may have a loop."""
        neighbours = zip(pairwise(split.type.symbols), split.pieces, strict=False)
        rows = (stop for (x, y), (_, stop) in neighbours if x.canonical and y.canonical)
        return [self._add(Empty(((row, row),))) for row in rows]

    def _without_stems(self, split: Split) -> Node:
        """A canonical knot that finds no partner: its arcs are broken or removed."""
        node = self._add(Empty(((split.pieces[0][0],) * 2,)))
        for symbol, piece in zip(split.type.symbols, split.pieces, strict=True):
            if symbol.canonical:
                for base in range(*piece):
                    node = self._absorb(node, ((base, base + 1),), set())
            else:
                node = self._join([node, self._done[(piece,)]])
        return node

    def _absorb(self, node: Node | None, atom: Fragment, steady: set[Axis]) -> Node:
        bases = [base for interval in atom for base in range(*interval)]
        moving: list[Axis] = []
        for base in bases:
            after, before = (base, True), (base + 1, False)
            axis = next((x for x in (after, before) if node and x in node.axes), None)
            if axis is None:
                # It starts an interval, which is grown from the end that will be kept fixed.
                keeps_start = (base, False) in steady and base + 1 < self._length
                axis = after if keeps_start and len(bases) == len(atom) else before
                empty = self._add(Empty(((axis[0], axis[0]),)))
                node = empty if node is None else self._join([node, empty])
            moving.append(axis)
        assert node is not None
        rows = [row + (2 * stops - 1) * ((row, stops) in moving) for row, stops in node.axes]
        intervals = tuple(zip(rows[::2], rows[1::2], strict=True))
        moved = tuple(node.axes.index(axis) for axis in moving)
        arc = self._arc_number.get((bases[0], bases[-1]), -1)
        node = self._add(Absorb(intervals, (node,), moved, arc))
        return node if merged(intervals) == intervals else self._join([node])

    def _join(self, children: list[Node], canonical: bool = False) -> Node:
        intervals = sorted(interval for child in children for interval in child.intervals)
        return self._add(Join(merged(intervals), tuple(children), canonical))

    def _add(self, node: Node) -> Node:
        self.nodes.append(node)
        return node
