"""Sample sheets: a table with a `path` column and, if wanted, `set`, `probing` and `probed`."""

import csv
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rnapipe.formats.text import Lines
from rnapipe.support.errors import FileError, RnapipeError

HEADER_LINES = 5  # within which the header must be
_PATH_HEADERS = ("path", "file", "filename", "file_name", "filepath", "file_path", "fasta")
_NAME_HEADERS = ("set", "sample", "sample_name", "sample_id", "name")
_PROBING_HEADERS = ("probing", "probed")
_LONGEST_LINE = 100_000  # below the limit of `csv`, as any file may be tried as a sheet
_DELIMITERS = "\t,; "
_BETWEEN_QUOTES = re.compile(f'"([{_DELIMITERS}])"')
_NOT_SHEETS = (">", "# STOCKHOLM", "CLUSTAL", "##maf", "#NEXUS", "LOCUS ", "ID   ", "%!PS")


class Probed(NamedTuple):
    path: Path  # of the reactivities
    sequence: str = ""  # empty: the first


class Entry(NamedTuple):
    path: Path
    name: str = ""  # empty: name the set after its file
    probing: tuple[Probed, ...] = ()


def list_probing(folder: Path, files: str, sequences: str) -> tuple[Probed, ...]:
    """The probing data of two lists with semicolons between items.

    One sequence may have all files.
    """
    paths, names = (
        [x.strip() for x in text.split(";") if x.strip()] for text in (files, sequences)
    )
    if len(paths) == 1:
        names = [sequences]  # which may itself have a semicolon
    if len(names) not in (0, 1, len(paths)) or (names and not paths):
        raise RnapipeError(f"probing has {len(paths)} files, and probed has {len(names)} names")
    names = names if len(names) == len(paths) else (names or [""]) * len(paths)
    return tuple(Probed(_located(folder, x), name) for x, name in zip(paths, names, strict=True))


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
    rows = [(number, cells) for number, cells in rows if not _is_remark(cells, delimiter)]
    if rows and all(len(cells) == len(header) + 1 and cells[-1] for _, cells in rows):
        header = _with_row_names(path.parent, header, rows[0][1])
    entries, named_at = [], dict[str, int]()
    for number, cells in rows:
        if any(cells[len(header) :]):
            raise FileError(path, f"{len(cells)} cells under {len(header)} headings", number)
        row = dict(zip(header, cells, strict=False))
        file, name = (
            next((row.get(key, "") for key in keys if key in header), "")
            for keys in (_PATH_HEADERS, _NAME_HEADERS)
        )
        name = "" if name == "NA" and header[0] == "" else name  # R's missing value
        if not file:
            raise FileError(path, "the path is empty", number)
        if name and named_at.setdefault(name, number) != number:
            raise FileError(path, f"the set {name!r} is already on line {named_at[name]}", number)
        given = ("" if row.get(key) == "NA" else row.get(key, "") for key in _PROBING_HEADERS)
        try:
            probing = list_probing(path.parent, *given)
        except RnapipeError as error:
            raise FileError(path, str(error), number) from None
        entries.append(Entry(_located(path.parent, file), name, probing))
    return entries


def _is_remark(cells: list[str], delimiter: str) -> bool:
    return not any(cells) or (cells[0].startswith("#") and (len(cells) == 1 or delimiter == " "))


def _with_row_names(folder: Path, header: list[str], cells: list[str]) -> list[str]:
    """R's `write.table` gives the row names no heading. They name the sets if nothing else does."""
    column = next(header.index(key) for key in _PATH_HEADERS if key in header)
    if not os.path.lexists(_located(folder, cells[column + 1])) and os.path.lexists(
        _located(folder, cells[column])
    ):
        return header  # the further cell is at the end, and a mistake
    named = set(header) & set(_NAME_HEADERS) or cells[0].isdigit()
    return ["" if named else _NAME_HEADERS[0], *header]


def _located(folder: Path, file: str) -> Path:
    """A sheet made on Windows has backslashes."""
    return folder / (file if os.path.lexists(folder / file) else file.replace("\\", "/"))


def _find_header(lines: Lines) -> tuple[int, str, list[str]] | None:
    """A title or Excel's `sep=` line may come first."""
    for index, (_, line) in enumerate(lines[:HEADER_LINES]):
        if line.startswith(_NOT_SHEETS):
            break
        for delimiter in _DELIMITERS:
            header = [cell.lower() for cell in next(_rows([(0, line)], delimiter))[1]]
            # Any sentence may have the word "file", so spaces need R's quotes or known headings.
            prose = delimiter == " " and not line.startswith('"')
            if prose and not set(header) <= {*_PATH_HEADERS, *_NAME_HEADERS, *_PROBING_HEADERS}:
                continue
            if set(header) & set(_PATH_HEADERS):
                if len(header) == 1 and lines[index + 1 : index + 2]:  # which shows no delimiter
                    quoted = _BETWEEN_QUOTES.search(lines[index + 1][1])
                    delimiter = quoted[1] if quoted else delimiter
                return index, delimiter, header
    return None


def _rows(lines: Lines, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line number. A quoted cell may go on over several lines."""
    texts = (f"{line[:_LONGEST_LINE]}\n" for _, line in lines)
    reader, start = csv.reader(texts, delimiter=delimiter, skipinitialspace=True), 0
    for cells in reader:
        yield lines[start][0], [cell.strip() for cell in cells]
        start = reader.line_num
