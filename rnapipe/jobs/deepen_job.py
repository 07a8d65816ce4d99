"""The deepen job: one shard's search for further homologs."""

import logging
import math
import pickle
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

from rnapipe.jobs.results import Pickled, pickled_sets, unpickled
from rnapipe.jobs.shards import write_shard
from rnapipe.stages.deepen.stage import Analysed, deepen, wants_search
from rnapipe.stages.gather.catalogue import Catalogue
from rnapipe.support.parallel import on_workers
from rnapipe.support.settings import Settings

_BATCH = 40  # sets that share each reading of the genomes; more would hold too many results

_shared: list[Catalogue] = []  # which forked workers inherit

log = logging.getLogger(__name__)


def deepen_shard(
    catalogue: Path, inputs: Sequence[Path], output: Path, settings: Settings, workers: int
) -> None:
    """The shard has None for each set that stays as it was, and else its replacement."""
    _shared[:] = [Catalogue.load(catalogue)]
    wanted = [wants_search(Analysed(*unpickled(x)), _shared[0]) for x in pickled_sets(inputs)]
    size = max(min(math.ceil(sum(wanted) / workers), _BATCH), 1)
    rows = (row for row, kept in zip(pickled_sets(inputs), wanted, strict=True) if kept)
    deeper = chain.from_iterable(on_workers(partial(_batch, settings), _in(size, rows), workers))
    write_shard(output, (next(deeper) if kept else pickle.dumps(None) for kept in wanted))
    log.info("deepen: %d sets of shard %s were searched for", sum(wanted), output.stem)


def _in(size: int, rows: Iterator[Pickled]) -> Iterator[list[Pickled]]:
    return iter(lambda: list(islice(rows, size)), [])


def _batch(settings: Settings, rows: Sequence[Pickled]) -> list[bytes]:
    sets = [Analysed(*unpickled(row)) for row in rows]
    return [pickle.dumps(each and tuple(each)) for each in deepen(sets, _shared[0], settings)]
