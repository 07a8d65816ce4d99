"""Top-down parsing of a structure by a table of split types.

Each class is closed under deleting arcs and bases. So if a split only trims the intervals of a
fragment, its children parse whenever the fragment does, and the first such split is as good as
any. Only splits that open a gap are searched, and only at the ends of crossing stems.

Sets of arcs are integers with a bit for each arc. An arc with one end outside a fragment does not
belong to it: its other end counts as a single base.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, chain
from operator import or_, xor

from rnapipe.model.structure import Pair, helices, knots
from rnapipe.pairwise.grammar.splits import GAP, Fragment, Interval, Split, SplitType, split_types
from rnapipe.support.errors import RnapipeError

# The splits of each fragment that is not atomic: one, or several of which the best must be found.
ParseTree = dict[Fragment, tuple[Split, ...]]

MAX_CROSSING_STEMS = 100  # bounds the depth and the time of the search


class Parser:
    def __init__(self, pairs: Sequence[Pair], length: int, table: tuple[str, ...]) -> None:
        self.root: Fragment = ((0, length),)
        self._mate = dict(pairs)
        ends = [0] * length
        for number, (i, j) in enumerate(pairs):
            ends[i] = ends[j] = 1 << number
        self._spanning = [0, *accumulate(ends, xor)]  # the arcs over each place between bases

        stems = helices(pairs, max_loop=length)
        crossing = set(chain.from_iterable(knots(pairs)))
        knotted = [stem for stem in stems if stem[0] in crossing]
        self.crossing_stems = len(knotted)
        if len(knotted) > MAX_CROSSING_STEMS:
            raise RnapipeError(
                f"the structure has {len(knotted)} crossing stems, "
                f"and at most {MAX_CROSSING_STEMS} can be parsed"
            )
        self._stem_ends, self._knot_ends = _ends(stems), _ends(knotted)
        self._canonical = {halves(stem) for stem in helices(pairs)}

        self._types: dict[tuple[int, bool], list[SplitType]] = {}
        for each in split_types(table):
            self._types.setdefault((each.degree, each.opens_gap), []).append(each)
        self._parsed: ParseTree = {}
        self._failed: set[Fragment] = set()

    def parse(self) -> ParseTree | None:
        """The parse tree, or None if the structure is outside the class."""
        # A type for the whole RNA alone is lost by trimming it, so there the search goes on.
        if self._parses(self.root) or self._opens(self.root, self._parsed):
            return self._parsed
        return None

    def parse_partly(self) -> ParseTree:
        """Splits that, between them, keep every set of arcs that is in the class."""
        tree: ParseTree = {}
        pending = [self.root]
        while pending:
            fragment = pending.pop()
            if fragment not in tree and not self._parses(fragment):
                trimming = self._trimming(fragment)
                tree[fragment] = (trimming,) if trimming else self._useful_splits(fragment)
                pending += [child for split in tree[fragment] for child in split.children]
        return self._parsed | tree

    def _parses(self, fragment: Fragment) -> bool:
        found: ParseTree = {}
        parent: dict[Fragment, Fragment] = {}
        pending = [fragment]
        while pending:
            current = pending.pop()
            if current in self._parsed or self._is_atomic(current):
                continue
            if current not in self._failed:
                if split := self._trimming(current):
                    found[current] = (split,)
                    children = split.children
                    parent |= dict.fromkeys(children, current)
                    pending += children
                    continue
                if self._opens(current, found):
                    continue
            self._failed.add(current)
            while current in parent:
                self._failed.add(current := parent[current])
            return False
        self._parsed |= found
        return True

    def _is_atomic(self, fragment: Fragment) -> bool:
        size = sum(stop - start for start, stop in fragment)
        return size <= 1 or (size == 2 and self._mate.get(fragment[0][0]) == fragment[-1][1] - 1)

    def _trimming(self, fragment: Fragment) -> Split | None:
        return next(self._splits(fragment, False, self._stem_ends), None)

    def _opens(self, fragment: Fragment, found: ParseTree) -> bool:
        for split in self._splits(fragment, True, self._knot_ends):
            if all(map(self._parses, split.children)):
                found[fragment] = (split,)
                return True
        return False

    def _useful_splits(self, fragment: Fragment) -> tuple[Split, ...]:
        """All splits, whatever arcs they break, but those that another is sure to match."""
        inside = ~self._leaving(fragment)
        ranked = [
            (
                inside & reduce(or_, map(self._leaving, split.children)),
                all(map(self._parses, split.children)),
                split,
            )
            for opens_gap in (False, True)
            for split in self._splits(fragment, opens_gap, self._knot_ends, keeping=0)
        ]
        ranked.sort(key=lambda each: (each[0].bit_count(), not each[1]))
        useful: list[Split] = []
        complete: list[int] = []
        for broken, parses, split in ranked:
            if all(known & ~broken for known in complete):
                useful.append(split)
                complete += [broken] if parses else []
        return tuple(useful)

    def _leaving(self, fragment: Iterable[Interval]) -> int:
        """The arcs with just one end in it."""
        return reduce(xor, (self._spanning[place] for interval in fragment for place in interval))

    def _splits(
        self, fragment: Fragment, opens_gap: bool, cuts: list[int], keeping: int = -1
    ) -> Iterator[Split]:
        """The splits that break none of the arcs in `keeping`, the cheapest types first."""
        keeping &= ~self._leaving(fragment)
        whole = (fragment[0][0], fragment[-1][1]) == self.root[0]
        for kind in self._types.get((len(fragment), opens_gap), ()):
            if whole or not kind.maximal:
                places = self._knot_ends if kind.canonical else cuts
                for pieces in self._place(kind, fragment, places, keeping, (), {}):
                    split = Split(kind, pieces)
                    if self._meets_constraints(split):
                        yield split

    def _place(
        self,
        kind: SplitType,
        legs: Fragment,
        cuts: list[int],
        keeping: int,
        pieces: tuple[Interval, ...],
        unclosed: dict[int, int],
    ) -> Iterator[tuple[Interval, ...]]:
        """Complete `pieces` within the remaining `legs`. `unclosed` has each child's open arcs."""
        symbol, *rest = kind.symbols[len(pieces) :]
        start, end = legs[0]
        if symbol.child == GAP:
            gap = (end, legs[1][0])
            yield from self._place(kind, legs[1:], cuts, keeping, (*pieces, gap), unclosed)
            return
        later = [each.child for each in rest]
        in_leg = rest[: later.index(GAP)] if GAP in later else rest
        stops: Iterable[int]
        if all(each.single for each in in_leg):
            stops = [end - len(in_leg)]
        elif symbol.single:
            stops = [start + 1] if start + 1 < end else []
        else:
            stops = cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]
        foreign = reduce(or_, (arcs for c, arcs in unclosed.items() if c != symbol.child), 0)
        for stop in stops:
            arcs = keeping & (self._spanning[start] ^ self._spanning[stop])
            if stop <= start or arcs & foreign or (symbol.single and stop > start + 1):
                return
            arcs ^= unclosed.get(symbol.child, 0)
            if arcs and symbol.child not in later:
                continue
            longer = (*pieces, (start, stop))
            if rest:
                remaining, opened = ((stop, end), *legs[1:]), unclosed | {symbol.child: arcs}
                yield from self._place(kind, remaining, cuts, keeping, longer, opened)
            else:
                yield longer

    def _meets_constraints(self, split: Split) -> bool:
        children = dict(zip(split.type.children, split.children, strict=True))
        return all(
            self._is_atomic(children[child]) if single else children[child] in self._canonical
            for child, single, canonical in split.type.symbols
            if single or canonical
        )


def halves(stem: Sequence[Pair]) -> Fragment:
    """The two strands of a stem whose pairs go from the outside in."""
    return (stem[0][0], stem[-1][0] + 1), (stem[-1][1], stem[0][1] + 1)


def _ends(stems: Iterable[Sequence[Pair]]) -> list[int]:
    return sorted({place for stem in stems for half in halves(stem) for place in half})
