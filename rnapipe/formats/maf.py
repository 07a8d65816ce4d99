"""UCSC's multiple alignment format."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rnapipe.errors import FileError, RnapipeError
from rnapipe.formats.placed import PlacedRow, count_bases
from rnapipe.formats.text import Line
from rnapipe.model.alphabet import normalise

_IGNORED = ("i", "e", "q", "track")  # the coordinates alone tell where a species breaks off


def is_maf(line: str) -> bool:
    return line.startswith(("##maf", "a score=", "track name=")) or line == "a"


def read_maf(path: Path, lines: Iterable[Line]) -> Iterator[list[PlacedRow] | FileError]:
    """Each block, or what is wrong with it."""
    rows: list[PlacedRow] | None = []  # None for the rest of a faulty block
    for number, line in lines:
        kind, *fields = line.split()
        if kind == "a":
            if rows:
                yield rows
            rows = []
        elif rows is not None and kind not in _IGNORED and not kind.startswith("#"):
            try:
                if kind != "s":
                    raise RnapipeError(f"a line of MAF cannot start with {kind[:20]!r}")
                rows.append(placed_row(fields))
                if len(rows[-1].text) != len(rows[0].text):
                    raise RnapipeError("the block is ragged: this row differs from its first")
            except RnapipeError as error:
                rows = None
                yield FileError(path, str(error), number)
    if rows:
        yield rows


def placed_row(fields: Sequence[str]) -> PlacedRow:
    """From source, start, size, strand, the source's size, and text."""
    try:
        source, start, size, strand, total, text = fields
        first, count, length = int(start), int(size), int(total)
    except ValueError:
        raise RnapipeError("expected source, start, size, strand, source size and bases") from None
    text = normalise(text)
    if strand not in ("+", "-"):
        raise RnapipeError(f"the strand is {strand!r}, not + or -")
    if count != count_bases(text):
        raise RnapipeError(f"the size is {count}, but there are {count_bases(text)} bases")
    if not 0 <= first <= length - count:
        raise RnapipeError(f"{count} bases from {first} on do not fit a source of {length}")
    # On the minus strand, the start counts from the source's other end.
    whole = range(length) if strand == "+" else range(length)[::-1]
    return PlacedRow(source, source.partition(".")[0], text, whole[first : first + count], strand)
