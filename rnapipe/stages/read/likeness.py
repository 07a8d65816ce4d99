"""Which rows of a window are homologous by their bases, and not only by their place."""

from collections.abc import Sequence

import numpy as np

from rnapipe.formats.placed import PlacedRow
from rnapipe.model.alphabet import GAP, UNKNOWN, encode
from rnapipe.model.arrays import Bools, Floats
from rnapipe.stages.gather.chains import are_alike

_ENOUGH_ROWS = 4  # of a window, which then takes none whose homology rests on its place


def likeness(rows: Sequence[PlacedRow]) -> tuple[Floats, Bools]:
    """Each row's identity with the first, and whether that is well above chance."""
    codes = np.array([encode(row.text) for row in rows])
    same = ((codes == codes[0]) & (codes < UNKNOWN)).sum(axis=1)
    lengths = (codes != GAP).sum(axis=1)
    identity = same / np.maximum(lengths, lengths[0])
    shares = np.bincount(codes[0], minlength=GAP)[:UNKNOWN] / lengths[0]
    return identity, are_alike(identity, float(shares @ shares))


def most_alike(rows: Sequence[PlacedRow]) -> list[PlacedRow]:
    """The rows that are like the first, and as many others as it takes to have enough."""
    identity, wanted = likeness(rows)
    wanted[np.argsort(-identity, kind="stable")[:_ENOUGH_ROWS]] = True
    return [row for row, kept in zip(rows, wanted, strict=True) if kept]
