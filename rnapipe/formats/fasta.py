"""FASTA, aligned or not, where a dot-bracket structure may follow each sequence.

That includes what RNAfold prints, and LocARNA's lines of constraints.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from pathlib import Path

from rnapipe.formats.records import MAX_STRUCTURE, Block, Record
from rnapipe.formats.text import Line, Lines
from rnapipe.support.errors import FileError

_BRACKET = re.compile(r"[()\[\]{}<>]")
_ENERGY = re.compile(r"\s(?:[(\[{]\s*[-+]?\d|[-+]?\d+\.\d+(?:\s|$))")
_POSITION = re.compile(r"\s[-+]?\d+$")
# WUSS has letters beside its brackets, but no name after them and no T, U or N for a knot.
_JOINT = re.compile(r"([ACGUTNRYKMSWacgutnrykmsw*-]+)>(?=\S*[\dA-Zb-z_])(?![^\s]*[<>()])")
_TAG = re.compile(r"\s#(\w+)$")
_ENSEMBLE = ("frequency of mfe", "free energy of ensemble", "ensemble diversity")
_LOCARNA_UNPAIRED = str.maketrans("x|<>", "....")  # and constraints that name no partner
_MOST_DOT_LINES = 20_000


def read_fasta(path: Path, pieces: Iterable[Line], most: int | None) -> Block:
    block, entry, skipped, last = Block(most), None, 0, 0
    for number, line in _unjoined(pieces):
        line, fresh, last = line.strip(), number != last, number
        if number == skipped or (fresh and line.startswith((";", "#", *_ENSEMBLE))):
            skipped = number
            continue
        header = fresh and line.startswith(">") and not (entry and entry.continues_structure(line))
        # RNAfold prints no header for a sequence that had none.
        if header or (entry and entry.complete and _is_mostly_bases(line) and "#" not in line):
            if entry:
                entry.finish()
            name = "".join(line[1:].split(maxsplit=1)[:1]) if header else ""
            entry = _Entry(path, block.new_record(name, path, abs(number)), block.records[0])
        if header:
            skipped = number
        elif entry:
            entry.add(number, line)
        else:
            raise FileError(path, "expected a header that starts with '>'", number)
    if entry:
        entry.finish()
    return block


def _unjoined(pieces: Iterable[Line]) -> Iterator[Line]:
    """Where two files were joined without a newline, a header follows the last bases on their line.

    The header is passed on under a negative number, so that it is a line of its own.
    """
    for number, line in pieces:
        if ">" in line and (joint := _JOINT.match(line)):
            yield from ((number, joint[1]), (-number, line[joint.end(1) :]))
        else:
            yield number, line


class _Entry:
    """Holds back only the lines that may be structure, as the bases can be a genome."""

    def __init__(self, path: Path, record: Record, first: Record) -> None:
        self._path, self._record, self._first = path, record, first
        self._dots: Lines = []  # which could be gaps, or the bases of the first record
        self._structure: Lines = []  # from the first bracket on
        self._symbols = self._dot_count = 0
        self._tag = ""
        self.complete = False  # its first structure has ended

    def add(self, number: int, line: str) -> None:
        if line.isalpha() and not (self._structure or self._dots):
            self._record.add_bases(line, self._path, number)
        elif tag := _TAG.search(line):
            self._annotate(number, tag[1], line[: tag.start()])
        elif not self.complete:
            energy = _ENERGY.search(line)
            self._add(number, line[: energy.start()] if energy else line, bool(energy))

    def _add(self, number: int, line: str, has_energy: bool) -> None:
        symbols, started = _symbols(line), self._record.row.width > 0
        bracketed = _BRACKET.search(symbols) and not _is_mostly_bases(symbols)
        only_dots = not symbols.strip(".")
        if self._structure or (started and (bracketed or (only_dots and has_energy))):
            self._structure.append((number, symbols))
            self._symbols += len(symbols)
            enough = min(self._record.row.width + self._dot_count, MAX_STRUCTURE)
            self.complete = has_energy or self._symbols == enough or self._symbols > MAX_STRUCTURE
        elif started and only_dots and len(self._dots) < _MOST_DOT_LINES:
            self._dots.append((number, symbols))
            self._dot_count += len(symbols)
        else:
            self._add_bases([*self._dots, (number, line.removesuffix("*"))])
            self._dots, self._dot_count = [], 0

    def _annotate(self, number: int, tag: str, line: str) -> None:
        """LocARNA's #FS is a structure, and #S constrains one. The others are anchors."""
        if tag == "FS" or (tag == "S" and self._tag != "FS"):
            text = _symbols(line if tag == "FS" else line.translate(_LOCARNA_UNPAIRED))
            if tag != self._tag:  # a wrapped structure may have its tag only on its last line
                begun = "".join(symbols for _, symbols in self._dots + self._structure)
                wrapped = len(begun + text) == self._record.row.width
                self._record.structure, self._dots = (begun, []) if wrapped else ("", self._dots)
            self._record.add_structure(text, number)
            self._tag = tag

    def continues_structure(self, line: str) -> bool:
        """Whether a leading '>' closes a '<' of a wrapped structure, and so is no header."""
        missing = self._record.row.width + self._dot_count - self._symbols
        if self.complete or not self._structure or len(_symbols(line)) > missing:
            return False
        text = "".join(symbols for _, symbols in self._structure)
        unclosed = text.count("<") > text.count(">")
        return unclosed and bool(re.fullmatch(r"[\W_A-Za-z]+", _symbols(line)))

    def finish(self) -> None:
        """Lines of dots alone are structure if that makes both halves equally long."""
        lines, dots = self._dots + self._structure, len(self._dots)
        widths = list(accumulate((len(text) for _, text in lines), initial=self._record.row.width))
        split = next((k for k in range(dots) if 2 * widths[k] == widths[-1]), dots)
        if not self._first.structure and widths[dots] == self._first.row.width:
            split = dots  # unless they complete a row of the alignment
        self._add_bases(lines[:split])
        for number, symbols in () if self._tag else lines[split:]:
            self._record.add_structure(symbols, number)

    def _add_bases(self, lines: Lines) -> None:
        for number, line in lines:
            self._record.add_bases(line, self._path, number)


def _symbols(line: str) -> str:
    return "".join(_POSITION.sub("", line).split())


def _is_mostly_bases(line: str) -> bool:
    """WUSS has letters too, but not so many kinds of them."""
    counts = [line.upper().count(letter) for letter in "ACGUT"]
    return sum(counts) > 0.6 * (len(line) - line.count("-")) and sum(map(bool, counts)) > 2
