"""FASTA, aligned or not, where a dot-bracket structure may follow each sequence."""

import re
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.records import Block, Record
from rnapipe.formats.text import Line, Lines

_BRACKET = re.compile(r"[()\[\]{}<>]")
_TRAILER = re.compile(r"\s+(\(\s*[-+]?\d[^)]*\)|[-+]?\d[\d.]*|#\w+)$")  # an energy, or a tag


def read_fasta(path: Path, lines: Iterable[Line]) -> Block:
    entries: list[_Entry] = []
    for number, line in lines:
        line = line.strip()
        if line.startswith(">") and not (entries and entries[-1].continues_structure(line)):
            entries.append(_Entry(path, Record("".join(line[1:].split()[:1]), number)))
        elif line.startswith((";", "#")):
            continue
        elif not entries:
            raise FileError(path, "expected a header that starts with '>'", number)
        else:
            entries[-1].add(number, line)
    return Block([entry.finish() for entry in entries])


class _Entry:
    """Holds back only the lines that may be structure, as the bases can be a genome."""

    def __init__(self, path: Path, record: Record) -> None:
        self._path, self._record = path, record
        self._dots: Lines = []  # which could be gaps
        self._structure: Lines = []  # from the first bracket on

    def add(self, number: int, line: str) -> None:
        symbols, started = _symbols(line), self._record.row.width > 0
        if self._structure or (started and _BRACKET.search(symbols)):
            self._structure.append((number, symbols))
        elif started and not symbols.strip("."):
            self._dots.append((number, symbols))
        else:
            self._add_bases([*self._dots, (number, line)])
            self._dots = []

    def continues_structure(self, line: str) -> bool:
        """Whether a leading '>' closes a '<' of a wrapped structure, and so is no header."""
        text = "".join(symbols for _, symbols in self._structure)
        unclosed = text.count("<") > text.count(">")
        return unclosed and bool(re.fullmatch(r"[\W_A-Za-z]+", _symbols(line)))

    def finish(self) -> Record:
        """Lines of dots alone are structure if that makes both halves equally long."""
        lines, dots = self._dots + self._structure, len(self._dots)
        widths = list(accumulate((len(text) for _, text in lines), initial=self._record.row.width))
        split = next((k for k in range(dots) if 2 * widths[k] == widths[-1]), dots)
        self._add_bases(lines[:split])
        for number, symbols in lines[split:]:
            self._record.add_structure(symbols, number)
        return self._record

    def _add_bases(self, lines: Lines) -> None:
        for number, line in lines:
            self._record.add_bases(line, self._path, number)


def _symbols(line: str) -> str:
    return "".join(_TRAILER.sub("", line).split())
