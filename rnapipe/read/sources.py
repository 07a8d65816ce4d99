"""Which files a run reads. The Snakefile asks at every parse, so this stays light."""

import os
from collections.abc import Iterable
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.sheet import HEADER_LINES, Entry, is_sheet, read_sheet
from rnapipe.formats.text import first_lines, read_lines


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
    if is_sheet(first_lines(path, HEADER_LINES)):
        return read_sheet(path, read_lines(path))
    return [Entry(path)]
