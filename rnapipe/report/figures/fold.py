"""A structure in two dimensions, as stems and loops."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.path import Path

from rnapipe.model.arrays import Floats
from rnapipe.model.structure import Pair, helices
from rnapipe.report.figures.canvas import MARGIN, Sheet
from rnapipe.report.figures.layout import RADIUS, Layout, lay_out
from rnapipe.report.figures.style import BELOW, FAINT, FILLS, INK, MUTED, REACTIVE, WIDTH
from rnapipe.report.folds import Fold

_LARGEST_STEP, _TALLEST = 13, 720  # points
_SMALLEST_STEP = 7.5  # points, for letters of 4; below this it is the figure that grows
_BORDER = 3.0  # steps, for the labels
_PAIRS = FILLS | {"conserved": "#9A9A9A"}
_CONSERVATION = {
    "base in all sequences": (1.0, "#3D3D3D"),
    "in 75 %": (0.75, "#CFCFCF"),
    "in fewer": (0.0, "white"),
}
_DIRECTIONS = np.array([(np.cos(x), np.sin(x)) for x in np.arange(16) * np.pi / 8])
_ALONG = np.linspace(0, 1, 40)[:, None]
_BEZIER = np.hstack(
    [(1 - _ALONG) ** 3, 3 * _ALONG * (1 - _ALONG) ** 2, 3 * _ALONG**2 * (1 - _ALONG), _ALONG**3]
)


def draw_fold(fold: Fold, heading: tuple[str, str]) -> Figure:
    sheet, layout = Sheet(), _turned_to_fit(lay_out(len(fold.molecule), fold.molecule.pairs))
    sheet.heading(*heading)
    joined = helices(layout.joined, max_loop=2)
    links = [_link(layout.points, helix) for helix in joined]
    drawing = _Drawing(
        sheet, fold, layout, np.vstack([*links, *layout.bends.values(), layout.points])
    )
    drawing.crossing_helices(joined, links)
    drawing.backbone()
    drawing.pairs()
    drawing.bases()
    drawing.labels(links, joined)
    sheet.y = drawing.bottom
    if fold.kinds:
        sheet.legend(
            {f"{kind} pair" if kind == "compensatory" else kind: x for kind, x in _PAIRS.items()}
        )
    fills = {text: colour for text, (_, colour) in _CONSERVATION.items() if fold.conservation}
    fills |= {text: colour for text, (_, colour) in REACTIVE.items() if fold.molecule.reactivities}
    fills |= {"crossing helix": BELOW} if joined else {}
    sheet.legend(fills)
    return sheet.finish()


def _step_for(points: Floats) -> float:
    """The length of a step of the backbone with which these points fit the page."""
    size = np.ptp(points, axis=0) + 2 * _BORDER
    return float(min(_LARGEST_STEP, *((WIDTH - 2 * MARGIN, _TALLEST) / size)))


def _turned_to_fit(layout: Layout) -> Layout:
    """A long fold is turned to the angle at which it can be drawn largest."""
    if _step_for(layout.points) >= _SMALLEST_STEP:
        return layout
    turns = (np.array([(x, y), (-y, x)]) for x, y in _DIRECTIONS[[0, -1, -2, -3, -4, 1, 2, 3]])
    turn = max(turns, key=lambda each: _step_for(layout.points @ each))
    bends = {base: bend @ turn for base, bend in layout.bends.items()}
    return layout._replace(points=layout.points @ turn, bends=bends)


def _link(points: Floats, helix: Sequence[Pair]) -> Floats:
    """A curve between the middles of the two strands, short, smooth and clear of the bases."""
    ends = points[list(helix[len(helix) // 2])]
    reach = np.hypot(*(ends[1] - ends[0]))
    exits = [_DIRECTIONS[np.argsort(-_room(points, end + _DIRECTIONS))[:12:2]] for end in ends]
    curves = [
        _BEZIER
        @ np.array([ends[0] + 0.6 * a, ends[0] + swing * a, ends[1] + swing * b, ends[1] + 0.6 * b])
        for a, b, swing in product(*exits, (2 + reach / 6, 4 + reach / 2))
    ]

    def cost(curve: Floats) -> float:
        steps = np.diff(curve @ (1, 1j))
        sharpest = np.abs(np.angle(steps[1:] / steps[:-1])).max()
        return float(
            np.abs(steps).sum() * (1 + sharpest + 8 * (_room(points, curve[1:-1]) < 0.9).mean())
        )

    return min(curves, key=cost)


def _room(taken: Floats, places: Floats) -> Floats:
    """The distance from each place to the nearest that is taken."""
    return np.hypot(*(places[:, None] - taken).T).min(axis=0)


class _Drawing:
    def __init__(self, sheet: Sheet, fold: Fold, layout: Layout, extent: Floats) -> None:
        self._sheet, self._fold, self._layout, self._taken = sheet, fold, layout, extent
        low, high = extent.min(axis=0) - _BORDER, extent.max(axis=0) + _BORDER
        self._step = max(_step_for(extent), _SMALLEST_STEP)
        sheet.width = max(WIDTH, self._step * (high[0] - low[0]) + 2 * MARGIN)
        self._origin = np.array(
            [sheet.width / 2 - self._step * (low[0] + high[0]) / 2, sheet.y + self._step * high[1]]
        )
        self.bottom = sheet.y + self._step * (high[1] - low[1])

    def crossing_helices(self, joined: Sequence[Sequence[Pair]], links: Sequence[Floats]) -> None:
        """Each strand is outlined, and its bases are ringed in the colours of their pairs."""
        points = self._layout.points
        strands = [
            points[min(side) : max(side) + 1]
            for helix in joined
            for side in zip(*helix, strict=True)
        ]
        strands = [np.vstack([strand, strand[-1]]) for strand in strands]  # a lone base gets a dot
        self._lines(strands, BELOW, 1.5)
        self._lines(strands, "white", 1.25)
        self._lines(links, BELOW, 0.16)
        for kind, colour in _PAIRS.items():
            ends = [
                end
                for pair in self._layout.joined
                if self._fold.kinds.get(pair) == kind
                for end in pair
            ]
            self._discs(points[ends], 0.6, colour)

    def backbone(self) -> None:
        points, bends = self._layout.points, self._layout.bends
        self._lines([bends.get(i, points[i : i + 2]) for i in range(len(points) - 1)], FAINT, 0.09)

    def pairs(self) -> None:
        beside = sorted(set(self._fold.molecule.pairs) - set(self._layout.joined))
        for kind, colour in _PAIRS.items():
            own = (pair for pair in beside if self._fold.kinds.get(pair, "conserved") == kind)
            self._lines(
                [self._layout.points[list(pair)] for pair in own],
                colour,
                0.2 if kind == "conserved" else 0.45,
            )

    def bases(self) -> None:
        points, molecule = self._layout.points, self._fold.molecule
        reactivities = np.array(molecule.reactivities or [None] * len(molecule), float)
        for least, colour in REACTIVE.values():
            self._discs(points[reactivities >= least], RADIUS + 0.13, colour)
        shares = np.array(self._fold.conservation or np.zeros(len(molecule)))
        self._discs(points, RADIUS, FAINT)
        for least, colour in reversed(_CONSERVATION.values()):
            self._discs(points[shares >= least], RADIUS - 0.04 * (least == 0), colour)
        for point, base, share in zip(points, molecule.sequence, shares, strict=True):
            self._text(point, base, 0.56 * self._step, "white" if share == 1 else INK)

    def labels(self, links: Sequence[Floats], joined: Sequence[Sequence[Pair]]) -> None:
        points, numbers, size = self._layout.points, self._fold.numbers, max(0.5 * self._step, 4.5)
        self._beside(points[0], "5′", 1.5 * size, INK, tick=False)
        self._beside(points[-1], "3′", 1.5 * size, INK, tick=False)
        for number in sorted(set(self._fold.helices.values())):
            own = sorted(pair for pair, its in self._fold.helices.items() if its == number)
            linked = (link for link, helix in zip(links, joined, strict=True) if own[0] in helix)
            place = next((link[len(link) // 2] for link in linked), None)
            anchors = points[list(own[len(own) // 2])] if place is None else [place]
            self._beside(np.array(anchors), f"H{number}", 1.2 * size, INK, tick=False)
        every = 10 if len(points) < 200 else 20
        for point, number in zip(points, numbers, strict=True):
            if number % every == 0:
                self._beside(point, str(number), size, MUTED, tick=True)

    def _beside(self, anchors: Floats, text: str, size: float, colour: str, tick: bool) -> None:
        """Write a label where there is most room. A number is left out if there is none."""
        half = np.array([0.32 * len(text), 0.45]) * size / self._step
        starts = np.repeat(np.atleast_2d(anchors), len(_DIRECTIONS), axis=0)
        directions = np.resize(_DIRECTIONS, starts.shape)
        centres = starts + directions * (half + (1.1 if tick else 0.75))
        spots = centres[:, None] + np.linspace(-1, 1, 5)[:, None] * (half[0], 0)
        room = _room(self._taken, spots.reshape(-1, 2)).reshape(len(starts), -1).min(axis=1)
        best = (room + _room(self._taken, starts + 0.9 * directions)).argmax()
        if tick and room[best] < RADIUS + half[1]:
            return
        self._lines([starts[best] + np.outer([0.55, 0.95], directions[best])] * tick, MUTED, 0.05)
        self._text(centres[best], text, size, colour, weight="normal" if tick else "bold")
        self._taken = np.vstack([self._taken, spots[best]])

    def _placed(self, points: Floats) -> Floats:
        return self._origin + points * (self._step, -self._step)

    def _lines(self, lines: Sequence[Floats], colour: str, width: float) -> None:
        self._sheet.lines(
            [Path(self._placed(x)) for x in lines], colour, width * self._step, "round"
        )

    def _discs(self, points: Floats, radius: float, colour: str) -> None:
        self._sheet.shapes(
            [Path.circle(x, radius * self._step) for x in self._placed(points)], colour
        )

    def _text(self, point: Floats, text: str, size: float, colour: str, **style: str) -> None:
        x, y = self._placed(point)
        self._sheet.text(x, y + 0.36 * size, text, colour, size=size, ha="center", **style)
