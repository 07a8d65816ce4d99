"""The multiple alignment format, as UCSC, Cactus, Ensembl and LAST write it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from rnapipe.formats.letters import Letters
from rnapipe.formats.placed import PlacedBlock, PlacedRow, count_bases
from rnapipe.formats.records import Flaws, check_count
from rnapipe.formats.text import Line, held
from rnapipe.support.errors import FileError, RnapipeError

_BLOCK = re.compile(r"a(\s|#|$)")
_START = re.compile(r"##maf|track\s+\w+=|a\s*(#|$)|a\s+\w+=")
# The coordinates alone tell where a species breaks off. The last two are LAST's.
_IGNORED = re.compile(r"#|([ieqpcr]|track)(\s|$)|a(\s|#|$)")


def is_maf(line: str) -> bool:
    return bool(_START.match(line))


def read_maf(
    path: Path, lines: Iterable[Line], most: int | None = None
) -> Iterator[PlacedBlock | FileError]:
    """Each block without its faulty rows, or why nothing of it is left."""
    count = 0

    def block_of(line: Line) -> int:
        nonlocal count
        count += bool(_BLOCK.match(line[1]))
        return count

    for _, group in groupby(((number, line.lstrip()) for number, line in lines), block_of):
        try:
            if rows := held(path, _rows(path, group, most)):
                yield _block(path, rows)
        except FileError as error:
            yield error


def _rows(path: Path, lines: Iterable[Line], most: int | None) -> Iterator[Line]:
    for count, line in enumerate((line for line in lines if not _IGNORED.match(line[1])), 1):
        check_count(count, most, path, line[0])
        yield line


def _block(path: Path, lines: Sequence[Line]) -> PlacedBlock:
    flaws, errors, sources, found = Flaws(), list[FileError](), [], []
    for number, line in lines:
        kind, *fields = line.split()
        sources += fields[:1] if kind == "s" else []
        try:
            if kind != "s":
                raise RnapipeError(f"a line of MAF cannot start with {kind[:20]!r}")
            found.append((number, placed_row(fields, path, number, flaws)))
        except RnapipeError as error:
            errors.append(FileError(path, str(error), number))
    if not found:
        raise errors[0]
    width = Counter(len(row.text) for _, row in found).most_common(1)[0][0]
    for number, row in (each for each in found if len(each[1].text) != width):
        cause = f"the block is ragged: this row has {len(row.text)} columns, not {width}"
        errors.append(FileError(path, cause, number))
    for fault in errors:
        flaws.add(fault, "that row was left out")
    return PlacedBlock([row for _, row in found if len(row.text) == width], sources, flaws.notes)


def placed_row(fields: Sequence[str], path: Path, line: int, flaws: Flaws) -> PlacedRow:
    """A row from MAF's fields: source, start, size, strand, the source's size, and text."""
    try:
        source, start, size, strand, total, text = fields
        first, count, length = int(start), int(size), int(total)
    except ValueError:
        raise RnapipeError("expected source, start, size, strand, source size and bases") from None
    text = clean_row(source, text, path, line, flaws)
    if strand not in ("+", "-"):
        raise RnapipeError(f"the strand is {strand!r}, not + or -")
    if count != count_bases(text):
        raise RnapipeError(f"the size is {count}, but there are {count_bases(text)} bases")
    if not 0 <= first <= length - count:
        raise RnapipeError(f"{count} bases from {first} on do not fit a source of {length}")
    # On the minus strand, the start counts from the source's other end.
    whole = range(length) if strand == "+" else range(length)[::-1]
    return PlacedRow(source, source, text, whole[first : first + count], strand)


def clean_row(source: str, text: str, path: Path, line: int, flaws: Flaws) -> str:
    letters = Letters()
    row = letters.clean(text, line).replace(".", "-")
    if not letters.nucleic:
        raise RnapipeError(f"{letters.complaint}: is this protein?")
    if letters.replaced:
        flaws.add(FileError(path, f"in {source!r}, {letters.complaint}", line), "it counts as N")
    return row
