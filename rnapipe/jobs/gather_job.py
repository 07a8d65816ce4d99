"""The two jobs of the gather stage: one lists the tasks, and each of the others does a share."""

import logging
import pickle
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rnapipe.formats.input_files import list_sources
from rnapipe.formats.table import format_cell
from rnapipe.jobs.progress import NOTICE
from rnapipe.jobs.shards import write_shard
from rnapipe.stages.gather.catalogue import Catalogue, write_catalogue
from rnapipe.stages.gather.sources import genome_sources
from rnapipe.stages.gather.stage import gather
from rnapipe.stages.gather.synteny import compare_genomes
from rnapipe.support.parallel import on_workers
from rnapipe.support.settings import Settings

_SAMPLE = "".join("ACGU"[n**3 // 7 % 101 % 4] for n in range(400))

_shared: list[Catalogue] = []  # which forked workers inherit

log = logging.getLogger(__name__)


def make_catalogue(
    inputs: Sequence[Path], genomes: Sequence[Path], output: Path, settings: Settings
) -> None:
    entries = list_sources(inputs)
    sources = genome_sources(entries, genomes, settings.max_length)
    catalogue = write_catalogue(output, sources, entries if genomes else (), settings)
    for group in filter(None, (*catalogue.groups, catalogue.collection)):
        warnings = (note for note in group.notes if note.startswith("Warning"))
        for line in (*group.understood, *warnings, *map(str, group.errors)):
            log.info("%s%s", NOTICE, format_cell(line))
    if catalogue.groups and not catalogue.queries:
        compare_genomes(_SAMPLE, _SAMPLE)  # compiles, before the jobs fan out
    kept = sum(len(group.genomes) for group in catalogue.groups)
    log.info("catalogue: %d genomes are kept, for %d tasks", kept, len(catalogue.tasks()))


def gather_shard(
    path: Path, shard: tuple[int, int], output: Path, settings: Settings, workers: int
) -> None:
    """`shard` is its number, and how many there are."""
    _shared[:] = [Catalogue.load(path)]
    start, stop = ((shard[0] + end) * len(_shared[0].tasks()) // shard[1] for end in (0, 1))
    workers = max(min(workers, stop - start), 1)
    write_shard(output, on_workers(partial(_gather, settings), range(start, stop), workers))


def _gather(settings: Settings, task: int) -> bytes:
    return pickle.dumps(gather(_shared[0], settings, _shared[0].tasks()[task]))
