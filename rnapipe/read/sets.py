"""Reading sets of homologs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError
from rnapipe.formats.records import Block
from rnapipe.formats.sheet import Entry
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.names import Namer
from rnapipe.read.blocks import read_blocks
from rnapipe.read.sources import list_sources


class Reading(NamedTuple):
    name: str
    path: Path
    content: HomologSet | FileError


def read_sets(path: str | PathLike[str]) -> list[HomologSet]:
    """The sets of a file, folder or sample sheet. Raises RnapipeError if one is unreadable."""
    sets = []
    for reading in read_entries(list_sources([Path(path)])):
        if isinstance(reading.content, FileError):
            raise reading.content
        sets.append(reading.content)
    return sets


def read_entries(entries: Iterable[Entry]) -> Iterator[Reading]:
    """Every set under a name of its own, with the error in place of one that cannot be read."""
    namer = Namer()
    for path, given_name in entries:
        stem = given_name or Path(path.name.removesuffix(".gz")).stem
        blocks = list(read_blocks(path))
        for number, block in enumerate(blocks, 1):
            title = block.title if isinstance(block, Block) else ""
            if title and given_name:
                title = f"{given_name}_{title}"
            name = namer.unique(stem if len(blocks) == 1 else title or f"{stem}_{number}")
            try:
                yield Reading(
                    name, path, _to_set(name, block, path) if isinstance(block, Block) else block
                )
            except FileError as error:
                yield Reading(name, path, error)


def _to_set(name: str, block: Block, path: Path) -> HomologSet:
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
