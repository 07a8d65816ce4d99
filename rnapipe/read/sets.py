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
from rnapipe.formats.records import Block
from rnapipe.formats.rnaz import is_rnaz
from rnapipe.formats.sheet import Entry
from rnapipe.formats.text import first_lines
from rnapipe.formats.tracks import read_regions
from rnapipe.model.homologs import HomologSet, MultipleAlignment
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


_Named = tuple[str, HomologSet | FileError, Site | None]

log = logging.getLogger(__name__)


def read_sets(path: str | PathLike[str]) -> list[HomologSet]:
    """The sets of a file, folder or sample sheet. Raises RnapipeError if one is unreadable."""
    sets = []
    for reading in read_entries(list_sources([Path(path)])):
        if isinstance(reading.content, FileError):
            raise reading.content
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
        for name, content, site in _read_file(path, stem, given_name, screen, settings is not None):
            name = namer.unique(name)
            if isinstance(content, HomologSet):
                content = replace(content, name=name)
            yield Reading(name, path, content, site)


def _read_file(path: Path, stem: str, prefix: str, screen: Screen, cut: bool) -> Iterator[_Named]:
    start = "".join(line for _, line in first_lines(path, 1))
    if is_maf(start) or is_rnaz(start):
        yield from _of_sites(screen.maf(path) if is_maf(start) else screen.rnaz(path), stem, prefix)
        return
    blocks = read_blocks(path)
    first = list(islice(blocks, 2))
    for number, block in enumerate(chain(first, blocks), 1):
        title = block.title if isinstance(block, Block) else ""
        name = (
            stem if len(first) == 1 else _prefixed(prefix, title) if title else f"{stem}_{number}"
        )
        try:
            if isinstance(block, FileError):
                raise block
            homologs = _to_set(name, block, path)
        except FileError as error:
            yield name, error, None
            continue
        too_long = max(map(len, homologs.molecules)) > screen.settings.max_length
        if cut and too_long and homologs.alignment and len(homologs.molecules) > 1:
            yield from _of_sites(screen.long_alignment(path, homologs.alignment), name, prefix)
            continue
        yield name, homologs, None
        if screen.settings.strands == "both":
            site = whole_sequences(homologs).turned()
            yield f"{name}(-)", site.homologs(name), site


def _of_sites(sites: Iterable[Site | FileError], stem: str, prefix: str) -> Iterator[_Named]:
    try:
        for site in sites:
            if isinstance(site, FileError):
                yield stem, site, None
            else:
                yield _prefixed(prefix, site.title), replace(site.homologs(stem), window=True), site
    except FileError as error:
        yield stem, error, None


def _prefixed(prefix: str, title: str) -> str:
    return f"{prefix}_{title}" if prefix else title


def _to_set(name: str, block: Block, path: Path) -> HomologSet:
    try:
        block.consensus_pairs(path)
        if any("-" in record.row for record in block.records):
            block.check_aligned(path)
    except FileError as error:
        log.warning("%s. The sequences can still be used without it.", error)
    namer = Namer()
    names = tuple(namer.unique(r.name or f"sequence{n}") for n, r in enumerate(block.records, 1))
    molecules = tuple(
        replace(record, name=name).molecule(path)
        for record, name in zip(block.records, names, strict=True)
    )
    rows = tuple(record.row for record in block.records)
    aligned = len(set(map(len, rows))) == 1
    return HomologSet(
        name, molecules, MultipleAlignment(names, rows, (0,) * len(rows)) if aligned else None
    )
