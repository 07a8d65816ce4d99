"""How far a run is. Each job keeps a count in a file, and the process that started them reports."""

import math
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rnapipe.jobs.dependencies import FIRST_READ_BY

if TYPE_CHECKING:
    from rnapipe.jobs.plan import Plan

Item = TypeVar("Item")

NOTICE = "input: "  # starts a line of a log that `rnapipe run` shows as soon as it is there
SHARES = {"fold": 0.55, "align": 0.1, "consensus": 0.28, "evidence": 0.07}  # of the time
_WRITE_EVERY, _REPORT_EVERY = 5, 30  # seconds
_BEFORE_TABLES = 0.95


def count_file(shard: Path) -> Path:
    return shard.with_suffix(".count")


def read_count(shard: Path, since: float = 0) -> int:
    """0 if there is none from after `since`."""
    with suppress(OSError, ValueError):
        if count_file(shard).stat().st_mtime >= since:
            return int(count_file(shard).read_text())
    return 0


def counted(items: Iterable[Item], shard: Path) -> Iterator[Item]:
    """The items, while their number is kept beside the shard that they go to."""
    count, written = 0, time.monotonic()
    for count, item in enumerate(items, 1):
        yield item
        if time.monotonic() - written > _WRITE_EVERY:
            count_file(shard).write_text(str(count))
            written = time.monotonic()
    count_file(shard).write_text(str(count))


class Progress:
    def __init__(self, shards: Mapping[str, Sequence[Path]], stamps: Mapping[str, Path]) -> None:
        """Both are by stage. A count is stale if a stamp up to its stage is newer."""
        self._shards, self._stamps = shards, stamps
        self._first: tuple[float, float] | None = None  # the time, and the share done then

    @classmethod
    def of(cls, plan: "Plan") -> "Progress":
        shards = {stage: plan.shard_files(stage) for stage in ("read", *SHARES)}
        return cls(shards, {stage: plan.stamp(stage) for stage in FIRST_READ_BY})

    def watch(self) -> None:
        def report() -> None:
            while True:
                time.sleep(_REPORT_EVERY)
                if line := self.line(time.monotonic()):
                    print(line, file=sys.stderr, flush=True)

        threading.Thread(target=report, daemon=True).start()

    def line(self, now: float) -> str:
        """The progress as one line for a log."""
        done = self._counts()
        if not done["read"]:
            return ""
        line = f"Of {done['read']:,} sets, {done['fold']:,} are folded, {done['align']:,} aligned"
        minutes = self._minutes_left(_share(done), now)
        return f"{line} and {done['evidence']:,} done." + f" About {minutes:,} min left." * bool(
            minutes
        )

    def state(self, now: float) -> tuple[float, str]:
        """The progress for a bar: the share that is done, and a few words."""
        done = self._counts()
        if not done["read"]:
            return 0.0, "reading"
        if done["evidence"] == done["read"]:
            return _BEFORE_TABLES, "writing the tables and the report"
        minutes = self._minutes_left(_share(done), now)
        words = f"{done['read']:,} sets" + f", about {minutes:,} min left" * bool(minutes)
        return _BEFORE_TABLES * _share(done), words

    def _counts(self) -> dict[str, int]:
        done, since = {}, 0.0
        for stage, shards in self._shards.items():
            if stamp := self._stamps.get(stage):
                since = max(since, _modified(stamp))
            done[stage] = sum(read_count(shard, since) for shard in shards)
        return done

    def _minutes_left(self, share: float, now: float) -> int:
        """0 until there is a pace to go by."""
        started, then = self._first = self._first or (now, share)
        return (
            max(round((1 - share) * (now - started) / (share - then) / 60), 1)
            if share > then
            else 0
        )


def _share(done: Mapping[str, int]) -> float:
    return sum(done[stage] * weight for stage, weight in SHARES.items()) / done["read"]


def _modified(stamp: Path) -> float:
    try:
        return stamp.stat().st_mtime
    except OSError:
        return math.inf


def closing_words(summary: Path, page: Path) -> str:
    """What a finished run prints."""
    text = f"\n{summary.read_text(encoding='utf-8')}\nResults are in {summary.parent.resolve()}"
    return text + f"\nStart with {page.resolve()}" * page.exists()
