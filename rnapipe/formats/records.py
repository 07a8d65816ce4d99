"""What a reader finds in a file, before it becomes molecules."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rnapipe.formats.letters import Letters
from rnapipe.formats.long_rows import Row, Scratch
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, parse_brackets
from rnapipe.support.errors import FileError, LimitError, RnapipeError

MAX_STRUCTURE = 1_000_000  # symbols that are kept of one structure

_FLAWS_SHOWN = 5
_SPELLED_OUT = 0.02  # with dots as gaps, even unrelated rows repeat a quarter of the first's bases


@dataclass
class Record:
    name: str
    line: int
    row: Row = field(default_factory=Row)
    letters: Letters = field(default_factory=Letters)
    structure: str = ""  # over the row
    structure_line: int = 0
    fault: FileError | None = None  # of a structure that could not even be written down
    probabilities: dict[Pair, float] | None = None  # in place of a structure

    def add_bases(self, text: str, path: Path, line: int) -> None:
        try:
            self.row.append(self.letters.clean(text, line))
        except RnapipeError as error:
            raise FileError(path, f"in sequence {self.name!r}, {error}", line) from None

    def add_structure(self, text: str, line: int) -> None:
        self.structure += text[: MAX_STRUCTURE - len(self.structure)]
        self.structure_line = self.structure_line or line

    def odd_letters(self, path: Path) -> FileError:
        cause = f"in sequence {self.name!r}, {self.letters.complaint}"
        return FileError(path, cause, self.letters.line)

    def paired_columns(self, width: int, path: Path) -> list[Pair]:
        if self.fault:
            raise self.fault
        try:
            if self.structure and len(self.structure) != width:
                raise RnapipeError(f"{len(self.structure)} symbols for {width} positions")
            return parse_brackets(self.structure)
        except RnapipeError as error:
            cause = f"in the structure of {self.name!r}, {error}"
            raise FileError(path, cause, self.structure_line) from None

    def molecule(self, path: Path, consensus: Sequence[Pair] = ()) -> Molecule:
        """The record's RNA, with its own structure or else the consensus pairs that it has."""
        text = self.row.text
        sequence, chances = text.replace("-", ""), self.probabilities
        if chances is not None:
            return Molecule(sequence, tuple(chances), self.name, tuple(chances.values()))
        pairs = self.paired_columns(len(text), path) if self.structure or self.fault else consensus
        return Molecule(sequence, tuple(project(pairs, text)), self.name)


@dataclass
class Flaws:
    """What was wrong but cost only a letter, a line or a row. Only the first few are kept."""

    _notes: list[str] = field(default_factory=list)
    _count: int = 0

    def add(self, error: FileError, outcome: str) -> None:
        self.extend([f"{error}, so {outcome}"])

    def extend(self, notes: Sequence[str]) -> None:
        self._count += len(notes)
        self._notes += notes[: _FLAWS_SHOWN - len(self._notes)]

    @property
    def notes(self) -> tuple[str, ...]:
        more = self._count - len(self._notes)
        return (*self._notes, f"and {more} more such flaws") if more else tuple(self._notes)


@dataclass
class Block:
    """The sequences of one file, or of one of its alignments. A reader fills it."""

    most: int | None = None  # sequences
    records: list[Record] = field(default_factory=list)
    title: str = ""
    accession: str = ""
    remarks: dict[str, str] = field(default_factory=dict)  # Rfam's clan, type and texts, by tag
    consensus: dict[str, Record] = field(default_factory=dict)  # SS_cons, SS_cons_1 and so on
    tabular: bool = False  # its format promises rows of one length
    flaws: Flaws = field(default_factory=Flaws)
    _scratch: Scratch = field(default_factory=Scratch)

    def new_record(self, name: str, path: Path, line: int) -> Record:
        check_count(len(self.records) + 1, self.most, path, line)
        self.records.append(Record(name, line, Row(self._scratch)))
        return self.records[-1]

    def leave_out(self, record: Record, error: FileError) -> None:
        self.records = [each for each in self.records if each is not record]
        self.flaws.add(error, "that sequence was left out")

    def settle(self, path: Path) -> None:
        """Decide what can be told only from all the rows."""
        if not self.records:
            raise FileError(path, "; ".join(("there are no sequences", *self.flaws.notes)))
        alien = [record for record in self.records if not record.letters.nucleic]
        if 2 * len(alien) >= len(self.records):
            error = alien[0].odd_letters(path)
            raise FileError(path, f"{error.cause}: is this protein?", error.line)
        for record in alien:
            self.leave_out(record, record.odd_letters(path))
        for record in (each for each in self.records if each.letters.replaced):
            self.flaws.add(record.odd_letters(path), "it counts as N")
        self._resolve_dots(path)

    def _resolve_dots(self, path: Path) -> None:
        """Dots are gaps, unless the rows that have them hardly ever repeat the first row."""
        first = self.records[0].row
        dotted = [r for r in self.records if r.row.dots and r.row.width == first.width]
        if first.dots or not dotted:
            return
        spelled_out = sum(record.row.repeats(first) for record in dotted)
        if spelled_out <= _SPELLED_OUT * min(sum(r.row.bases for r in dotted), 1000):
            for record in dotted:
                record.row.take_dots_from(first)
            cause = "the rows with dots do not repeat the first row's bases"
            self.flaws.add(FileError(path, cause, dotted[0].line), "a dot was read as that base")

    def consensus_pairs(self, path: Path) -> list[Pair]:
        """The pairs of all SS_cons lines.

        R-scape lists triples too: the first to pair a column wins.
        """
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

    def ragged(self, path: Path) -> list[tuple[Record, FileError]]:
        """The rows that differ from the commonest length."""
        width = Counter(record.row.width for record in self.records).most_common(1)[0][0]
        model = next(record for record in self.records if record.row.width == width)
        found = []
        for record in (each for each in self.records if each.row.width != width):
            sizes = f"{record.name!r} has {record.row.width} columns and {model.name!r} has {width}"
            found.append(
                (record, FileError(path, f"the alignment is ragged: {sizes}", record.line))
            )
        return found

    def check_aligned(self, path: Path) -> None:
        for _, error in self.ragged(path):
            raise error


def check_count(count: int, most: int | None, path: Path, line: int) -> None:
    if most is not None and count > most:
        raise LimitError(path, f"too many sequences: the limit is {most}", line)


def file_stem(path: Path) -> str:
    """A file's name without its endings, to serve as the name of a sequence."""
    return "_".join(Path(path.name.removesuffix(".gz")).stem.split())


def project(pairs: Sequence[Pair], row: str) -> list[Pair]:
    """Pairs of columns as pairs of the row's bases. Those with a gap at either end are lost."""
    if not pairs:
        return []
    columns = (column for column, letter in enumerate(row) if letter != "-")
    position = {column: index for index, column in enumerate(columns)}
    return [(position[i], position[j]) for i, j in pairs if i in position and j in position]
