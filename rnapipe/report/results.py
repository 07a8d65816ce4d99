"""Reading a folder of results back. Tables are streamed, as a screen's can be very long."""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from rnapipe.formats.stockholm import read_stockholm, split_stockholm
from rnapipe.formats.table import read_table
from rnapipe.formats.text import stream_lines
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.support.errors import FileError
from rnapipe.support.versions import FORMAT_VERSION

_PLACE = re.compile(r"(.+?):(\d+)-(\d+)\(([+-])\)(?:; |$)")


class Set(NamedTuple):
    """A row of sets.tsv. In every row, a default stands for an empty cell or a later column."""

    set: str
    status: str
    message: str = ""
    verdict: str = ""
    sequences: int = 0
    divergence: float = -1.0  # only a set with an alignment has one
    dropped: int = -1  # only a set with coordinates has a count


class Knot(NamedTuple):
    set: str
    knot: int
    score: float
    p_value: float
    q_value: float
    type: str
    compensatory: int
    consistent: int
    contradicting: int
    crossing_compensatory: bool
    locus: str = ""
    chromosome: str = ""
    start: int = 0
    end: int = 0
    strand: str = ""
    speaks_for: str = ""
    speaks_against: str = ""
    clade: str = ""
    pairs_1: int = 0  # 0 in results from before the covariation test
    covarying_1: int = 0
    expected_1: float = 0.0
    pairs_2: int = 0
    covarying_2: int = 0
    expected_2: float = 0.0
    power: float = 0.0


class Locus(NamedTuple):
    locus: str
    chromosome: str
    start: int
    end: int
    strand: str
    p_value: float
    set: str  # and knot: its best hit
    knot: int
    q_value: float = 1.0
    gene: str = ""
    slippery_site: str = ""
    kind: str = ""
    homologs: int = 0
    covarying_1: int = 0
    covarying_2: int = 0
    annotated_rna: str = ""
    found_in: str = ""

    def copies(self) -> list["Locus"]:
        """The locus at each of its places, with its own first."""
        places = (
            self._replace(chromosome=name, start=int(start), end=int(end), strand=strand)
            for name, start, end, strand in _PLACE.findall(self.found_in)
        )
        return [self, *(place for place in places if not place.overlaps(self))]

    def overlaps(self, other: "Locus") -> bool:
        same = self.chromosome == other.chromosome
        return same and self.start <= other.end and other.start <= self.end


class Feature(NamedTuple):
    """A part of a gene; or a whole record, with the name of its genome."""

    chromosome: str
    kind: str
    start: int
    end: int
    strand: str = "+"
    name: str = ""


class Member(NamedTuple):
    set: str
    knot: int
    sequence: str
    start: int
    end: int
    structure: str
    bases: str
    strand: str


class BasePair(NamedTuple):
    set: str
    column_i: int
    column_j: int
    helix: int
    compensatory: int
    consistent: int
    contradicting: int
    covariation: float
    knot: int = 0
    covaries: bool = False

    @property
    def columns(self) -> tuple[int, int]:
        """The two columns, counted from 0."""
        return self.column_i - 1, self.column_j - 1


class Reactivity(NamedTuple):
    set: str
    sequence: str
    column: int
    reactivity: float


class Probing(NamedTuple):
    set: str
    helix: int
    sequence: str
    probed: int
    reactive: int
    agreement: str
    median: float = 0.0


class Mutation(NamedTuple):
    set: str
    knot: int
    helix: int
    sequence: str
    strand: str
    change_5: str
    change_3: str
    wild_type: float
    with_5: float
    with_3: float
    with_both: float
    checked: bool
    synonymous: str = ""


Row = TypeVar("Row", Set, Knot, Locus, Feature, Member, BasePair, Reactivity, Probing, Mutation)
_LATER_TABLES = {
    Reactivity: "reactivities",
    Probing: "helix_probing",
    Mutation: "mutations",
    Feature: "genes",
}
_TABLES = {
    Set: "sets",
    Knot: "pseudoknots",
    Locus: "loci",
    Member: "members",
    BasePair: "basepairs",
    **_LATER_TABLES,
}


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder, path = folder, folder / "run.json"
        try:
            self.record: dict[str, Any] = json.loads(path.read_bytes())
            version, self.alpha = int(self.record["format"]), self.record["settings"]["alpha"]
        except OSError as error:
            raise FileError(folder, f"this is not a folder of results: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            raise FileError(path, "this is not the record of a run") from None
        if version > FORMAT_VERSION:
            raise FileError(path, f"the results have format {version}: use a later rnapipe")

    def rows(self, kind: type[Row], sets: Collection[str] | None = None) -> Iterator[Row]:
        path = self.folder / f"{_TABLES[kind]}.tsv"
        if kind in _LATER_TABLES and not path.exists():  # the first release wrote none
            return
        for number, cells in read_table(path, sets):
            try:
                yield kind(**dict(_typed(kind, cells)))
            except (TypeError, ValueError):
                raise FileError(path, "a cell is missing or damaged", number) from None

    def alignments(self, sets: Collection[str]) -> dict[str, MultipleAlignment]:
        """The alignments of these sets, found by order, as Stockholm cannot hold every name."""
        path, found = self.folder / "alignments.sto", {}
        aligned = (row.set for row in self.rows(Set) if row.divergence >= 0)
        for name, lines in zip(aligned, split_stockholm(stream_lines(path)), strict=False):
            if name in sets:
                found[name] = read_stockholm(path, lines).alignment()
        if missing := sorted(set(sets) - set(found)):
            raise FileError(path, f"there is no alignment of {missing[0]!r}")
        return found


def _typed(kind: type[Row], cells: dict[str, str]) -> Iterator[tuple[str, Any]]:
    for name, convert in kind.__annotations__.items():
        if cell := cells.get(name):
            yield name, cell == "true" if convert is bool else convert(cell)
