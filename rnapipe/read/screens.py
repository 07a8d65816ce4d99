"""Sets with genome coordinates: the windows of a MAF file or a long alignment, and RNAz's."""

import logging
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError
from rnapipe.formats.maf import read_maf
from rnapipe.formats.placed import PlacedRow, count_bases
from rnapipe.formats.rnaz import read_rnaz
from rnapipe.formats.row import Row
from rnapipe.formats.text import stream_lines
from rnapipe.formats.tracks import Regions
from rnapipe.model.alphabet import BASES
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.read.windows import Rows, in_blocks, windows, within
from rnapipe.settings import Settings

_ACCESSION = re.compile(r"[A-Z_]+\d{5,}\.\d+")
_IN_COLUMNS = "positions are columns of the alignment that RNAz screened"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Site:
    """Where the sequences of a set lie."""

    rows: dict[str, PlacedRow]  # by the name in the set, with the reference first
    chromosome: str | None  # of the reference; None if positions count only within the sequences
    dropped: int = 0  # rows
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        reference = next(iter(self.rows.values()))
        ends = (reference.positions[0], reference.positions[-1]) if reference.positions else (0, 0)
        return f"{reference.source}:{min(ends) + 1}-{max(ends) + 1}({reference.strand})"

    def homologs(self, name: str) -> HomologSet:
        names, texts = tuple(self.rows), tuple(row.text for row in self.rows.values())
        molecules = (
            Molecule(x.replace("-", ""), name=n) for n, x in zip(names, texts, strict=True)
        )
        alignment = None
        if len(set(map(len, texts))) == 1:
            columns = [column for column in zip(*texts, strict=True) if set(column) != {"-"}]
            rows = tuple("".join(column[row] for column in columns) for row in range(len(texts)))
            alignment = MultipleAlignment(names, rows, (0,) * len(rows))
        return HomologSet(name, tuple(molecules), alignment)

    def turned(self) -> "Site":
        rows = {name: row.turned() for name, row in self.rows.items()}
        return Site(rows, self.chromosome, self.dropped, self.notes)


class Screen(NamedTuple):
    settings: Settings
    regions: Regions | None

    def maf(self, path: Path) -> Iterator[Site | FileError]:
        blocks = read_maf(path, stream_lines(path))
        return self._windowed(path, blocks, both=self.settings.strands != "forward")

    def long_alignment(self, path: Path, rows: Mapping[str, Row]) -> Iterator[Site | FileError]:
        reference = rows.get(self.settings.reference) or next(iter(rows.values()))
        return self._windowed(
            path, in_blocks(rows, reference), both=self.settings.strands == "both"
        )

    def rnaz(self, path: Path) -> Iterator[Site | FileError]:
        """RNAz has chosen the windows and their strands."""
        for window in read_rnaz(path, stream_lines(path)):
            if isinstance(window, FileError):
                yield window
                continue
            rows = _reference_first(window.rows, self.settings.reference)
            chromosome = _chromosome(rows[0]) if rows and window.coordinates != "none" else None
            notes: tuple[str, ...] = (_IN_COLUMNS,) if window.coordinates == "columns" else ()
            notes += () if rows else ("the reference is not in this window",)
            site = _site(rows or window.rows, chromosome, notes)
            yield from (site, site.turned()) if self.settings.strands == "both" else (site,)

    def _windowed(
        self, path: Path, blocks: Iterable[Rows | FileError], both: bool
    ) -> Iterator[Site | FileError]:
        errors: deque[FileError] = deque()
        for rows in windows(self._on_reference(path, blocks, errors), self.settings.screen_span):
            site = _site(_one_per_species(rows), _chromosome(rows[0]))
            yield from (site, site.turned()) if both else (site,)
            while errors:
                yield errors.popleft()
        yield from errors

    def _on_reference(
        self, path: Path, blocks: Iterable[Rows | FileError], errors: deque[FileError]
    ) -> Iterator[Rows]:
        """The wanted parts of the blocks, along the reference. Faults go to `errors`."""
        reference, seen, lacking, used = self.settings.reference, set[str](), 0, False
        try:
            for block in blocks:
                if isinstance(block, FileError):
                    errors.append(block)
                    continue
                reference = reference or block[0].species
                rows = _reference_first(block, reference)
                if not rows:
                    lacking += 1
                    seen.update(row.species for row in block)
                    continue
                rows = rows if rows[0].strand == "+" else [row.turned() for row in rows]
                for part in self._wanted(rows):
                    used = True
                    yield part
        except FileError as error:  # of the file as a whole; what came before it still counts
            errors.append(error)
        if used and lacking:
            log.warning("%s: %d blocks without %s were passed over", path, lacking, reference)
        elif lacking:
            known = ", ".join(sorted(seen)[:10])
            errors.append(FileError(path, f"the reference {reference!r} is not among {known}"))
        elif not used and not errors:
            cause = "no region overlaps the reference" if self.regions else "there are no blocks"
            errors.append(FileError(path, cause))

    def _wanted(self, rows: Rows) -> Iterable[Rows]:
        if self.regions is None:
            return [rows]
        regions = self.regions.get(rows[0].source) or self.regions.get(_chromosome(rows[0]), [])
        return within(rows, regions)


def whole_sequences(homologs: HomologSet) -> Site:
    """For a set without coordinates, whose positions count within its own sequences."""
    names = [molecule.name for molecule in homologs.molecules]
    texts = (
        homologs.alignment.rows if homologs.alignment else [m.sequence for m in homologs.molecules]
    )
    rows = zip(names, texts, strict=True)
    return Site({n: PlacedRow(n, n, text, range(count_bases(text))) for n, text in rows}, None)


def _reference_first(rows: Sequence[PlacedRow], reference: str) -> Rows:
    """Empty if it has no bases here."""
    for index, row in enumerate(rows):
        if row.positions and reference in ("", row.source, row.species):
            return [row, *rows[:index], *rows[index + 1 :]]
    return []


def _chromosome(row: PlacedRow) -> str:
    """mm9.chr10 is chr10 to a browser. NC_045512.2 has only a version after its dot."""
    accession = _ACCESSION.fullmatch(row.source)
    return row.source if accession else row.source.removeprefix(f"{row.species}.")


def _site(rows: Rows, chromosome: str | None, notes: tuple[str, ...] = ()) -> Site:
    """Without the rows that are mostly gaps, N or an insertion, beside the reference."""
    length, namer = len(rows[0].positions), Namer()
    usable = [row for row in rows[1:] if _is_usable(row, length) and _is_usable(rows[0], length)]
    kept = {namer.unique(row.source): row for row in (rows[0], *usable)}
    return Site(kept, chromosome, len(rows) - len(kept), notes)


def _is_usable(row: PlacedRow, length: int) -> bool:
    return 2 * _known(row) >= max(length, len(row.positions)) and _known(row) <= 2 * length


def _known(row: PlacedRow) -> int:
    return sum(map(row.text.count, BASES))


def _one_per_species(rows: Rows) -> Rows:
    """The reference, and the stretch of each other species that has the most bases."""
    best = {rows[0].species: rows[0]}
    for row in rows[1:]:
        if row.species != rows[0].species:
            best[row.species] = max(best.get(row.species, row), row, key=_known)
    return list(best.values())
