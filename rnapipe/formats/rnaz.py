"""The output of RNAz: for each window a header, then each sequence with its structure."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError, RnapipeError
from rnapipe.formats.maf import placed_row
from rnapipe.formats.placed import PlacedRow, count_bases
from rnapipe.formats.text import Line, Lines
from rnapipe.model.alphabet import normalise

_BANNER = re.compile(r"#+\s+RNAz\b")
_SLICE = re.compile(r"(.+)/(\d+)-(\d+)")  # as rnazWindow.pl names the rows of a Clustal file


class RnazWindow(NamedTuple):
    rows: list[PlacedRow]
    coordinates: str  # source, columns or none


def is_rnaz(line: str) -> bool:
    return bool(_BANNER.match(line))


def read_rnaz(path: Path, lines: Iterable[Line]) -> Iterator[RnazWindow | FileError]:
    record: Lines = []
    for line in lines:
        if is_rnaz(line[1]) and record:
            yield _window(path, record)
            record = []
        record.append(line)
    yield _window(path, record)


def _window(path: Path, lines: Lines) -> RnazWindow | FileError:
    # RNAz prints the strand that it read, under the coordinates that it was given.
    reverse = any(line.split() == ["Reading", "direction:", "reverse"] for _, line in lines)
    rows: list[PlacedRow] = []
    kinds: set[str] = set()
    for (number, header), (_, text) in pairwise(lines):
        if header == ">consensus" and rows:
            return RnazWindow(rows, max(kinds, key=["source", "columns", "none"].index))
        if header.startswith(">"):
            try:
                row, kind = _row(header[1:].split() or [""], normalise(text), reverse)
            except RnapipeError as error:
                return FileError(path, str(error), number)
            rows.append(row)
            kinds.add(kind)
    return FileError(path, "the window has no consensus: is it cut off?", lines[-1][0])


def _row(fields: list[str], text: str, reverse: bool) -> tuple[PlacedRow, str]:
    given = PlacedRow(fields[0], fields[0], text, range(count_bases(text)))
    given, kind = given.turned() if reverse else given, "source"
    if len(fields) > 1:
        given = placed_row([*fields, given.text])
    elif (named := _SLICE.fullmatch(fields[0])) and int(named[3]) - int(named[2]) == len(text):
        bases = (column for column, letter in enumerate(given.text, int(named[2])) if letter != "-")
        given, kind = PlacedRow(named[1], named[1], given.text, tuple(bases)), "columns"
    else:
        given, kind = given._replace(positions=range(count_bases(text)), strand="+"), "none"
    return given.turned() if reverse else given, kind
