"""Whether the rows vary enough for a true pair to be seen to covary.

As in R-scape (Rivas, Clements and Eddy 2020), the power of a pair is the chance that a curated pair
with as many substitutions covaries. It is a logistic curve in the log of their number.
"""

from collections.abc import Sequence

import numpy as np

from rnapipe.columns.phylogeny import Tree
from rnapipe.model.alphabet import UNKNOWN
from rnapipe.model.arrays import Floats, Ints
from rnapipe.support.parameters import fitted

_TYPICAL_SIDE = 6  # pairs; about the weaker helix of Rfam's median knot


def substitutions(codes: Ints, tree: Tree) -> Ints:
    """The fewest substitutions that explain each column on the tree, by Fitch's algorithm."""
    states = list(np.where(codes < UNKNOWN, 1 << np.minimum(codes, UNKNOWN), 0b1111))
    counts = np.zeros(codes.shape[1], int)
    for left, right in tree.children.tolist():
        shared = states[left] & states[right]
        states.append(np.where(shared, shared, states[left] | states[right]))
        counts += shared == 0
    return counts


def pair_power(changes: Ints) -> Floats:
    """The chance that a true pair covaries, from the substitutions in its two columns together."""
    intercept, slope = fitted("covariation")["power"]
    odds = np.exp(intercept + slope * np.log(np.maximum(changes, 1)))
    return np.where(changes >= 2, odds / (1 + odds), 0.0)


def knot_power(sides: Sequence[Floats]) -> float:
    """The chance that each side shows a covarying pair, from the power of each of its pairs."""
    return float(np.prod([1 - np.prod(1 - side) for side in sides]))


def typical_power(powers: Floats) -> float:
    """The power for a knot of usual size whose pairs vary as these do."""
    mean = powers.mean() if len(powers) else 0.0
    return knot_power([np.full(_TYPICAL_SIDE, mean)] * 2)
