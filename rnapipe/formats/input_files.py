"""Which files a run reads. The Snakefile asks at every parse, so this stays light."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from rnapipe.formats.sample_sheet import HEADER_LINES, Entry, is_sheet, read_sheet
from rnapipe.formats.text import first_lines, read_lines
from rnapipe.support.errors import FileError

# Hidden files; what Windows, macOS, Office and editors leave behind; indexes; probing data.
_STRAY = re.compile(
    r"\..*|thumbs\.db|desktop\.ini|icon\r|~\$.*|.*~|#.*#|.*:zone\.identifier|.*\.(fai|gzi|ssi|shape)",
    re.IGNORECASE | re.DOTALL,
)


def list_sources(paths: Iterable[Path]) -> list[Entry]:
    """The files behind each path: itself, a folder's files, or a sample sheet's."""
    entries: list[Entry] = []
    for path in paths:
        if path.is_dir():
            with os.scandir(path) as found:
                names = sorted(entry.name for entry in found if not is_stray(entry))
            entries += [Entry(path / name) for name in names]
        elif not path.exists():
            raise FileError(path, "no such file or folder")
        elif not path.is_file():
            raise FileError(path, "a pipe or a device cannot be read twice: save it as a file")
        else:
            entries += _file_or_sheet(path)
    return entries


def is_stray(entry: os.DirEntry[str]) -> bool:
    if _STRAY.fullmatch(entry.name) or entry.is_dir():
        return True
    # The sheet of a folder lists the files that are read anyway.
    is_table = entry.name.lower().endswith((".tsv", ".csv", ".txt"))
    return is_table and is_sheet(first_lines(Path(entry.path), HEADER_LINES))


def _file_or_sheet(path: Path) -> list[Entry]:
    if is_sheet(first_lines(path, HEADER_LINES)):
        return read_sheet(path, read_lines(path))
    return [Entry(path)]
