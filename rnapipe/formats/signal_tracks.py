"""One value for each position of one sequence, from wig or bedGraph."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from rnapipe.formats.text import MAX_HELD, Line
from rnapipe.support.errors import FileError

Values = Iterator[
    tuple[int, str, int, str]
]  # the line, the sequence, the 1-based position, the text

_STEPS = ("variableStep", "fixedStep")


def is_track(line: str) -> bool:
    cells = line.split()
    bed = len(cells) == 4 and not cells[0][0].isdigit() and all(x.isdecimal() for x in cells[1:3])
    return bed or cells[0] in ("track", "browser", *_STEPS)


def read_track(path: Path, lines: Iterable[Line]) -> Values:
    declared: dict[str, str] = {}
    fixed, position = False, 0
    for number, line in lines:
        cells = line.split()
        try:
            if cells[0] in _STEPS:
                declared = dict(cell.split("=", 1) for cell in cells[1:])
                fixed = cells[0] == "fixedStep"
                position = int(declared["start"]) if fixed else 0
                continue
            if cells[0] in ("track", "browser") or line.startswith("#"):
                continue
            if len(cells) == 4:  # bedGraph counts from 0
                name, start, span = cells[0], int(cells[1]) + 1, int(cells[2]) - int(cells[1])
            elif len(cells) == 2 - fixed:
                name, span = declared["chrom"], int(declared.get("span", 1))
                start = position if fixed else int(cells[0])
                position += int(declared.get("step", 1))
            else:
                raise ValueError
            if not 0 < span <= MAX_HELD - start:
                raise ValueError
        except (KeyError, ValueError):
            raise FileError(path, "expected a line of wig or bedGraph", number) from None
        yield from ((number, name, at, cells[-1]) for at in range(start, start + span))
