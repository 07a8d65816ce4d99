"""Sample sheets: a table with a `path` column and, if wanted, a `set` column."""

import csv
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError
from rnapipe.formats.text import Lines

_PATH_HEADERS = ("path", "file")
_NAME_HEADERS = ("set", "sample", "name")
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
    entries, named_at = [], dict[str, int]()
    for number, line in lines[index + 1 :]:
        cells = _cells(line, delimiter)
        if not any(cells) or (line.startswith("#") and len(cells) == 1):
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
        entries.append(Entry(path.parent / file, name))
    return entries


def _find_header(lines: Lines) -> tuple[int, str, list[str]] | None:
    """A title or Excel's `sep=` line may come first."""
    for index, (_, line) in enumerate(lines[:5]):
        if line.startswith((">", "# STOCKHOLM", "CLUSTAL")):
            break
        for delimiter in _DELIMITERS:
            header = [cell.lower() for cell in _cells(line, delimiter)]
            if set(header) & set(_PATH_HEADERS):
                return index, delimiter, header
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    cells = next(
        csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True)
    )
    return [cell.strip() for cell in cells]
