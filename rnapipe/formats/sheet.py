"""Sample sheets: a table with a `path` column and, if wanted, a `set` column."""

import csv
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError
from rnapipe.formats.text import Lines

HEADER_LINES = 5  # within which the header must be
_PATH_HEADERS = ("path", "file")
_NAME_HEADERS = ("set", "sample", "name")
_LONGEST_LINE = 100_000  # below the limit of `csv`, as any file may be tried as a sheet
_DELIMITERS = "\t,;"


class Entry(NamedTuple):
    path: Path
    name: str = ""  # empty: name the set after its file


def is_sheet(lines: Lines) -> bool:
    return _find_header(lines) is not None


def read_sheet(path: Path, lines: Lines) -> list[Entry]:
    """The entries, with relative paths taken from the sheet's folder."""
    found = _find_header(lines)
    if found is None:
        raise FileError(path, "a sample sheet needs a header with the column 'path'")
    index, delimiter, header = found
    try:
        rows = list(_rows(lines[index + 1 :], delimiter))
    except csv.Error as error:
        raise FileError(path, f"a quotation mark is never closed ({error})") from None
    entries, named_at = [], dict[str, int]()
    for number, cells in rows:
        if not any(cells) or (len(cells) == 1 and cells[0].startswith("#")):
            continue
        if any(cells[len(header) :]):
            raise FileError(path, f"{len(cells)} cells under {len(header)} headings", number)
        row = dict(zip(header, cells, strict=False))
        file, name = (
            next((row.get(key, "") for key in keys if key in header), "")
            for keys in (_PATH_HEADERS, _NAME_HEADERS)
        )
        if not file:
            raise FileError(path, "the path is empty", number)
        if name and named_at.setdefault(name, number) != number:
            raise FileError(path, f"the set {name!r} is already on line {named_at[name]}", number)
        entries.append(Entry(_located(path.parent, file), name))
    return entries


def _located(folder: Path, file: str) -> Path:
    """A sheet made on Windows has backslashes."""
    return folder / (file if os.path.lexists(folder / file) else file.replace("\\", "/"))


def _find_header(lines: Lines) -> tuple[int, str, list[str]] | None:
    """A title or Excel's `sep=` line may come first."""
    for index, (_, line) in enumerate(lines[:HEADER_LINES]):
        if line.startswith((">", "# STOCKHOLM", "CLUSTAL")):
            break
        for delimiter in _DELIMITERS:
            header = [cell.lower() for cell in next(_rows([(0, line)], delimiter))[1]]
            if set(header) & set(_PATH_HEADERS):
                return index, delimiter, header
    return None


def _rows(lines: Lines, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line number. A quoted cell may go on over several lines."""
    texts = (f"{line[:_LONGEST_LINE]}\n" for _, line in lines)
    reader, start = csv.reader(texts, delimiter=delimiter, skipinitialspace=True), 0
    for cells in reader:
        yield lines[start][0], [cell.strip() for cell in cells]
        start = reader.line_num
