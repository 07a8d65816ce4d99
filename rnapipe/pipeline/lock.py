"""One process at a time in a folder. Unlike Snakemake's locks, these end with their process."""

import fcntl
import os
from pathlib import Path

from rnapipe.errors import RnapipeError


def hold(path: Path, wait: bool = False) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        descriptor = os.open(path, os.O_CREAT | os.O_WRONLY, 0o666)
        fcntl.lockf(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        raise RnapipeError(f"another run is using {path.parent.resolve()}") from None
    except OSError:
        pass  # some network file systems have no locks
