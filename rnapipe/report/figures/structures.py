"""The figure of a knot in its alignment, and that of two aligned RNAs."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from matplotlib.figure import Figure

from rnapipe.model.alphabet import GAP
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.structure import Pair, nested_part
from rnapipe.report.figures.alignment import SKIPPED, Rows, draw_rows
from rnapipe.report.figures.arcs import Arcs, draw_arcs
from rnapipe.report.figures.canvas import MARGIN, Sheet
from rnapipe.report.figures.style import ABOVE, BELOW, FAINT, MUTED, REACTIVE, WIDTH, label
from rnapipe.stages.evidence.changes import KINDS

_MOST_ROWS = 16
_WHOLE_UP_TO = 170  # columns; of a longer knot only the strands are shown
_COMMON = 0.25  # the share of the rows that an insertion needs, to be shown
_CONTEXT = 4  # columns on each side
_BAR = 18  # points, for a reactivity of 2 or more


def knot_colours(pairs: Collection[Pair], knot: Collection[Pair]) -> dict[Pair, str]:
    nested = set(nested_part(pairs))
    return {p: (ABOVE if p in nested else BELOW) if p in knot else FAINT for p in pairs}


def draw_knot(
    alignment: MultipleAlignment,
    helix_of: Mapping[Pair, int],
    knot: Sequence[Pair],
    heading: tuple[str, str],
    reactivities: Mapping[int, float] | None = None,
) -> Figure:
    """`helix_of` has all consensus pairs, `knot` those of this knot, and `reactivities` columns."""
    sheet, colours, nested = Sheet(), knot_colours(helix_of, knot), set(nested_part(helix_of))
    crossing = set(helix_of) - nested
    sheet.heading(*heading)
    stems = [list(stem) for _, stem in groupby(sorted(knot), helix_of.get)]
    badges = {stem[len(stem) // 2]: str(helix_of[stem[0]]) for stem in stems}
    common = _common_columns(alignment, helix_of)
    draw_arcs(sheet, common, *(Arcs(colours, badges).only(side) for side in (nested, crossing)))
    legend = {"the knot's nested helices": ABOVE, "its crossing helices": BELOW}
    legend |= {"other helices": FAINT} if len(knot) < len(helix_of) else {}
    if reactivities:
        _draw_reactivities(sheet, [reactivities.get(column, 0) for column in common])
        legend |= {text: colour for text, (_, colour) in REACTIVE.items()}
    sheet.legend(legend)
    sheet.y += 6
    columns = _around(knot, common)
    in_view = {pair: colour for pair, colour in colours.items() if set(pair) <= set(columns)}
    rows = Rows.of(alignment, in_view).sample(_MOST_ROWS, [c for p in knot for c in p])
    draw_rows(sheet, rows, columns, in_view)
    notes = []
    if len(rows.names) < len(alignment.names):
        notes.append(f"A sample of {len(rows.names)} of the {len(alignment.names)} sequences.")
    if len(common) < alignment.width:
        notes.append(f"Insertions in under {_COMMON:.0%} of the sequences are left out.")
    if notes:
        sheet.text(MARGIN, sheet.y + 6, " ".join(notes), MUTED, size=7)
        sheet.y += 9
    return sheet.finish()


def draw_pair(
    alignment: MultipleAlignment,
    structures: Sequence[Sequence[Pair]],
    matched: Sequence[Pair],
    details: str,
) -> Figure:
    """The first RNA's pairs go above the ruler, and the second's below. All are in columns."""
    sheet, (a, b), colours = Sheet(), alignment.names, knot_colours(matched, set(matched))
    sheet.heading(f"{label(a, 27)} (above) and {label(b, 27)} (below)", details)
    sides = (Arcs({pair: colours.get(pair, FAINT) for pair in pairs}) for pairs in structures)
    draw_arcs(sheet, range(alignment.width), *sides)
    sheet.legend({"matched pairs": ABOVE, "matched, and crossing those": BELOW, "unmatched": FAINT})
    sheet.y += 6
    rows = Rows.of(alignment, matched)
    # Neither of two rows is the commoner, so a change belongs to both.
    changed = (rows.kinds <= KINDS.index("compensatory")).all(axis=0)
    rows.kinds[:, changed] = rows.kinds[:, changed].max(axis=0)
    draw_rows(sheet, rows, range(alignment.width), colours)
    return sheet.finish()


def _draw_reactivities(sheet: Sheet, values: Sequence[float]) -> None:
    """Draw reactivities as bars under the columns of the ruler."""
    step, sheet.y = (WIDTH - 2 * MARGIN) / len(values), sheet.y + _BAR
    heights = (_BAR * min(value / 2, 1) for value in values)
    bars = [(MARGIN + k * step, sheet.y - h, 0.85 * step, h) for k, h in enumerate(heights)]
    for least, colour in ((0, FAINT), *REACTIVE.values()):
        sheet.boxes([bar for bar, x in zip(bars, values, strict=True) if x >= least], colour)
    sheet.y += 5


def _common_columns(alignment: MultipleAlignment, pairs: Collection[Pair]) -> list[int]:
    """The first row, which in a screen is the reference, keeps all its bases."""
    present = alignment.codes() != GAP
    common = present[0] | (present.mean(axis=0) >= _COMMON)
    common[[column for pair in pairs for column in pair]] = True
    return common.nonzero()[0].tolist()


def _around(knot: Sequence[Pair], columns: Sequence[int]) -> list[int]:
    ends = [bisect_left(columns, end) for pair in knot for end in pair]
    whole = range(max(min(ends) - _CONTEXT, 0), min(max(ends) + _CONTEXT + 1, len(columns)))
    near = {end + step for end in ends for step in range(-_CONTEXT, _CONTEXT + 1)}
    runs = groupby(whole, lambda at: at in near or len(whole) <= _WHOLE_UP_TO)
    return [c for shown, run in runs for c in ([columns[at] for at in run] if shown else [SKIPPED])]
