"""Reading sets of homologs."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, chain, islice
from os import PathLike
from pathlib import Path
from statistics import median_high

from rnapipe.formats.input_files import list_sources
from rnapipe.formats.records import Block, Record
from rnapipe.formats.sample_sheet import Entry, list_probing
from rnapipe.formats.sequence_files import PLACED_READERS, detect_format, read_blocks
from rnapipe.formats.tracks import read_regions
from rnapipe.model.homologs import MAX_SEQUENCES, HomologSet
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.stages.read.entries import Reading
from rnapipe.stages.read.gathered import Gathered
from rnapipe.stages.read.probing import with_reactivities
from rnapipe.stages.read.screens import Screen, prefixed, window_readings
from rnapipe.stages.read.sites import whole_sequences
from rnapipe.support.errors import FileError, LimitError
from rnapipe.support.settings import Settings

_MOST_SEARCHED = 20_000_000  # bases of one set's members above max_length, which may be cut down

_AS_GIVEN = Settings(long_span=0)

log = logging.getLogger(__name__)


def read_sets(path: str | PathLike[str]) -> list[HomologSet]:
    """The sets of a file, folder or sample sheet. Raises RnapipeError if one is unreadable."""
    sets = []
    for reading in read_entries(list_sources([Path(path)])):
        if isinstance(reading.content, FileError):
            raise reading.content
        for note in (*reading.notes, *(reading.site.notes if reading.site else ())):
            log.warning("%s", note)
        sets.append(reading.content)
    return sets


def read_entries(
    entries: Iterable[Entry], settings: Settings | None = None, gathered: Gathered | None = None
) -> Iterator[Reading]:
    """Every set under a name of its own, with the error in place of one that cannot be read.

    With `settings` the limits apply, and an alignment that is too long is cut into windows.
    """
    regions = read_regions(Path(settings.regions)) if settings and settings.regions else None
    screen, namer = Screen(settings or _AS_GIVEN, regions), Namer()

    done, lengths = (gathered.files, gathered.lengths) if gathered else (set(), {})
    entries = list(entries)
    of_genomes = [each for entry in entries if entry.path in done for each in entry.probing]

    def readings() -> Iterator[Reading]:
        for path, given_name, probing in (entry for entry in entries if entry.path not in done):
            stem, own = given_name or Path(path.name.removesuffix(".gz")).stem, dict[str, int]()
            found = _read_file(path, stem, given_name, screen, settings is not None, own)
            try:
                for reading in with_reactivities(found, probing, own):
                    lengths.update(own)
                    yield reading
            except FileError as error:
                yield Reading(stem, path, error)
        yield from (
            with_reactivities(gathered.readings(screen), of_genomes, lengths) if gathered else ()
        )

    of_the_run = list_probing(Path(), screen.settings.probing, screen.settings.probed)
    for reading in with_reactivities(readings(), of_the_run, lengths):
        name, content = namer.unique(reading.name), reading.content
        if isinstance(content, HomologSet):
            content = replace(content, name=name)
        yield reading._replace(name=name, content=content)


def _read_file(
    path: Path, stem: str, prefix: str, screen: Screen, limits: bool, lengths: dict[str, int]
) -> Iterator[Reading]:
    """`lengths` gets those of the rows of a long alignment."""
    try:
        kind = detect_format(path)
    except FileError as error:
        yield Reading(stem, path, error)
        return
    if kind in PLACED_READERS:
        yield from window_readings(path, screen.placed(path, kind), stem, prefix)
        return
    blocks = read_blocks(path, MAX_SEQUENCES if limits else None, kind)
    first = list(islice(blocks, 2))
    for number, block in enumerate(chain(first, blocks), 1):
        title = block.title if isinstance(block, Block) else ""
        name = stem if len(first) == 1 else prefixed(prefix, title) if title else f"{stem}_{number}"
        try:
            if isinstance(block, FileError):
                raise block
            _drop_ragged(block, path)
            if limits and _is_long_alignment(block, screen.settings):
                rows = {name: record.row for name, record in _by_name(block).items()}
                lengths.update((name, row.bases) for name, row in rows.items())
                sites = screen.long_alignment(path, rows, block.flaws.notes)
                yield from window_readings(path, sites, name, prefix)
            else:
                if limits:
                    _drop_unsearchable(block, path, screen.settings.max_length)
                yield from _whole(path, block, name, screen.settings)
        except FileError as error:
            yield Reading(name, path, error)


def _drop_ragged(block: Block, path: Path) -> None:
    """Where most rows agree. The search does not need the gaps of a FASTA file at all."""
    ragged = block.ragged(path)
    if ragged and block.tabular:
        if 2 * len(ragged) >= len(block.records):
            raise ragged[0][1]
        for record, error in ragged:
            block.leave_out(record, error)
    elif ragged and any(record.row.bases < record.row.width for record in block.records):
        block.flaws.add(ragged[0][1], "only the sequences were used")


def _is_long_alignment(block: Block, settings: Settings) -> bool:
    """Whether a block is long throughout, and not a set that a few long members have stretched."""
    lengths = [record.row.bases for record in block.records]
    return median_high(lengths) > settings.max_length and block.aligned and len(lengths) > 1


def _drop_unsearchable(block: Block, path: Path, max_length: int) -> None:
    """While the rows are still on disk."""
    long = sorted((r for r in block.records if r.row.bases > max_length), key=lambda r: r.row.bases)
    for record, total in zip(long, accumulate(r.row.bases for r in long), strict=True):
        sizes = f"{record.name!r} has {record.row.bases} bases, and max_length is {max_length}"
        error = LimitError(path, f"too long: {sizes}", record.line)
        if len(long) == len(block.records) > 1:
            raise LimitError(path, f"too long: {sizes}; for genomes, use --genomes", record.line)
        if total > _MOST_SEARCHED and len(block.records) > 1:
            block.leave_out(record, error)


def _whole(path: Path, block: Block, name: str, settings: Settings) -> Iterator[Reading]:
    homologs = replace(_to_set(name, block, path), mirrored=settings.strands == "both")
    yield Reading(name, path, homologs, notes=block.flaws.notes)
    if homologs.mirrored:
        _, site = whole_sequences(homologs).on_both_strands()
        yield Reading(f"{name}(-)", path, site.homologs(name), site, block.flaws.notes)


def _to_set(name: str, block: Block, path: Path) -> HomologSet:
    """The search needs no structure, so a broken one is only a flaw."""

    def molecule(record: Record) -> Molecule:
        try:
            return record.molecule(path)
        except FileError as error:
            block.flaws.add(error, "that structure was not used")
            return replace(record, structure="", fault=None).molecule(path)

    try:
        block.consensus_pairs(path)
    except FileError as error:
        block.flaws.add(error, "only the sequences were used")
    records = _by_name(block)
    molecules = tuple(molecule(replace(record, name=key)) for key, record in records.items())
    alignment = replace(block.alignment(), names=tuple(records)) if block.aligned else None
    return HomologSet(name, molecules, alignment)


def _by_name(block: Block) -> dict[str, Record]:
    namer = Namer()
    return {namer.unique(r.name or f"sequence{n}"): r for n, r in enumerate(block.records, 1)}
