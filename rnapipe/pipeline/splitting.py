"""The read stage: input files become shards of about equal work."""

import logging
import pickle
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rnapipe.errors import FileError, RnapipeError
from rnapipe.pipeline.shards import InputSet, Refusal, write_shard
from rnapipe.read.admission import admit
from rnapipe.read.sets import Reading, read_entries
from rnapipe.read.sources import list_sources
from rnapipe.settings import Settings

_CAUSES_SHOWN = 10

log = logging.getLogger(__name__)


def split_input(inputs: Sequence[Path], shards: Sequence[Path], settings: Settings) -> None:
    """Each shard is a run of consecutive sets, so that joining them restores the input's order."""
    sizes, costs, errors = [], [], []
    shards[0].parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=shards[0].parent) as spool:
        for reading in read_entries(list_sources(inputs)):
            entry = _screen(reading, settings)
            sizes.append(spool.write(pickle.dumps(entry)))
            costs.append(_estimated_cost(entry))
            if isinstance(reading.content, FileError):
                errors.append(str(reading.content))
        if len(errors) == len(sizes):
            raise RnapipeError("\n  ".join(["no set could be read", *errors[:_CAUSES_SHOWN]]))
        midpoints = (np.cumsum(costs) - np.array(costs) / 2) / sum(costs)
        owners = (midpoints * len(shards)).astype(int)
        spool.seek(0)
        for number, shard in enumerate(shards):
            write_shard(shard, map(spool.read, np.array(sizes)[owners == number]))
    log.info("read: %d sets, of which %d unreadable", len(sizes), len(errors))


def _screen(reading: Reading, settings: Settings) -> InputSet:
    name, path, content = reading
    if isinstance(content, FileError):
        return InputSet(name, path, None, Refusal("failed", str(content)))
    try:
        return InputSet(name, path, len(content.molecules), *admit(content, settings))
    except RnapipeError as error:
        return InputSet(name, path, len(content.molecules), Refusal("skipped", str(error)))


def _estimated_cost(entry: InputSet) -> float:
    """Folding takes most of the time, and grows a little slower than the cube of the length."""
    if isinstance(entry.content, Refusal):
        return 1.0
    return sum(len(molecule) ** 2.5 for molecule in entry.content.molecules)
