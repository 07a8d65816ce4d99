"""How the rows of an alignment differ at a consensus pair."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rnapipe.model.alphabet import NO_PAIR, PAIR_NAMES, PAIR_TYPE, UNKNOWN
from rnapipe.model.arrays import Ints

Voters = list[int] | slice

_ALL = slice(None)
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


def distinct_rows(rows: Sequence[str]) -> list[int]:
    return list({row: index for index, row in enumerate(rows)}.values())


def kinds_of_change(left: Ints, right: Ints, voters: Voters = _ALL) -> tuple[str, Ints]:
    """The commonest pair of two columns of base codes, and each row's index into KINDS.

    Only the `voters` decide which is commonest, so that copies change no verdict.
    """
    types = PAIR_TYPE[left, right]
    commonest = np.bincount(types[voters], minlength=NO_PAIR)[:NO_PAIR].argmax()
    kinds = np.append(_DIFFERING_BASES[commonest], KINDS.index("contradicting"))[types]
    kinds[np.maximum(left, right) >= UNKNOWN] = KINDS.index("unknown")
    return PAIR_NAMES[commonest], kinds


def count_changes(left: Ints, right: Ints) -> Changes:
    commonest, kinds = kinds_of_change(left, right)
    return Changes(commonest, *np.bincount(kinds, minlength=len(KINDS)).tolist())
