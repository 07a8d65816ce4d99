"""Reading sets of homologs."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError
from rnapipe.formats.maf import is_maf
from rnapipe.formats.records import Block, Record
from rnapipe.formats.rnaz import is_rnaz
from rnapipe.formats.sheet import Entry
from rnapipe.formats.text import first_lines
from rnapipe.formats.tracks import read_regions
from rnapipe.model.homologs import HomologSet
from rnapipe.model.names import Namer
from rnapipe.read.blocks import read_blocks
from rnapipe.read.screens import Screen, Site, whole_sequences
from rnapipe.read.sources import list_sources
from rnapipe.settings import DEFAULTS, Settings


class Reading(NamedTuple):
    name: str
    path: Path
    content: HomologSet | FileError
    site: Site | None = None
    notes: tuple[str, ...] = ()


log = logging.getLogger(__name__)


def read_sets(path: str | PathLike[str]) -> list[HomologSet]:
    """The sets of a file, folder or sample sheet. Raises RnapipeError if one is unreadable."""
    sets = []
    for reading in read_entries(list_sources([Path(path)])):
        if isinstance(reading.content, FileError):
            raise reading.content
        for note in reading.notes:
            log.warning("%s", note)
        sets.append(reading.content)
    return sets


def read_entries(entries: Iterable[Entry], settings: Settings | None = None) -> Iterator[Reading]:
    """Every set under a name of its own, with the error in place of one that cannot be read.

    With `settings`, an alignment that is too long for them is cut into windows.
    """
    regions = read_regions(Path(settings.regions)) if settings and settings.regions else None
    screen, namer = Screen(settings or DEFAULTS, regions), Namer()
    for path, given_name in entries:
        stem = given_name or Path(path.name.removesuffix(".gz")).stem
        for reading in _read_file(path, stem, given_name, screen, settings is not None):
            name, content = namer.unique(reading.name), reading.content
            if isinstance(content, HomologSet):
                content = replace(content, name=name)
            yield reading._replace(name=name, content=content)


def _read_file(path: Path, stem: str, prefix: str, screen: Screen, cut: bool) -> Iterator[Reading]:
    start = "".join(line for _, line in first_lines(path, 1))
    if is_maf(start) or is_rnaz(start):
        sites = screen.maf(path) if is_maf(start) else screen.rnaz(path)
        yield from _windows(path, sites, stem, prefix)
        return
    blocks = read_blocks(path)
    first = list(islice(blocks, 2))
    for number, block in enumerate(chain(first, blocks), 1):
        title = block.title if isinstance(block, Block) else ""
        name = (
            stem if len(first) == 1 else _prefixed(prefix, title) if title else f"{stem}_{number}"
        )
        if isinstance(block, FileError):
            yield Reading(name, path, block)
        elif cut and _is_long_alignment(block, screen.settings):
            rows = {name: record.row for name, record in _by_name(block).items()}
            yield from _windows(path, screen.long_alignment(path, rows), name, prefix)
        else:
            yield from _whole(path, block, name, screen.settings)


def _is_long_alignment(block: Block, settings: Settings) -> bool:
    longest = max(record.row.bases for record in block.records)
    return longest > settings.max_length and block.aligned and len(block.records) > 1


def _whole(path: Path, block: Block, name: str, settings: Settings) -> Iterator[Reading]:
    try:
        homologs = _to_set(name, block, path)
    except FileError as error:
        yield Reading(name, path, error)
        return
    yield Reading(name, path, homologs, notes=_harmless_faults(block, path))
    if settings.strands == "both":
        site = whole_sequences(homologs).turned()
        yield Reading(f"{name}(-)", path, site.homologs(name), site)


def _windows(
    path: Path, sites: Iterable[Site | FileError], stem: str, prefix: str
) -> Iterator[Reading]:
    try:
        for site in sites:
            if isinstance(site, FileError):
                yield Reading(stem, path, site)
            else:
                window = replace(site.homologs(stem), window=True)
                yield Reading(_prefixed(prefix, site.title), path, window, site)
    except FileError as error:
        yield Reading(stem, path, error)


def _harmless_faults(block: Block, path: Path) -> tuple[str, ...]:
    """The search needs neither the consensus structure, nor the gaps of a FASTA file."""
    try:
        block.consensus_pairs(path)
        if any(record.row.bases < record.row.width for record in block.records):
            block.check_aligned(path)
    except FileError as error:
        return (f"{error}, so only the sequences were used",)
    return ()


def _prefixed(prefix: str, title: str) -> str:
    return f"{prefix}_{title}" if prefix else title


def _to_set(name: str, block: Block, path: Path) -> HomologSet:
    records = _by_name(block)
    molecules = tuple(replace(record, name=key).molecule(path) for key, record in records.items())
    alignment = replace(block.alignment(), names=tuple(records)) if block.aligned else None
    return HomologSet(name, molecules, alignment)


def _by_name(block: Block) -> dict[str, Record]:
    namer = Namer()
    return {namer.unique(r.name or f"sequence{n}"): r for n, r in enumerate(block.records, 1)}
