"""Running one stage over one shard, where a set that fails does not stop the others."""

import logging
import os
import pickle
import signal
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from rnapipe import analysis
from rnapipe.errors import RnapipeError
from rnapipe.parallel import HELPERS, CrashError, on_workers
from rnapipe.pipeline.progress import counted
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


class Limits(NamedTuple):
    workers: int
    minutes: float  # of CPU time for one set


def load_kernels(stage: str, samples: Path) -> None:
    """Once, on a sample that cannot crash the job, for the forked workers to inherit."""
    (arguments,) = read_shards([samples])
    STAGES[stage](*arguments[stage])


def run_stage(
    stage: str, inputs: Sequence[Path], output: Path, settings: Settings, limits: Limits
) -> None:
    """`inputs` are the same shard of the read stage, and of other earlier stages."""
    started = os.times()
    rows = zip(*(read_shards([path]) for path in inputs), strict=True)
    first = list(islice(rows, limits.workers))
    workers = max(len(first), 1)  # with fewer sets than that, each gets several cores
    work = partial(_run_set, stage, settings, limits._replace(workers=limits.workers // workers))
    results = on_workers(work, chain(first, rows), workers, partial(_crashed, stage))
    write_shard(output, counted(results, output))
    now = os.times()
    cpu, wall = sum(now[:4]) - sum(started[:4]), now.elapsed - started.elapsed
    log.info("%s: shard %s took %.1f s, and %.1f s of CPU time", stage, output.stem, wall, cpu)


def _run_set(stage: str, settings: Settings, limits: Limits, row: tuple[Any, ...]) -> bytes:
    entry, *earlier = row
    arguments = (entry.content, *earlier)
    result = next((each for each in arguments if isinstance(each, Refusal)), None)
    HELPERS.set(limits.workers)
    # A kernel cannot be interrupted, so this timer is left to end the whole worker.
    signal.setitimer(signal.ITIMER_PROF, 60 * limits.minutes * (1 + settings.nulls))
    try:
        result = result or STAGES[stage](*arguments, settings)
    except Exception as error:
        log.exception("%s: set %s failed", stage, entry.name)
        cause = str(error) if isinstance(error, RnapipeError) else repr(error)
        result = Refusal("failed", f"in the {stage} stage: {cause}")
    signal.setitimer(signal.ITIMER_PROF, 0)
    return pickle.dumps(result)


def _crashed(stage: str, row: tuple[Any, ...], crash: CrashError) -> bytes:
    causes = {
        "SIGPROF": "it ran past max_set_minutes",
        "SIGKILL": "it was killed: is memory short?",
    }
    cause = causes.get(str(crash), f"it crashed with {crash}")
    log.error("%s: set %s failed: %s", stage, row[0].name, cause)
    return pickle.dumps(Refusal("failed", f"in the {stage} stage: {cause}"))
