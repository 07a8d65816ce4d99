"""A set of homologous RNAs as the user gave it, and a multiple alignment of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnapipe.model.alphabet import GAP, encode
from rnapipe.model.arrays import Ints
from rnapipe.model.molecule import Molecule


@dataclass(frozen=True)
class MultipleAlignment:
    """Rows of equal length, with `-` for gaps.

    A row may hold only part of its sequence: `offsets` counts the bases before it.
    """

    names: tuple[str, ...]
    rows: tuple[str, ...]
    offsets: tuple[int, ...]

    @classmethod
    def from_positions(
        cls, molecules: Sequence[Molecule], positions: Ints, offsets: Sequence[int]
    ) -> MultipleAlignment:
        """From (rows, columns) positions in the molecules, with -1 for gaps."""
        rows = (
            "".join(molecule.sequence[p] if p >= 0 else "-" for p in row)
            for molecule, row in zip(molecules, positions.tolist(), strict=True)
        )
        return cls(tuple(molecule.name for molecule in molecules), tuple(rows), tuple(offsets))

    def cut(self, parts: Sequence[Molecule], offsets: Sequence[int]) -> MultipleAlignment:
        """The rows of the named parts, which start after `offsets` bases, without empty columns."""
        rows = [self.names.index(part.name) for part in parts]
        positions = self.positions()[rows] - np.array(offsets)[:, None]
        inside = (positions >= 0) & (positions < np.array([len(part) for part in parts])[:, None])
        positions = np.where(inside, positions, -1)[:, inside.any(axis=0)]
        return self.from_positions(parts, positions, offsets)

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def codes(self) -> Ints:
        """(rows, columns) base codes."""
        return np.stack([encode(row) for row in self.rows])

    def positions(self) -> Ints:
        """(rows, columns) 0-based positions in the whole sequences, and -1 for gaps."""
        present = self.codes() != GAP
        return np.where(present, present.cumsum(axis=1) - 1 + np.array(self.offsets)[:, None], -1)


@dataclass(frozen=True)
class HomologSet:
    """Molecules with distinct names. One that has pairs came with the user's own structure."""

    name: str
    molecules: tuple[Molecule, ...]
    alignment: MultipleAlignment | None = None  # the user's, if the rows had one length
    window: bool = False  # cut from a longer alignment, so that its ends mean nothing
