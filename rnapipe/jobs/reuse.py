"""Each set's result from the last run, so that a changed input costs only the sets that changed.

Snakemake deletes a shard before it reruns its job, so the job leaves a second link to the file.
"""

import hashlib
import os
import pickle
from contextlib import ExitStack, suppress
from pathlib import Path

from rnapipe.jobs.progress import counted
from rnapipe.jobs.shards import NO_KEY, index_shard, read_shards, write_keyed
from rnapipe.model.homologs import HomologSet
from rnapipe.stages.read.entries import InputSet, Refusal
from rnapipe.support.parameters import load_model
from rnapipe.support.settings import Settings
from rnapipe.support.versions import code_digest, library_versions

_KEPT = ".kept"


def keep(shard: Path) -> None:
    with suppress(OSError):  # some file systems have no hard links, and then nothing is reused
        forget_shard(shard)
        shard.with_suffix(_KEPT).hardlink_to(shard)


def forget_shard(shard: Path) -> None:
    shard.with_suffix(_KEPT).unlink(missing_ok=True)


def forget(work: Path) -> None:
    for kept in work.glob(f"*/[0-9][0-9][0-9]{_KEPT}"):
        kept.unlink()


def copy_if_known(stage: str, sets: Path, shard: Path, settings: Settings) -> bool:
    """Write the shard if nothing in it needs computing, which spares its job the kernels."""
    with ExitStack() as files:
        earlier = Earlier(shard, stage, settings, files)

        def record(entry: InputSet) -> tuple[bytes, bytes]:
            if isinstance(entry.content, Refusal):
                return NO_KEY, pickle.dumps(entry.content)
            key = earlier.key(entry.content)
            return key, earlier.pickled(key) or b""

        if not all(record(entry)[1] for entry in read_shards([sets])):
            return False
        write_keyed(shard, counted(map(record, read_shards([sets])), shard))
    keep(shard)
    return True


class Earlier:
    """The results of a shard and of its neighbours, between which a change moves a few sets."""

    def __init__(self, shard: Path, stage: str, settings: Settings, files: ExitStack) -> None:
        software = code_digest(), load_model(settings.model).digest, library_versions()
        self._causes = repr((stage, settings, software))  # of a result, besides its set
        self._places: dict[bytes, tuple[int, int, int]] = {}
        own = shard.with_suffix(_KEPT)
        kept = sorted({own, *shard.parent.glob(f"*{_KEPT}")})
        for path in kept[max(kept.index(own) - 1, 0) : kept.index(own) + 2]:
            with suppress(OSError):
                file = files.enter_context(path.open("rb"))
                for key, start, size in index_shard(file):
                    self._places[key] = file.fileno(), size, start

    def key(self, homologs: tuple[HomologSet, ...]) -> bytes:
        return hashlib.blake2b(f"{self._causes}{homologs!r}".encode(), digest_size=16).digest()

    def pickled(self, key: bytes) -> bytes | None:
        return os.pread(*self._places[key]) if key in self._places else None
