"""Running one stage over one shard, where a set that fails does not stop the others."""

import logging
import os
import pickle
import signal
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from rnapipe.jobs.dependencies import read_by
from rnapipe.jobs.progress import counted
from rnapipe.jobs.results import Pickled, pickled_sets, unpickled
from rnapipe.jobs.reuse import Earlier, keep
from rnapipe.jobs.shards import NO_KEY, read_shards, write_keyed
from rnapipe.stages.analysis import STAGES, run_stages
from rnapipe.stages.cascade.stage import is_dismissed
from rnapipe.stages.read.entries import DISMISSED, Refusal
from rnapipe.support.errors import RnapipeError
from rnapipe.support.parallel import HELPERS, CrashError, on_workers
from rnapipe.support.parameters import using
from rnapipe.support.settings import Settings

_Record = tuple[bytes, bytes]  # a key and a pickle
# Workers inherit this as they fork. It is too large to send with every set.
_EARLIER: ContextVar[Earlier] = ContextVar("earlier")
_DISMISSAL = pickle.dumps(Refusal(DISMISSED, ""))

log = logging.getLogger(__name__)


class Limits(NamedTuple):
    workers: int
    minutes: float  # of CPU time for one set


def load_kernels(stage: str, samples: Path) -> None:
    """Load a stage's kernels for forked workers to inherit, on a sample that cannot crash."""
    ((homologs, done),) = read_shards([samples])
    run_stages(homologs, stages=[stage], done=done)


def run_stage(
    stage: str, inputs: Sequence[Path], output: Path, settings: Settings, limits: Limits
) -> None:
    """`inputs` are the same shard of the read stage, and of other earlier stages."""
    started = os.times()
    rows = pickled_sets(inputs)
    first = list(islice(rows, limits.workers))
    workers = max(len(first), 1)  # with fewer sets than that, each gets several cores
    work = partial(_run_set, stage, settings, limits._replace(workers=limits.workers // workers))
    with ExitStack() as files:
        _EARLIER.set(Earlier(output, stage, settings, files))
        results = on_workers(work, chain(first, rows), workers, partial(_crashed, stage))
        write_keyed(
            output, counted(_tallied(results, output) if stage == STAGES[0] else results, output)
        )
    keep(output)
    now = os.times()
    cpu, wall = sum(now[:4]) - sum(started[:4]), now.elapsed - started.elapsed
    log.info("%s: shard %s took %.1f s, and %.1f s of CPU time", stage, output.stem, wall, cpu)


def _tallied(records: Iterable[_Record], shard: Path) -> Iterator[_Record]:
    """Pass the records on, and at their end log how many sets passed the cascade."""
    counts = Counter[str]()
    for key, pickled in records:
        counts["refused" if key == NO_KEY else DISMISSED if pickled == _DISMISSAL else "on"] += 1
        yield key, pickled
    if counts[DISMISSED]:
        steps = counts.total(), counts[DISMISSED] + counts["on"], counts["on"]
        text = "cascade: shard %s has %d sets; %d could be compared, and %d passed the quick test"
        log.info(text, shard.stem, *steps)


def run_ahead(sets: Path, folded: Path, settings: Settings, samples: Path, limits: Limits) -> None:
    """Take a small shard through the later stages in this process, for their jobs to reuse.

    Those jobs then only copy their results, and so skip the imports and the loading of kernels.
    docs/running.md has the gain.
    """
    shards = {"read": sets, "fold": folded}
    for stage in STAGES[1:]:
        shard = folded.parents[1] / stage / f"{folded.stem}.ahead"
        load_kernels(stage, samples)
        run_stage(stage, list(shards.values()), shard, read_by(stage, settings), limits)
        shards[stage] = shard
    for stage in STAGES[1:]:
        shards[stage].unlink()


def _run_set(stage: str, settings: Settings, limits: Limits, row: Pickled) -> _Record:
    entry, before = unpickled(row)
    if isinstance(before, Refusal) and before.status != DISMISSED:
        return NO_KEY, pickle.dumps(before)
    assert not isinstance(entry.content, Refusal)
    key = _EARLIER.get().key(entry.content)
    if isinstance(before, Refusal):
        return key, pickle.dumps(before)
    if pickled := _EARLIER.get().pickled(key):
        return key, pickled
    HELPERS.set(limits.workers)
    # A kernel cannot be interrupted, so this timer is left to end the whole worker.
    signal.setitimer(signal.ITIMER_PROF, 60 * limits.minutes * (1 + settings.nulls))
    try:
        with using(settings.model):
            if stage == STAGES[0] and settings.cascade and is_dismissed(entry.content[0]):
                return key, _DISMISSAL
        strands = zip(entry.content, before, strict=True)
        results = (run_stages(homologs, settings, [stage], done) for homologs, done in strands)
        return key, pickle.dumps([getattr(each, stage) for each in results])
    except Exception as error:
        log.exception("%s: set %s failed", stage, entry.name)
        return _failure(stage, str(error) if isinstance(error, RnapipeError) else repr(error))
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _failure(stage: str, cause: str) -> _Record:
    """The record of a set that failed. It has no key, so that a rerun tries again."""
    return NO_KEY, pickle.dumps(Refusal("failed", f"in the {stage} stage: {cause}"))


def _crashed(stage: str, row: Pickled, crash: CrashError) -> _Record:
    causes = {
        "SIGPROF": "it ran past max_set_minutes",
        "SIGKILL": "it was killed: is memory short?",
    }
    cause = causes.get(str(crash), f"it crashed with {crash}")
    log.error("%s: set %s failed: %s", stage, unpickled(row)[0].name, cause)
    return _failure(stage, cause)
