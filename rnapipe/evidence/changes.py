"""How the rows of an alignment differ at a consensus pair."""

from typing import NamedTuple

import numpy as np

from rnapipe.model.alphabet import NO_PAIR, PAIR_NAMES, PAIR_TYPE, UNKNOWN
from rnapipe.model.arrays import Ints

_DIFFERING_BASES = np.array(
    [[(p[0] != q[0]) + (p[1] != q[1]) for q in PAIR_NAMES] for p in PAIR_NAMES]
)


class Changes(NamedTuple):
    """Each row is counted once, against the commonest pair."""

    commonest: str
    conserved: int
    consistent: int  # one base differs, and it still pairs
    compensatory: int  # both differ, and they still pair
    contradicting: int  # two known bases that cannot pair
    unknown: int  # a gap or an ambiguity code


def count_changes(left: Ints, right: Ints) -> Changes:
    """From the base codes of two columns."""
    known = np.maximum(left, right) < UNKNOWN
    counts = np.bincount(PAIR_TYPE[left[known], right[known]], minlength=NO_PAIR + 1)
    commonest = counts[:NO_PAIR].argmax()
    same, one, both = (
        int(counts[:NO_PAIR][_DIFFERING_BASES[commonest] == n].sum()) for n in range(3)
    )
    return Changes(
        PAIR_NAMES[commonest], same, one, both, int(counts[NO_PAIR]), int((~known).sum())
    )
