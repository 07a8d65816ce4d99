"""Knot-aware pair weights.

McCaskill's model gives the weaker helix of a knot almost no probability. Two more views of the
sequence bring it back: every stable helix regardless of its surroundings, and the local knots.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rnapipe.energies import turner1999
from rnapipe.model.alphabet import MIN_HAIRPIN, NO_PAIR, encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.pair_views import PairViews
from rnapipe.model.sparse import sparsify
from rnapipe.model.structure import Pair
from rnapipe.stages.fold.local_structure import LocalStructure
from rnapipe.stages.fold.loop_energies import pair_type
from rnapipe.support.jit import kernel

_CUTOFF = 0.002
HELIX_TEMPERATURE = 150.0  # in 0.01 kcal/mol; hotter than RT, to keep the runners-up in sight
HELIX_START = 500.0
_KNOT_TEMPERATURE = 0.05  # in kcal/mol per base


def predicted_views(
    sequence: str, ensemble: Floats, knots: Sequence[LocalStructure], stacked: Floats | None = None
) -> PairViews:
    """The `ensemble` has the pseudo-energies already, and the other views get them here."""
    if stacked is not None:
        knots = [replace(k, energy=k.energy + _in_stacks(k.pairs, stacked)) for k in knots]
    views = (
        ensemble,
        helix_weights(encode(sequence), stacked),
        _knot_weights(len(sequence), knots),
    )
    first, second, third = (sparsify(view, _CUTOFF) for view in views)
    return PairViews(first, second, third, stacked)


def _in_stacks(pairs: Sequence[Pair], stacked: Floats) -> float:
    return sum(stacked[[i, j, i + 1, j - 1]].sum() for i, j in pairs if (i + 1, j - 1) in pairs)


def given_views(length: int, structure: LocalStructure) -> PairViews:
    """A known structure: every view is certain of it."""
    certain = sparsify(_knot_weights(length, [structure]), _CUTOFF)
    return PairViews(certain, certain, certain)


def _knot_weights(length: int, knots: Sequence[LocalStructure]) -> Floats:
    weights = np.zeros((length, length))
    densities = [knot.energy / (knot.stop - knot.start) for knot in knots]
    for knot, density in zip(knots, densities, strict=True):
        i, j = np.array(knot.pairs).T
        weight = math.exp((min(densities) - density) / _KNOT_TEMPERATURE)
        weights[i, j] = np.maximum(weights[i, j], weight)
    return weights + weights.T


def helix_weights(codes: Ints, stacked: Floats | None = None) -> Floats:
    """The Boltzmann weight of all bulge-free helices through a pair, against its rivals'."""
    # Within a helix, a base is in two stacks.
    free = np.ones(len(codes)) if stacked is None else np.exp(-200 / HELIX_TEMPERATURE * stacked)
    weights = helix_sums(codes, free, HELIX_TEMPERATURE)
    rivals = np.sqrt(weights.sum(axis=1) + math.exp(HELIX_START / HELIX_TEMPERATURE))
    return weights / np.outer(rivals, rivals)


@kernel
def helix_sums(codes: Ints, free: Floats, temperature: float) -> Floats:
    """The weight of all bulge-free helices through each pair.

    Each base of a helix weighs `free`.
    """
    n = len(codes)
    factor = np.exp(-turner1999.STACK / temperature)
    # Sums over the ways to go on from (i, j) by at least one stack.
    inward, outward = np.zeros((n, n)), np.zeros((n, n))
    for i in range(n - 1, -1, -1):
        for j in range(i + MIN_HAIRPIN + 3, n):
            outer, inner = pair_type(codes, i, j), pair_type(codes, j - 1, i + 1)
            if outer != NO_PAIR and inner != NO_PAIR:
                stack = factor[outer, inner] * free[i + 1] * free[j - 1]
                inward[i, j] = min(stack * (1 + inward[i + 1, j - 1]), 1e100)
    sums = np.zeros((n, n))
    for i in range(n):
        for j in range(i + MIN_HAIRPIN + 1, n):
            if i > 0 and j + 1 < n and inward[i - 1, j + 1] > 0:
                stack = factor[pair_type(codes, i - 1, j + 1), pair_type(codes, j, i)]
                stack *= free[i - 1] * free[j + 1]
                outward[i, j] = min(stack * (1 + outward[i - 1, j + 1]), 1e100)
            ways = (1 + inward[i, j]) * (1 + outward[i, j]) - 1
            sums[i, j] = sums[j, i] = ways * free[i] * free[j]
    return sums
