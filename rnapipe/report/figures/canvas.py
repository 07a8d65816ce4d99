"""A figure that is filled from the top down, and measured in points."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from rnapipe.report.figures.style import FAINT, INK, MUTED, WIDTH, label

Box = tuple[float, float, float, float]  # left, top, width, height

MARGIN = 6
DOT = " · "
_LINE = 112  # letters of a heading's details
_LETTER = 0.55  # the mean width of one, for its size


class Sheet:
    def __init__(self) -> None:
        self.y = float(MARGIN)  # how far down it is filled
        self.width = float(WIDTH)  # which a large drawing may raise
        self._figure, self._points = Figure(), Affine2D()

    def add(self, artist: Artist) -> None:
        artist.set_transform(self._points + self._figure.transFigure)
        self._figure.add_artist(artist)

    def text(self, x: float, baseline: float, text: str, color: str = INK, **style: Any) -> None:
        self.add(Text(x, baseline, text, color=color, zorder=3, **style))

    def boxes(self, boxes: Sequence[Box], colour: str) -> None:
        outlines = [
            Path([(x, y), (x + w, y), (x + w, y + h), (x, y + h), (x, y)], closed=True)
            for x, y, w, h in boxes
        ]
        self.shapes(outlines, colour)

    def shapes(self, outlines: Sequence[Path], colour: str) -> None:
        if outlines:
            self.add(PathPatch(Path.make_compound_path(*outlines), facecolor=colour, linewidth=0))

    def lines(
        self,
        paths: Sequence[Path],
        colour: str,
        width: float,
        ends: Literal["butt", "round"] = "butt",
    ) -> None:
        if paths:
            compound = Path.make_compound_path(*paths)
            self.add(
                PathPatch(
                    compound,
                    fill=False,
                    edgecolor=colour,
                    linewidth=width,
                    capstyle=ends,
                    joinstyle="round",
                )
            )

    def heading(self, title: str, details: str) -> None:
        """Write a title, and details with DOT between them. A line breaks only there."""
        self.text(MARGIN, self.y + 9, label(title, 70), size=10, weight="bold")
        lines: list[str] = []
        for part in (label(each, _LINE) for each in details.split(DOT)):
            fits = lines and len(lines[-1] + DOT + part) <= _LINE
            lines.append(lines.pop() + DOT + part if fits else part)
        for number, line in enumerate(lines):
            self.text(MARGIN, self.y + 21 + 10 * number, line, color=MUTED)
        self.y += 20 + 10 * len(lines)

    def legend(self, colours: Mapping[str, str], x: float = MARGIN) -> None:
        for text, colour in colours.items():
            self.boxes([(x, self.y, 7, 7)], FAINT if colour == "white" else colour)
            self.boxes([(x + 0.6, self.y + 0.6, 5.8, 5.8)] * (colour == "white"), colour)
            self.text(x + 10, self.y + 6.2, text, size=7, color=MUTED)
            x += 22 + 7 * _LETTER * len(text)
        self.y += 12

    def finish(self) -> Figure:
        height = self.y + MARGIN
        self._figure.set_size_inches(self.width / 72, height / 72)
        self._points.scale(1 / self.width, -1 / height).translate(0, 1)
        return self._figure
