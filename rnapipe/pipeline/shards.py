"""Shards: the files that hand each stage's results to the next.

A shard is a stream of pickles, one for each set, and all stages keep the sets in the same order.
They are a cache, not a result: any change to the package makes the workflow write them anew.
"""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rnapipe.errors import FileError
from rnapipe.formats.atomic import whole_file
from rnapipe.model.homologs import HomologSet
from rnapipe.read.screens import Site

_HEADER = b"rnapipe shard 1\n"


@dataclass(frozen=True)
class Refusal:
    """Stands in for a set's result, from the stage that gave up on it onwards."""

    status: str  # skipped or failed
    message: str


@dataclass(frozen=True)
class InputSet:
    """What the read stage writes."""

    name: str
    path: Path
    sequences: int | None  # as read
    content: HomologSet | Refusal
    notes: tuple[str, ...] = ()
    site: Site | None = None


def write_shard(path: Path, pickles: Iterable[bytes]) -> None:
    with whole_file(path, binary=True) as file:
        file.write(_HEADER)
        file.writelines(pickles)


def read_shards(paths: Iterable[Path]) -> Iterator[Any]:
    for path in paths:
        with path.open("rb") as file:
            if file.read(len(_HEADER)) != _HEADER:
                raise FileError(path, "this is not a shard of this version: delete it and rerun")
            while file.peek(1):
                yield pickle.load(file)
