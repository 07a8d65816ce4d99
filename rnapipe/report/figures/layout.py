"""Where the bases of a fold lie in the plane. The unit is a step of the backbone, and y is up.

An H-type knot has its stems stacked. Its one unbroken strand is the middle column, so that neither
loop crosses anything. Any other structure is laid out as its nested part, by RNApuzzler.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import RNA

from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.structure import Pair, dot_bracket, helices, knots, nested_part

RADIUS = 0.4  # of a base

_ACROSS = 1.4  # a pair
_PUZZLER_STEP = 25
_SHORTEST_HAIRPIN = 3  # RNApuzzler crashes on an empty one
_NUDGES = 300
_BULGE = 0.35
_LONGEST_HINGE = 12  # bases between two stems that are still drawn as stacked
_CORNER = 1.1  # how far a loop rises above the stem that it enters


class Layout(NamedTuple):
    points: Floats  # (bases, 2)
    joined: list[Pair]  # the pairs whose bases are not side by side
    bends: dict[int, Floats]  # the backbone from a base to the next, where it is not straight

    @property
    def overlaps(self) -> bool:
        return len(_closer_than(2 * RADIUS, self.points)[0]) > 0


def lay_out(length: int, pairs: Sequence[Pair]) -> Layout:
    """No two bases overlap."""
    for stretch in (1.05, 1.5, 2.2) if (stems := _two_stems(pairs)) else ():
        if not (stacked := _stacked(length, pairs, stems, stretch)).overlaps:
            return stacked
    nested = nested_part(pairs)
    layout = Layout(_puzzled(0, length, nested), sorted(set(pairs) - set(nested)), {})
    if layout.overlaps:
        angles = np.linspace(np.pi, -np.pi, length + 2)[1:-1]
        circle = np.column_stack([np.sin(angles), np.cos(angles)]) * (length + 4) / (2 * np.pi)
        return Layout(circle * (-1, 1), [], {})
    return layout


def _two_stems(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """The stems of an H-type knot that is the only knot, and lies in no loop; or else none."""
    crossing = set(chain.from_iterable(knots(pairs)))
    stems = [stem for stem in helices(pairs, max_loop=_LONGEST_HINGE) if stem[0] in crossing]
    if len(stems) != 2:
        return []
    (start, _), (_, end) = stems[0][0], stems[1][0]
    hinge = range(stems[1][-1][0] + 1, stems[0][-1][1])
    if len(hinge) > _LONGEST_HINGE or any(i in hinge or i < start < end < j for i, j in pairs):
        return []
    return stems


def _puzzled(start: int, stop: int, nested: Sequence[Pair]) -> Floats:
    """The exterior loop runs from 0 along the x axis, and the helices rise from it."""
    inside = [(i - start, j - start) for i, j in nested if start <= i and j < stop]
    if not inside:
        return np.column_stack([np.arange(stop - start, dtype=float), np.zeros(stop - start)])
    padded, real = ".", []
    closing = dict(inside)
    for position, symbol in enumerate(dot_bracket(inside, stop - start)):
        real.append(len(padded))
        loop = closing.get(position, stop) - position - 1
        empty = position in closing and loop < _SHORTEST_HAIRPIN and position + 1 not in closing
        padded += symbol + "." * (_SHORTEST_HAIRPIN - loop) * empty
    previous, RNA.cvar.rna_plot_type = RNA.cvar.rna_plot_type, RNA.PLOT_TYPE_PUZZLER
    try:
        found = RNA.get_xy_coordinates(f"{padded}.")
    finally:
        RNA.cvar.rna_plot_type = previous
    points = np.array([(found.get(index).X, found.get(index).Y) for index in real])
    points = _eased(points / _PUZZLER_STEP)
    return points - points[0]


def _eased(points: Floats) -> Floats:
    """RNApuzzler keeps loops apart, but may crowd the bases within one. Those are nudged."""
    i, j = _closer_than(3.0, points)
    for _ in range(_NUDGES):
        apart = points[j] - points[i] + 1e-6
        distances = np.hypot(*apart.T)
        if (distances > 2.1 * RADIUS).all():
            break
        push = apart * (np.maximum(2.3 * RADIUS - distances, 0) / distances / 4)[:, None]
        np.add.at(points, np.append(i, j), np.vstack([-push, push]))
    return points


def _closer_than(limit: float, points: Floats) -> tuple[Ints, ...]:
    distances = np.hypot(*(np.subtract.outer(axis, axis) for axis in points.T))
    return np.nonzero(np.triu(~(distances >= limit), 1))


def _stacked(length: int, pairs: Sequence[Pair], stems: list[list[Pair]], stretch: float) -> Layout:
    (lower, upper), layout = stems, Layout(np.zeros((length, 2)), [], {})
    points, rest = layout.points, sorted(set(pairs) - {*lower, *upper})
    _place_stem(points, lower, (-_ACROSS, 0), 0, -1)
    _place_stem(points, upper, (0, _ACROSS), lower[-1][1] - upper[-1][0], 1)
    for base in range(upper[-1][0] + 1, lower[-1][1]):
        points[base] = 0, lower[-1][1] - base
    for before, after, way in ((lower[-1][0], upper[0][0], 1), (lower[0][1], upper[-1][1], -1)):
        flat = _puzzled(before + 1, after, rest)
        near, far = points[[before, after][::way]]
        needed = stretch * (flat[-1, 0] + 2 if len(flat) else 0)
        route = (near + way * _loop_route(way * (far - near), needed))[::way]
        _bend(layout, flat, (before, after), rest, route, way)
    head, tail = _puzzled(0, lower[0][0], rest), _puzzled(upper[0][1] + 1, length, rest)
    points[: len(head)] = (head - head[-1:]) * (1, -1) + points[len(head)] - (0.7, 1)
    points[length - len(tail) :] = tail + points[upper[0][1]] + (0.7, 1)
    return layout


def _place_stem(
    points: Floats, stem: list[Pair], x: tuple[float, float], y: float, way: int
) -> None:
    """Place a stem from its innermost pair on. The shorter side of a bulge is stretched."""
    points[list(stem[-1])] = (x[0], y), (x[1], y)
    for inner, outer in pairwise(reversed(stem)):
        rise = way * max(inner[0] - outer[0], outer[1] - inner[1])
        for side, step in enumerate((-1, 1)):
            bases = np.arange(inner[side], outer[side] + step, step)
            points[bases[1:], 0] = x[side] + step * _BULGE * (bases[1:] != outer[side])
            points[bases, 1] = np.linspace(y, y + rise, len(bases))
        y += rise


def _loop_route(end: Floats, length: float) -> Floats:
    """A route of at least this length from the origin around the left, and down onto `end`."""
    turn, quarter = np.linspace(0, np.pi, 60), np.linspace(0, np.pi / 2, 12)[1:]
    width, height = 1.2, end[1] + _CORNER
    while True:
        side = np.column_stack([-width * np.sin(turn), height / 2 * (1 - np.cos(turn))])
        corner = np.column_stack(
            [end[0] * np.sin(quarter), height + _CORNER * (np.cos(quarter) - 1)]
        )
        route = np.vstack([side, corner, end])
        if _distances(route)[-1] >= length:
            return route
        width += 0.1
        height = max(height, 1.5 * width)


def _distances(route: Floats) -> Floats:
    return np.append(0, np.hypot(*np.diff(route, axis=0).T).cumsum())


def _bend(
    layout: Layout, flat: Floats, ends: Pair, nested: Sequence[Pair], route: Floats, side: int
) -> None:
    """Lay the exterior loop of `flat` along the route. Its helices point outward, unbent."""
    distances, (before, after) = _distances(route), ends
    scale = distances[-1] / (flat[-1, 0] + 2 if len(flat) else 1)

    def at(along: Floats) -> Floats:
        return np.column_stack([np.interp(along, distances, axis) for axis in route.T])

    closing, base, reached = dict(nested), before + 1, 0.0
    while base < after:
        last = closing.get(base, base)
        part = flat[base - before - 1 : last - before]
        middle = (part[0, 0] + part[-1, 0]) / 2
        along, half = (middle + 1) * scale, middle - part[0, 0]
        behind, centre, ahead = at(along + np.array([-0.7, 0, 0.7]))
        forward = (ahead - behind) / np.hypot(*(ahead - behind))
        outward = side * np.array([-forward[1], forward[0]])
        layout.points[base : last + 1] = centre + (part - (middle, 0)) @ np.array(
            [forward, outward]
        )
        layout.bends[base - 1] = at(np.linspace(reached, along - half, 12))
        base, reached = last + 1, along + half
    layout.bends[after - 1] = at(np.linspace(reached, distances[-1], 30))
