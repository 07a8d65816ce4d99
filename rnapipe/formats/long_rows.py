"""One row of an alignment, which may be a whole genome."""

import os
import weakref
from array import array
from functools import cached_property
from tempfile import TemporaryFile, gettempdir
from typing import IO

import numpy as np

_HELD_COLUMNS = 16_000  # of each row; the rest waits on disk


class Scratch:
    """One temporary file for all the rows of an alignment, made when it is first needed."""

    @cached_property
    def _file(self) -> IO[bytes]:
        file = TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def write(self, data: bytes | bytearray) -> int:
        """Append data to the file, and return where it is."""
        try:
            offset = self._file.tell()
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:  # no fault of the input, nor of the results' disk
            cause = f"cannot keep a long alignment in {gettempdir()} ({error.strerror})"
            raise OSError(f"{cause}: make room, or set TMPDIR") from error
        return offset

    def read(self, offset: int, size: int) -> bytes:
        return os.pread(self._file.fileno(), size, offset)


class Row:
    """Normalised text with gaps. It keeps its dots, whose meaning depends on the other rows."""

    def __init__(self, scratch: Scratch | None = None) -> None:
        self.width = self.bases = self.dots = 0
        self._scratch, self._offsets, self._tail = scratch or Scratch(), array("q"), bytearray()
        self._model: Row | None = None

    def append(self, text: str) -> None:
        dots = text.count(".")
        self.width, self.dots = self.width + len(text), self.dots + dots
        self.bases += len(text) - text.count("-") - dots
        self._tail += text.encode()
        while len(self._tail) >= _HELD_COLUMNS:
            self._offsets.append(self._scratch.write(self._tail[:_HELD_COLUMNS]))
            del self._tail[:_HELD_COLUMNS]

    def repeats(self, model: "Row") -> int:
        """How many of its first bases are spelled out although the model has the same."""
        ours, theirs = (np.frombuffer(r._raw(0, _HELD_COLUMNS), np.uint8) for r in (self, model))
        return int(((ours == theirs) & (ours != ord("-")) & (ours != ord("N"))).sum())

    def take_dots_from(self, model: "Row") -> None:
        self._model = model
        starts = range(0, self.width, _HELD_COLUMNS)
        self.bases = self.width - sum(self.part(s, s + _HELD_COLUMNS).count("-") for s in starts)

    def part(self, start: int, stop: int) -> str:
        raw = self._raw(start, stop)
        if self._model is None:
            return raw.replace(b".", b"-").decode()
        ours, theirs = (np.frombuffer(r, np.uint8) for r in (raw, self._model._raw(start, stop)))
        return np.where(ours == ord("."), theirs, ours).tobytes().decode()

    @property
    def text(self) -> str:
        return self.part(0, self.width)

    def _raw(self, start: int, stop: int) -> bytes:
        first = min(start // _HELD_COLUMNS, len(self._offsets))
        offsets = self._offsets[first : stop // _HELD_COLUMNS + 1]
        data = b"".join([*(self._scratch.read(at, _HELD_COLUMNS) for at in offsets), self._tail])
        return data[start - first * _HELD_COLUMNS : stop - first * _HELD_COLUMNS]
