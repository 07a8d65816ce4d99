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


KINDS = Changes._fields[1:]


def kinds_of_change(left: Ints, right: Ints) -> tuple[str, Ints]:
    """From the base codes of two columns: the commonest pair, and each row's index into KINDS."""
    types = PAIR_TYPE[left, right]
    commonest = np.bincount(types, minlength=NO_PAIR)[:NO_PAIR].argmax()
    kinds = np.append(_DIFFERING_BASES[commonest], KINDS.index("contradicting"))[types]
    kinds[np.maximum(left, right) >= UNKNOWN] = KINDS.index("unknown")
    return PAIR_NAMES[commonest], kinds


def count_changes(left: Ints, right: Ints) -> Changes:
    commonest, kinds = kinds_of_change(left, right)
    return Changes(commonest, *np.bincount(kinds, minlength=len(KINDS)).tolist())
