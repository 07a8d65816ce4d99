"""What a reader finds in a file, before it becomes molecules."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rnapipe.errors import FileError, RnapipeError
from rnapipe.formats.row import Row
from rnapipe.model.alphabet import AMBIGUITY_CODES, BASES, normalise
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, parse_brackets

_LAYOUT = re.compile(r"[\s\d]+")
_PADDING = re.compile(r"\t|  ")
_SEQUENCE_WORD = re.compile(rf"[{BASES}T{AMBIGUITY_CODES}\d.~_-]+", re.IGNORECASE)


@dataclass
class Record:
    name: str
    line: int
    row: Row = field(default_factory=Row)
    structure: str = ""  # over the row
    structure_line: int = 0
    probabilities: dict[Pair, float] | None = None  # in place of a structure

    def add_bases(self, text: str, path: Path, line: int) -> None:
        """Append to the row. Spaces and position numbers are layout."""
        try:
            self.row.append(normalise(_LAYOUT.sub("", text)))
        except RnapipeError as error:
            raise FileError(path, f"in sequence {self.name!r}, {error}", line) from None

    def add_structure(self, text: str, line: int) -> None:
        self.structure += text
        self.structure_line = self.structure_line or line

    def paired_columns(self, width: int, path: Path) -> list[Pair]:
        try:
            if self.structure and len(self.structure) != width:
                raise RnapipeError(f"{len(self.structure)} symbols for {width} positions")
            return parse_brackets(self.structure)
        except RnapipeError as error:
            cause = f"in the structure of {self.name!r}, {error}"
            raise FileError(path, cause, self.structure_line) from None

    def molecule(self, path: Path, consensus: Sequence[Pair] = ()) -> Molecule:
        """With its own structure, or else with those of the consensus pairs that it has."""
        text = self.row.text
        sequence, chances = text.replace("-", ""), self.probabilities
        if chances is not None:
            return Molecule(sequence, tuple(chances), self.name, tuple(chances.values()))
        pairs = self.paired_columns(len(text), path) if self.structure else consensus
        return Molecule(sequence, tuple(project(pairs, text)), self.name)


@dataclass
class Block:
    """The sequences of one FASTA or Clustal file, or of one Stockholm alignment."""

    records: list[Record] = field(default_factory=list)
    title: str = ""
    consensus: dict[str, Record] = field(default_factory=dict)  # SS_cons, SS_cons_1 and so on

    def consensus_pairs(self, path: Path) -> list[Pair]:
        """Of all the lines. R-scape lists triples there too: the first to pair a column wins."""
        pairs: list[Pair] = []
        for tag in sorted(self.consensus, key=lambda tag: (len(tag), tag)):
            paired = {column for pair in pairs for column in pair}
            further = self.consensus[tag].paired_columns(self.records[0].row.width, path)
            pairs += [pair for pair in further if paired.isdisjoint(pair)]
        return sorted(pairs)

    @property
    def aligned(self) -> bool:
        return len({record.row.width for record in self.records}) == 1

    def alignment(self) -> MultipleAlignment:
        names, rows = zip(*((record.name, record.row.text) for record in self.records), strict=True)
        return MultipleAlignment(names, rows, (0,) * len(rows))

    def check_aligned(self, path: Path) -> None:
        for record in self.records[1:]:
            first = self.records[0]
            if record.row.width != first.row.width:
                cause = (
                    f"the alignment is ragged: {record.name!r} has {record.row.width} columns "
                    f"and {first.name!r} has {first.row.width}"
                )
                raise FileError(path, cause, record.line)


class Interleaved:
    """Collects rows that come a paragraph at a time.

    A name that is repeated within a paragraph is another sequence, not more of the same.
    """

    def __init__(self) -> None:
        self.block = Block()
        self._records: dict[tuple[str, int], Record] = {}
        self._seen: dict[str, int] = {}
        self._last_line = 0

    def visit(self, line: int) -> None:
        """Call for every line that is not blank."""
        if line > self._last_line + 1:
            self.end_paragraph()
        self._last_line = line

    def end_paragraph(self) -> None:
        self._seen.clear()

    def row(self, name: str, line: int) -> Record:
        """The record that the next row of this name goes on."""
        self._seen[name] = self._seen.get(name, 0) + 1
        key = name, self._seen[name]
        if key not in self._records:
            self._records[key] = Record(name, line)
            self.block.records.append(self._records[key])
        return self._records[key]

    def latest(self, name: str) -> Record | None:
        return self._records.get((name, self._seen.get(name, 1)))


def split_row(line: str) -> tuple[str, str]:
    """The name and the bases of a line of an alignment. Either may hold spaces.

    The name goes up to its padding or, if there is none, over the words that cannot be bases.
    Numbers after it are positions, which change from one paragraph to the next.
    """
    words = line.split()
    while len(words) > 2 and words[-1].isdigit():
        words.pop()
    if len(words) > 2:
        padded = len(_PADDING.split(line.strip())[0].split())
        unlike_bases = [n for n, w in enumerate(words[:-1], 1) if not _SEQUENCE_WORD.fullmatch(w)]
        count = padded if padded < len(words) else max(unlike_bases, default=1)
        return row_name(words[:count]), "".join(words[count:])
    return words[0], "".join(words[1:])


def row_name(words: Sequence[str]) -> str:
    return "_".join([words[0], *(word for word in words[1:] if not word.isdigit())])


def file_stem(path: Path) -> str:
    """As the name of a sequence."""
    return "_".join(Path(path.name.removesuffix(".gz")).stem.split())


def project(pairs: Sequence[Pair], row: str) -> list[Pair]:
    """Pairs of columns as pairs of the row's bases. Those with a gap at either end are lost."""
    if not pairs:
        return []
    columns = (column for column, letter in enumerate(row) if letter != "-")
    position = {column: index for index, column in enumerate(columns)}
    return [(position[i], position[j]) for i, j in pairs if i in position and j in position]
