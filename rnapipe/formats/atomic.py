"""Files that appear whole or not at all."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any


@contextmanager
def whole_file(path: Path, binary: bool = False) -> Iterator[IO[Any]]:
    """Write beside the path, and move into place only if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # A killed run leaves its partial file, and perhaps a job that is still writing to it.
    for stale in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
        stale.unlink(missing_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with (
            partial.open("wb")
            if binary
            # File names that are not Unicode reach us with surrogates, and name sets.
            else partial.open("w", encoding="utf-8", errors="backslashreplace", newline="")
        ) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
