"""A stretch that two genomes share, base by base."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rnapipe.model.alphabet import UNKNOWN
from rnapipe.model.arrays import Bools, Floats, Ints

_AROUND = 100  # matched bases on each side, over which likeness is measured
_ALIKE = 0.35  # of the way from chance to identity. Unrelated bases align to about 0.25.


class Chain(NamedTuple):
    """Positions count along a genome's text, and in the second on the strand that matches."""

    runs: Ints  # (gap-free runs, 3): the start in the first genome, in the second, and the length
    alike: Ints  # (stretches, 2) in the first, where the bases show it; the rest lies between those
    identical: int  # bases
    turned: bool = False

    @property
    def span(self) -> tuple[int, int]:
        """The half-open stretch of the first genome that the chain covers."""
        return int(self.runs[0, 0]), int(self.runs[-1, 0] + self.runs[-1, 2])

    def reach(self, positions: Ints) -> Ints:
        """How far the second genome has got, at these positions of the first within the span."""
        first, second, length = self.runs.T
        run = np.searchsorted(first + length, positions, "right").clip(max=len(first) - 1)
        return second[run] + np.maximum(positions - first[run], 0)


def measured_chain(runs: Ints, first: Ints, second: Ints, chance: float) -> Chain:
    lengths = runs[:, 2]
    within = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
    ours, theirs = (np.repeat(runs[:, side], lengths) + within for side in range(2))
    same = np.append(0, ((first[ours] == second[theirs]) & (first[ours] < UNKNOWN)).cumsum())
    low = (np.arange(len(ours)) - _AROUND).clip(min=0)
    high = (np.arange(len(ours)) + _AROUND).clip(max=len(ours) - 1)
    spanned = np.maximum(ours[high] - ours[low], theirs[high] - theirs[low]) + 1
    alike = stretches(are_alike((same[high + 1] - same[low]) / spanned, chance))
    return Chain(runs.astype(np.int32), ours[alike - (0, 1)] + (0, 1), int(same[-1]))


def are_alike(identity: Floats, chance: float) -> Bools:
    return identity - chance >= _ALIKE * (1 - chance)


def stretches(marked: Bools) -> Ints:
    """(stretches, 2), half-open."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def marked(width: int, lists: Iterable[Ints]) -> Bools:
    """Whether each position is in any of these lists of (stretches, 2)."""
    marks = np.zeros(width, bool)
    for spans in lists:
        for start, stop in spans.tolist():
            marks[start:stop] = True
    return marks
