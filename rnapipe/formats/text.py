"""Text files as people save them: compressed or not, in any common encoding and line ending."""

import codecs
import gzip
import logging
import re
import zlib
from pathlib import Path

from rnapipe.errors import FileError

Lines = list[tuple[int, str]]  # line number and text

_GZIP_MAGIC = b"\x1f\x8b"

log = logging.getLogger(__name__)


def read_lines(path: Path) -> Lines:
    """The lines that are not blank, without the white space at their ends."""
    try:
        data = path.read_bytes()
        if data.startswith(_GZIP_MAGIC):
            data = gzip.decompress(data)
        text = _decode(data, path)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(path, "the gzip data is truncated or damaged") from error
    except OSError as error:
        raise FileError(path, error.strerror or str(error)) from error
    except UnicodeError as error:
        raise FileError(path, "the UTF-16 text is truncated or damaged") from error
    if "\0" in text:
        raise FileError(path, "this is not a text file")
    # Concatenated files can have a byte-order mark on any line; DOS ends a file with Ctrl-Z.
    lines = re.split(r"\r*\n|\r", text.replace("\ufeff", "").rstrip("\x1a"))
    return [(number, line.rstrip()) for number, line in enumerate(lines, 1) if line.strip()]


def _decode(data: bytes, path: Path) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Only names can be affected, and this is what Western editions of Windows write.
        if b"\0" not in data:
            log.warning("%s is not UTF-8, so its names are read as Windows-1252", path)
        return data.decode("cp1252", errors="replace")
