"""CT and BPSEQ: a line for each base, with its number and the number of its partner."""

import re
from collections.abc import Sequence
from pathlib import Path

from rnapipe.errors import FileError, RnapipeError
from rnapipe.formats.records import Block, Record, file_stem
from rnapipe.formats.text import Lines
from rnapipe.model.structure import dot_bracket

_CT_ROW = re.compile(r"\s*(\d+)\s+([A-Za-z])\s+\d+\s+\d+\s+(\d+)(\s+\d+)?")
_BPSEQ_ROW = re.compile(r"\s*(\d+)\s+([A-Za-z])\s+(\d+)")
_CT_HEADER = re.compile(
    r"\s*(\d+)(?:\s+(?:ENERGY|Energy|dG)\s*=\s*\S+)?(?:\s+\[initially [^]]*\])?\s*(\S*).*"
)
HEADER_LINES = 50  # the most that may come before the first base of a BPSEQ file


def is_ct(lines: Lines) -> bool:
    return any(_CT_ROW.fullmatch(line) for _, line in lines[1:2])


def is_bpseq(lines: Lines) -> bool:
    return any(_BPSEQ_ROW.fullmatch(line) for _, line in lines[:HEADER_LINES])


def read_ct(path: Path, lines: Lines) -> Block:
    """One record for each structure."""
    block, start = Block(), 0
    while start < len(lines):
        number, line = lines[start]
        header = _CT_HEADER.fullmatch(line)
        if header is None or _CT_ROW.fullmatch(line):
            raise FileError(path, "expected a header that starts with the number of bases", number)
        length = int(header[1])
        rows = lines[start + 1 : start + 1 + length]
        if len(rows) < length:
            raise FileError(
                path, f"the header promises {length} bases, and {len(rows)} follow", number
            )
        block.records.append(_record(path, header[2] or file_stem(path), number, rows, _CT_ROW))
        start += 1 + length
    return block


def read_bpseq(path: Path, lines: Lines) -> Block:
    start = next(index for index, (_, line) in enumerate(lines) if _BPSEQ_ROW.fullmatch(line))
    return Block([_record(path, file_stem(path), lines[start][0], lines[start:], _BPSEQ_ROW)])


def _record(path: Path, name: str, first_line: int, rows: Lines, layout: re.Pattern[str]) -> Record:
    record, partners = Record(name, first_line), []
    for position, (number, line) in enumerate(rows, 1):
        row = layout.fullmatch(line)
        if row is None or int(row[1]) != position:
            raise FileError(path, f"expected the line of base {position}", number)
        record.add_bases(row[2], path, number)
        partners.append(int(row[3]) - 1)
    _check_mutual(path, rows, partners)
    try:
        pairs = [(i, j) for i, j in enumerate(partners) if i < j]
        record.add_structure(dot_bracket(pairs, len(rows)), first_line)
    except RnapipeError as error:
        raise FileError(path, str(error), first_line) from None
    return record


def _check_mutual(path: Path, rows: Lines, partners: Sequence[int]) -> None:
    for i, j in enumerate(partners):
        if j >= 0 and (j == i or j >= len(partners) or partners[j] != i):
            cause = f"base {i + 1} names {j + 1} as its partner, which does not pair with it"
            raise FileError(path, cause, rows[i][0])
