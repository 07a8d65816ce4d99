"""One row of an alignment, which may be a whole genome."""

import weakref
from contextlib import suppress
from tempfile import SpooledTemporaryFile, gettempdir

from rnapipe.formats.placed import count_bases

# Longer rows go to disk. At the limit of a file's size, that makes at most 500 open files.
_HELD_COLUMNS = 500_000


class Row:
    """Normalised text with gaps. All appending comes before any reading."""

    def __init__(self) -> None:
        self.width = self.bases = 0
        self._file = SpooledTemporaryFile(_HELD_COLUMNS)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, text: str) -> None:
        try:
            self.width += self._file.write(text.encode())
            self._file.flush()
        except OSError as error:  # no fault of the input, nor of the results' disk
            with suppress(OSError):
                self._file.close()
            cause = f"cannot keep a long alignment in {gettempdir()} ({error.strerror})"
            raise OSError(f"{cause}: make room, or set TMPDIR") from error
        self.bases += count_bases(text)

    def part(self, start: int, stop: int) -> str:
        self._file.seek(start)
        return self._file.read(stop - start).decode()

    @property
    def text(self) -> str:
        return self.part(0, self.width)
