"""Clustal alignments."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.records import Block, Interleaved, split_row
from rnapipe.formats.text import Line


def read_clustal(path: Path, lines: Iterable[Line]) -> Block:
    rows = Interleaved()
    for number, line in islice(lines, 1, None):
        rows.visit(number)
        if not line.strip(" \t*:."):  # the conservation line
            rows.end_paragraph()
            continue
        name, bases = split_row(line)
        if not bases:
            raise FileError(path, "expected a name and then a row of the alignment", number)
        rows.row(name, number).add_bases(bases, path, number)
    rows.block.check_aligned(path)
    return rows.block
