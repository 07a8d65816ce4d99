"""One run at a time in a folder. Unlike Snakemake's lock, this one ends with its process."""

import fcntl
import os
from pathlib import Path

from rnapipe.errors import RnapipeError


def hold(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.lockf(os.open(path, os.O_CREAT | os.O_WRONLY, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise RnapipeError(f"another run is using {path.parent.resolve()}") from None
    except OSError:
        pass  # some network file systems have no locks
