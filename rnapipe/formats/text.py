"""Text files as people save them: compressed or not, in any common encoding and line ending."""

import codecs
import gzip
import io
import logging
import re
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from rnapipe.errors import FileError

Lines = list[tuple[int, str]]  # line number and text

_GZIP_MAGIC = b"\x1f\x8b"
_UNDECODED = re.compile("[\udc80-\udcff]")

log = logging.getLogger(__name__)


def read_lines(path: Path) -> Lines:
    return list(stream_lines(path))


def stream_lines(path: Path) -> Generator[tuple[int, str], None, None]:
    """The lines that are not blank, without the white space at their ends."""
    try:
        with path.open("rb") as raw:
            file: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == _GZIP_MAGIC else raw
            wide = file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            coding = ("utf-16", "strict") if wide else ("utf-8", "surrogateescape")
            yield from _lines(path, io.TextIOWrapper(file, *coding, newline=""))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(path, "the gzip data is truncated or damaged") from error
    except OSError as error:
        raise FileError(path, error.strerror or str(error)) from error
    except UnicodeError as error:
        raise FileError(path, "the UTF-16 text is truncated or damaged") from error


def _lines(path: Path, file: Iterable[str]) -> Iterator[tuple[int, str]]:
    number, last, warned = 0, "", False
    for line in file:
        number += not (line == "\r\n" and last.endswith("\r"))  # CR CR LF is one ending
        last = line
        if "\0" in line:
            raise FileError(path, "this is not a text file")
        if not line.isascii() and _UNDECODED.search(line):
            # Only names can be affected, and this is what Western editions of Windows write.
            line = line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
            if not warned:
                log.warning("%s is not UTF-8, so its names are read as Windows-1252", path)
            warned = True
        # Concatenated files can have a byte-order mark on any line; DOS ends a file with Ctrl-Z.
        if line := line.replace("\ufeff", "").rstrip("\x1a").rstrip():
            yield number, line


def first_lines(path: Path, count: int) -> Lines:
    """None if the file cannot be read: reading all of it will say why."""
    try:
        with closing(stream_lines(path)) as lines:
            return list(islice(lines, count))
    except FileError:
        return []
