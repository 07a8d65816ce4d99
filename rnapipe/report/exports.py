"""A hit as text for other programs: VARNA reads the first two, and R2R and cmbuild the last."""

from collections.abc import Callable
from dataclasses import replace

from rnapipe.formats.ct_bpseq import format_ct
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.model.names import plain_name
from rnapipe.model.structure import helices, nested_part, wuss
from rnapipe.report.hits import Hit, View


def _dot_bracket(hit: Hit, view: View) -> str:
    molecule = hit.fold(view).molecule
    return f">{molecule.name}\n{molecule.sequence}\n{molecule.to_dot_bracket()}\n"


def _ct(hit: Hit, view: View) -> str:
    fold = hit.fold(view)
    return format_ct(fold.molecule, fold.numbers)


def _stockholm(hit: Hit, view: View) -> str:
    """All members that have the knot, with each crossing stem on a line of its own, as R2R asks."""
    columns, rows = hit.columns(view), hit.rows
    cut = replace(rows, rows=tuple(row[columns.start : columns.stop] for row in rows.rows))
    pairs = {(i - columns.start, j - columns.start) for i, j in hit.shown_pairs(view)}
    nested = nested_part(pairs)
    stems = helices(pairs.difference(nested), max_loop=cut.width)
    features = {"ID": plain_name(hit.label), "SS": "Predicted; rnapipe"}
    crossing = [wuss(stem, cut.width) for stem in stems]
    return format_stockholm(cut, wuss(nested, cut.width), features, placed=False, crossing=crossing)


EXPORTS: dict[str, tuple[str, Callable[[Hit, View], str]]] = {  # by the ending of the file
    "dbn": ("dot-bracket", _dot_bracket),
    "ct": ("CT", _ct),
    "sto": ("Stockholm", _stockholm),
}
