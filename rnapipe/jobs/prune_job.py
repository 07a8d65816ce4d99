"""The prune job: what the tables need of a large screen's shard, so that the rest can go."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rnapipe.jobs.reuse import forget_shard
from rnapipe.jobs.shards import read_shards, write_shard
from rnapipe.stages.consensus.stage import Consensus
from rnapipe.stages.fold.folding import Folding
from rnapipe.stages.read.entries import Refusal


def _without_pair_weights(foldings: Sequence[Folding]) -> list[Folding]:
    return [replace(each, views=None) for each in foldings]  # type: ignore[arg-type]


def _without_libraries(consensus: Consensus) -> Consensus:
    return Consensus(replace(consensus.comparisons, libraries=()), [])


_PRUNED: dict[str, Callable[[Any], Any]] = {
    "fold": _without_pair_weights,
    "consensus": _without_libraries,
}


def prune(work: Path, shard: str) -> None:
    """Write the shard of this name to work/pruned, and keep its whole results for no rerun."""
    for stage, pruned in _PRUNED.items():
        sets = read_shards([work / stage / shard])
        kept = (x if isinstance(x, Refusal) else list(map(pruned, x)) for x in sets)
        write_shard(work / "pruned" / stage / shard, map(pickle.dumps, kept))
    for stage in (*_PRUNED, "align"):
        forget_shard(work / stage / shard)
