"""Tab-separated tables that a spreadsheet can open safely."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import IO

Cell = str | int | float | bool | None

_FORMULA = re.compile(r"\s*([=@]|[-+].)")  # a sign alone is a strand
_CONTROL = re.compile(r"[\x00-\x1f]")


class TableWriter:
    def __init__(self, file: IO[str], columns: Sequence[str]) -> None:
        self._writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        self._writer.writerow(map(format_cell, columns))
        self._width = len(columns)

    def write(self, rows: Iterable[Sequence[Cell]]) -> None:
        for row in rows:
            assert len(row) == self._width, row
            self._writer.writerow(map(format_cell, row))


def format_cell(cell: Cell) -> str:
    match cell:
        case None:
            return ""
        case bool():
            return str(cell).lower()
        case float():
            return f"{cell:.10g}"
        case str():
            text = _CONTROL.sub(" ", cell)
            return f"'{text}" if _FORMULA.match(text) else text
    return str(cell)
