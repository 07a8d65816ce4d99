"""Running one stage over one shard, where a set that fails does not stop the others."""

import logging
import pickle
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from rnapipe import analysis
from rnapipe.errors import RnapipeError
from rnapipe.parallel import on_workers
from rnapipe.pipeline.shards import Refusal, read_shards, write_shard
from rnapipe.settings import Settings

# Each takes the set, then the results of the earlier stages that its rule names, then the settings.
STAGES: dict[str, Callable[..., Any]] = {
    "fold": analysis.fold_set,
    "align": analysis.compare_set,
    "consensus": analysis.align_set,
    "evidence": analysis.weigh_evidence,
}

log = logging.getLogger(__name__)


def run_stage(
    stage: str, inputs: Sequence[Path], output: Path, settings: Settings, workers: int
) -> None:
    """`inputs` are the same shard of the read stage, and of other earlier stages."""
    started = time.monotonic()
    rows = zip(*(read_shards([path]) for path in inputs), strict=True)
    write_shard(output, on_workers(partial(_run_set, stage, settings), rows, workers))
    log.info("%s: shard %s took %.1f s", stage, output.stem, time.monotonic() - started)


def _run_set(stage: str, settings: Settings, row: tuple[Any, ...]) -> bytes:
    entry, *earlier = row
    arguments = (entry.content, *earlier)
    result = next((each for each in arguments if isinstance(each, Refusal)), None)
    try:
        result = result or STAGES[stage](*arguments, settings)
    except Exception as error:
        log.exception("%s: set %s failed", stage, entry.name)
        cause = str(error) if isinstance(error, RnapipeError) else repr(error)
        result = Refusal("failed", f"in the {stage} stage: {cause}")
    return pickle.dumps(result)
