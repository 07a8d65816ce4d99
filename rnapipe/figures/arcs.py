"""Arc diagrams: base pairs as arcs above and below a ruler of columns."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.patches import Circle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from rnapipe.figures.sheet import MARGIN, Sheet
from rnapipe.figures.style import FAINT, INK, MUTED, WIDTH
from rnapipe.model.structure import Pair

_TALLEST = 64  # points
_RULER = 11
_BADGE = 5.5
_HALF_CIRCLE = Path.arc(0, 180)


class Arcs(NamedTuple):
    """One side of the ruler."""

    colours: Mapping[Pair, str]
    badges: Mapping[Pair, str] = {}  # a label at the top of an arc


def draw_arcs(sheet: Sheet, columns: int, above: Arcs, below: Arcs) -> None:
    step = (WIDTH - 2 * MARGIN) / columns
    radii = [max((j - i for i, j in side.colours), default=0) * step / 2 for side in (above, below)]
    squash = min(1, _TALLEST / max(*radii, 1))
    top = sheet.y + _BADGE + radii[0] * squash
    _draw_side(sheet, above, step, top, -squash)
    _draw_ruler(sheet, columns, step, top)
    _draw_side(sheet, below, step, top + _RULER, squash)
    sheet.y = top + _RULER + radii[1] * squash + _BADGE + 4


def _draw_side(sheet: Sheet, side: Arcs, step: float, foot: float, rise: float) -> None:
    def centre_and_radius(i: int, j: int) -> tuple[float, float]:
        return MARGIN + (i + j + 1) * step / 2, (j - i) * step / 2

    def arc(pair: Pair) -> Path:
        centre, radius = centre_and_radius(*pair)
        shape = Affine2D().scale(radius, radius * rise).translate(centre, foot)
        return shape.transform_path(_HALF_CIRCLE)

    width = min(max(0.6 * step * abs(rise), 0.4), 1.6)
    for colour in sorted(set(side.colours.values()), key=lambda each: (each != FAINT, each)):
        arcs = [arc(pair) for pair, its in side.colours.items() if its == colour]
        sheet.lines(arcs, colour, width)
    for pair, text in side.badges.items():
        x, radius = centre_and_radius(*pair)
        y = foot + rise / abs(rise) * max(radius * abs(rise), _BADGE + 1)
        sheet.add(Circle((x, y), _BADGE, fc="white", ec=side.colours[pair], lw=1, zorder=2))
        sheet.text(x, y + 2.3, text, size=6.5, ha="center", color=INK)


def _draw_ruler(sheet: Sheet, columns: int, step: float, top: float) -> None:
    sheet.boxes([(MARGIN, top, columns * step, _RULER)], "#F1F1F1")
    for column in _ticks(columns):
        x = MARGIN + (column - 0.5) * step
        sheet.text(x, top + 7.9, str(column), size=6.5, ha="center", color=MUTED)
    for x, end, align in ((MARGIN + 2, "5′", "left"), (WIDTH - MARGIN - 2, "3′", "right")):
        sheet.text(x, top + 7.9, end, size=6.5, ha=align, color=MUTED)


def _ticks(columns: int) -> Sequence[int]:
    ticks = MaxNLocator(10, steps=[1, 2, 5, 10], integer=True).tick_values(0, columns)
    return [int(tick) for tick in ticks if 0.04 < tick / columns < 0.96]
