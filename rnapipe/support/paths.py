"""Paths as users write them."""

import os
from pathlib import Path


def expanded(path: str) -> Path:
    """Expand a leading ~. `Path.expanduser` raises for a file like ~draft.fa, or without a home."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
