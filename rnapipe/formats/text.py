"""Text files as people save them: compressed or not, in any common encoding and line ending."""

import codecs
import gzip
import io
import logging
import re
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from rnapipe.support.errors import FileError

Line = tuple[int, str]  # its number and its text
Lines = list[Line]

MAX_SIZE = 250_000_000  # characters of one alignment or set, whose rows wait on disk
MAX_HELD = 50_000_000  # and of a line, or of whatever else must be in memory at once

_PIECE = 1_000_000
_HELD_LINE = 100  # what a line costs in memory, besides its characters
_GZIP_MAGIC = b"\x1f\x8b"
_OTHER_MAGIC = {
    b"PK\x03\x04": (
        "a zip archive or an Office document: unpack it, or save it as CSV or text. "
        "An archive of genomes needs --genomes"
    ),
    b"\xd0\xcf\x11\xe0": "an Office document: save it as CSV or text",
    b"BZh9": "bzip2 data: unpack it, or use gzip",
    b"\xfd7zX": "xz data: unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "zstd data: unpack it, or use gzip",
}
_BY_ZEROS: dict[tuple[int, ...], str] = {(1, 3): "utf-16-le", (0, 2): "utf-16-be"}
_UNDECODED = re.compile("[\udc80-\udcff]")

log = logging.getLogger(__name__)


def read_lines(path: Path) -> Lines:
    return held(path, stream_lines(path))


def held(path: Path, lines: Iterable[Line]) -> Lines:
    """The lines as a list, unless they are too much for memory."""
    return list(_up_to(MAX_HELD, path, lines, _HELD_LINE))


def limited(path: Path, lines: Iterable[Line]) -> Iterator[Line]:
    """The lines, unless they are too much for one set."""
    return _up_to(MAX_SIZE, path, lines, 0)


def _up_to(most: int, path: Path, lines: Iterable[Line], overhead: int) -> Iterator[Line]:
    characters = 0
    for number, line in lines:
        characters += len(line) + overhead
        if characters > most or len(line) > MAX_HELD:
            limit = most if characters > most else MAX_HELD
            raise FileError(path, f"too large: the limit is {limit:,} characters here", number)
        yield number, line


def stream_lines(path: Path) -> Iterator[Line]:
    """The lines that are not blank, without the white space at their ends."""
    return joined(stream_pieces(path))


def joined(pieces: Iterable[Line]) -> Iterator[Line]:
    """Whole lines. One far above MAX_HELD is cut short, for `held` and `limited` to refuse."""
    for number, parts in groupby(pieces, itemgetter(0)):
        yield number, "".join(text for _, text in islice(parts, MAX_HELD // _PIECE + 2))


def stream_pieces(path: Path) -> Generator[Line, None, None]:
    """A file's lines, of which a long one comes in several pieces that share its number."""
    try:
        with path.open("rb") as raw:
            file: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == _GZIP_MAGIC else raw
            start = file.peek(4)[:4]
            if start in _OTHER_MAGIC:
                raise FileError(path, f"this is {_OTHER_MAGIC[start]}")
            text = io.TextIOWrapper(file, *_coding(start), newline="")
            yield from _pieces(path, iter(partial(text.readline, _PIECE), ""))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(path, "the gzip data is truncated or damaged") from error
    except OSError as error:
        raise FileError(path, error.strerror or str(error)) from error
    except UnicodeError as error:
        raise FileError(path, "the UTF-16 text is truncated or damaged") from error


def _coding(start: bytes) -> tuple[str, str]:
    """The encoding, and what to do with bytes that are not in it."""
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16", "strict"
    # Every format starts with ASCII, so without a mark every second byte is zero.
    zeros = tuple(index for index, byte in enumerate(start) if byte == 0)
    if wide := _BY_ZEROS.get(zeros):
        return wide, "strict"
    return "utf-8", "surrogateescape"


def _pieces(path: Path, file: Iterable[str]) -> Iterator[Line]:
    number, last, warned = 0, "\n", False
    for line in file:
        ending = line in ("\r\n", "\n") and last.endswith("\r")  # CR CR LF is one ending
        number += last.endswith(("\r", "\n")) and not ending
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
        line = line.replace("\ufeff", "")
        if trimmed := line.rstrip("\x1a").rstrip():
            yield number, line if len(last) == _PIECE and line[-1] not in "\r\n" else trimmed


def first_lines(path: Path, count: int) -> Lines:
    """A file's first lines, or none if it cannot be read: reading all of it will say why."""
    try:
        with closing(stream_pieces(path)) as lines:
            return list(islice(lines, count))
    except FileError:
        return []
