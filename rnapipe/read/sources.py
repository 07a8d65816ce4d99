"""Which files a run reads. The Snakefile asks at every parse, so this stays light."""

import os
from collections.abc import Iterable
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.sheet import Entry, is_sheet, read_sheet
from rnapipe.formats.text import read_lines

_SEQUENCE_STARTS = (b">", b"# STOCKHOLM", b"CLUSTAL")


def list_sources(paths: Iterable[Path]) -> list[Entry]:
    """The files behind each path: itself, a folder's visible files, or a sample sheet's."""
    entries: list[Entry] = []
    for path in paths:
        if path.is_dir():
            with os.scandir(path) as found:
                names = sorted(e.name for e in found if not (e.name.startswith(".") or e.is_dir()))
            entries += [Entry(path / name) for name in names]
        elif not path.exists():
            raise FileError(path, "no such file or folder")
        else:
            entries += _file_or_sheet(path)
    return entries


def _file_or_sheet(path: Path) -> list[Entry]:
    try:
        with path.open("rb") as file:
            lines = [] if file.read(16).startswith(_SEQUENCE_STARTS) else read_lines(path)
    except (OSError, FileError):
        lines = []  # reading it for its sequences will say what is wrong
    return read_sheet(path, lines) if is_sheet(lines) else [Entry(path)]
