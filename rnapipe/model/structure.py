"""Structures as sets of base pairs (0-based, i < j), and their bracket notations."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import chain, combinations
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.support.errors import RnapipeError

Pair = tuple[int, int]

_LETTERS = [up + low for up, low in zip(ascii_uppercase, ascii_lowercase, strict=True)]
_DOT_BRACKET = ["()", "[]", "{}", "<>", *_LETTERS]
_WUSS = ["<>", *_LETTERS]
_OPENER = {closer: opener for opener, closer in map(tuple, _DOT_BRACKET)}
_UNPAIRED = ".,:_-~"
_LONG_RANGE = 100  # bases


def parse_brackets(structure: str) -> list[Pair]:
    """The sorted pairs of a dot-bracket or WUSS string."""
    waiting: dict[str, list[int]] = {opener: [] for opener in _OPENER.values()}
    pairs = []
    for position, symbol in enumerate(structure):
        if symbol in waiting:
            waiting[symbol].append(position)
        elif symbol in _OPENER:
            if not waiting[_OPENER[symbol]]:
                raise RnapipeError(f"{symbol!r} at position {position + 1} closes nothing")
            pairs.append((waiting[_OPENER[symbol]].pop(), position))
        elif symbol not in _UNPAIRED:
            raise RnapipeError(f"{symbol!r} at position {position + 1} is not a structure symbol")
    for symbol, positions in waiting.items():
        if positions:
            raise RnapipeError(f"{symbol!r} at position {positions[-1] + 1} is never closed")
    return sorted(pairs)


def dot_bracket(pairs: Iterable[Pair], length: int) -> str:
    """Dot-bracket notation, with `[]`, `{}`, `<>` and then letters for crossing pairs."""
    return _render(pairs, length, _DOT_BRACKET)


def wuss(pairs: Iterable[Pair], length: int) -> str:
    """WUSS notation: `<>` for nested pairs, and `Aa`, `Bb`, ... for those that cross them."""
    return _render(pairs, length, _WUSS)


def cross(p: Pair, q: Pair) -> bool:
    return p[0] < q[0] < p[1] < q[1] or q[0] < p[0] < q[1] < p[1]


def partners(pairs: Ints, length: int) -> Ints:
    """The partner of each base, or -1. No base may be in two of the (pairs, 2)."""
    partner = np.full(length, -1)
    partner[pairs] = pairs[:, ::-1]
    return partner


def helices(pairs: Iterable[Pair], max_loop: int = 0) -> list[list[Pair]]:
    """Runs of pairs, from the outside in, in 5' order.

    A helix goes on across a bulge or internal loop of up to `max_loop` unpaired bases a side.
    """
    ordered = sorted(pairs)
    rank = {end: r for r, end in enumerate(sorted(end for pair in ordered for end in pair))}
    runs: list[list[Pair]] = []
    for i, j in ordered:
        if runs:
            k, l = runs[-1][-1]
            adjacent = rank[i] == rank[k] + 1 and rank[j] == rank[l] - 1
            if adjacent and max(i - k, l - j) <= max_loop + 1:
                runs[-1].append((i, j))
                continue
        runs.append([(i, j)])
    return runs


def knots(pairs: Iterable[Pair]) -> list[list[Pair]]:
    """The groups of pairs that are linked by crossing, each sorted, in 5' order."""
    groups: list[list[list[Pair]]] = []
    for helix in helices(pairs):
        linked = [g for g in groups if any(cross(helix[0], other[0]) for other in g)]
        groups = [group for group in groups if group not in linked]
        groups.append([helix, *chain.from_iterable(linked)])
    return sorted(sorted(chain.from_iterable(group)) for group in groups if len(group) > 1)


def nested_part(pairs: Iterable[Pair]) -> list[Pair]:
    """The most pairs that can be kept with none crossing. No base may be in two pairs."""
    stems = sorted(helices(pairs), key=lambda stem: stem[0][1])
    within: list[list[Pair]] = []  # the best under each stem, the stem included

    def side_by_side(start: int, count: int) -> list[Pair]:
        best: list[list[Pair]] = [[]]
        for stem, kept in zip(stems[:count], within, strict=False):
            before = bisect_left(stems, stem[0][0], key=lambda other: other[0][1])
            best.append(max(best[-1], best[before] + kept if stem[0][0] > start else [], key=len))
        return best[-1]

    for count, stem in enumerate(stems):
        within.append(stem + side_by_side(stem[0][0], count))
    return sorted(side_by_side(-1, len(stems)))


def knot_type(pairs: Sequence[Pair], length: float) -> str:
    """The shape of a knot's crossing pairs, which cover `length` bases."""
    stems = [stem[0] for stem in helices(pairs, max_loop=max(j for _, j in pairs))]
    crossings = sum(cross(p, q) for p, q in combinations(stems, 2))
    if len(stems) == 2:
        return "long-range" if length > _LONG_RANGE else "H-type"
    if len(stems) == 3 and crossings == 2 and stems[0][1] < stems[2][0]:
        return "kissing-loops"
    return "complex"


def smallest_d(pairs: Sequence[Pair]) -> int:
    """The least d for which the pairs are d-crossing. Pairs that share a base cross."""
    arcs, widest = np.array(pairs).reshape(-1, 2), 0
    for i, j in pairs:
        crossed = arcs[(i <= arcs[:, 0]) & (arcs[:, 0] <= j) & (j <= arcs[:, 1])]
        widest = max(widest, int((crossed - (i, j)).max()))
    return widest + 1


def span(pairs: Sequence[Pair]) -> tuple[int, int]:
    """The half-open interval that the pairs cover."""
    return min(i for i, _ in pairs), max(j for _, j in pairs) + 1


def _render(pairs: Iterable[Pair], length: int, brackets: Sequence[str]) -> str:
    pages: list[list[Pair]] = [[] for _ in brackets]
    symbols = ["."] * length
    for helix in helices(pairs):
        for page, (opener, closer) in zip(pages, map(tuple, brackets), strict=True):
            if not any(cross(helix[0], other) for other in page):
                page.append(helix[0])
                for i, j in helix:
                    symbols[i], symbols[j] = opener, closer
                break
        else:
            raise RnapipeError(f"the structure needs more than {len(brackets)} kinds of bracket")
    return "".join(symbols)
