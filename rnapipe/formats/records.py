"""What a reader finds in a file, before it becomes molecules."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from rnapipe.errors import FileError, RnapipeError
from rnapipe.model.alphabet import normalise
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, parse_brackets

_LAYOUT = re.compile(r"[\s\d]+")


@dataclass
class Record:
    name: str
    line: int
    row: str = ""  # normalised, with any gaps
    structure: str = ""  # over the row
    structure_line: int = 0

    def add_bases(self, text: str, path: Path, line: int) -> None:
        """Append to the row. Spaces and position numbers are layout."""
        try:
            self.row += normalise(_LAYOUT.sub("", text))
        except RnapipeError as error:
            raise FileError(path, f"in sequence {self.name!r}, {error}", line) from None

    def add_structure(self, text: str, line: int) -> None:
        self.structure += text
        self.structure_line = self.structure_line or line

    def molecule(self, path: Path) -> Molecule:
        try:
            if self.structure and len(self.structure) != len(self.row):
                raise RnapipeError(f"{len(self.structure)} symbols for {len(self.row)} positions")
            pairs = project(parse_brackets(self.structure), self.row)
        except RnapipeError as error:
            cause = f"in the structure of {self.name!r}, {error}"
            raise FileError(path, cause, self.structure_line) from None
        return Molecule(self.row.replace("-", ""), tuple(pairs), self.name)


@dataclass
class Block:
    """The sequences of one FASTA or Clustal file, or of one Stockholm alignment."""

    records: list[Record] = field(default_factory=list)
    title: str = ""
    consensus: Record = field(default_factory=lambda: Record("SS_cons", 0))  # has no bases

    def check_aligned(self, path: Path) -> None:
        for record in self.records[1:]:
            first = self.records[0]
            if len(record.row) != len(first.row):
                cause = (
                    f"the alignment is ragged: {record.name!r} has {len(record.row)} columns "
                    f"and {first.name!r} has {len(first.row)}"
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


def project(pairs: list[Pair], row: str) -> list[Pair]:
    """Pairs of columns as pairs of the row's bases. Those with a gap at either end are lost."""
    columns = (column for column, letter in enumerate(row) if letter != "-")
    position = {column: index for index, column in enumerate(columns)}
    return [(position[i], position[j]) for i, j in pairs if i in position and j in position]
