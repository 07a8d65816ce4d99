"""A genome of the catalogue: where its records lie in one text."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rnapipe.formats.annotation import without_version
from rnapipe.formats.placed import PlacedRow

LARGE = 200_000  # bases: a cell's genome, and hardly ever an RNA virus's


class Genome(NamedTuple):
    """A genome, whose text has its records in turn, with a gap between two."""

    name: str
    path: Path
    records: tuple[str, ...]  # GENOME:RECORD where another genome has used the record's name
    starts: tuple[int, ...]  # of each record in the text, and of one more
    offset: int  # of the text, in the catalogue's file

    @property
    def width(self) -> int:
        return self.starts[-1] - 1

    @property
    def bases(self) -> int:
        return self.starts[-1] - len(self.records)

    def contigs(self) -> Iterator[tuple[str, str, int]]:
        """Each record's name in the tables, its name in its file, and its length."""
        for label, (start, stop) in zip(self.records, pairwise(self.starts), strict=True):
            yield label, label.removeprefix(f"{self.name}:"), stop - 1 - start

    def is_named(self, name: str) -> bool:
        """Whether this is its name, its file's, or a record's with or without the version."""
        names = (self.name, *self.records)
        return name in (*names, *map(without_version, names)) or Path(name).name == self.path.name

    def row(self, text: str, start: int, stop: int, turned: bool = False) -> PlacedRow:
        """The row of these bases of its text, or of the reverse complement of that."""
        start, stop = (self.width - stop, self.width - start) if turned else (start, stop)
        record = int(np.searchsorted(self.starts, start, "right")) - 1
        positions = range(start - self.starts[record], stop - self.starts[record])
        # No record's name starts with this, as MAF's do with their species.
        source = self.records[record], f"genome {self.name}"
        return PlacedRow(*source, text, positions[:: -1 if turned else 1], "-" if turned else "+")
