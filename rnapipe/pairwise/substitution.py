"""Log-odds of aligned bases and aligned base pairs, in nats, indexed by base code."""

from functools import cache

import numpy as np

from rnapipe.model.arrays import Floats
from rnapipe.parameters import fitted


@cache
def base_scores() -> Floats:
    """[x, y] for unpaired bases. An unknown base scores 0 against any other."""
    return np.pad(np.array(fitted("substitution")["bases"]), (0, 1))


@cache
def pair_scores() -> Floats:
    """[x5, x3, y5, y3] for the pair x5-x3 against y5-y3; 0 if any of the four is unknown."""
    return np.pad(np.array(fitted("substitution")["pairs"]).reshape(4, 4, 4, 4), (0, 1))
