"""Agreement with curated alignments and structures."""

from collections.abc import Collection, Sequence, Set
from itertools import combinations

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.structure import Pair, cross, knots


def sum_of_pairs(rows: Sequence[str], curated: Sequence[str]) -> float:
    """The share of the curated alignment's matched bases that the rows match too."""
    agreed = total = 0
    for a, b in combinations(range(len(rows)), 2):
        found, true = mates_in(rows[a], rows[b]), mates_in(curated[a], curated[b])
        agreed += int(((found == true) & (true >= 0)).sum())
        total += int((true >= 0).sum())
    return agreed / max(total, 1)


def compalign(rows: Sequence[str], curated: Sequence[str]) -> float:
    """SQUID's score for two rows: the share of the bases that have their curated mate, or gap."""
    same = [mates_in(*rows[::way]) == mates_in(*curated[::way]) for way in (1, -1)]
    return float(np.concatenate(same).mean())


def mates_in(row: str, other: str) -> Ints:
    """The base of the other row that each base of a row is aligned with, or -1."""
    ours, theirs = (np.frombuffer(each.encode(), np.uint8) != ord("-") for each in (row, other))
    return np.where(theirs, theirs.cumsum() - 1, -1)[ours]


def has_knot(pairs: Collection[Pair]) -> bool:
    """Whether two stacked pairs cross two other stacked pairs."""
    stacks = [(i, j) for i, j in pairs if (i + 1, j - 1) in pairs]
    return any(cross(p, q) for p, q in combinations(stacks, 2))


def crossing(pairs: Collection[Pair]) -> set[Pair]:
    return {pair for knot in knots(pairs) for pair in knot}


def f1(predicted: Set[Pair], true: Set[Pair]) -> float:
    return 2 * len(predicted & true) / max(len(predicted) + len(true), 1)
