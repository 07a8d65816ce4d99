"""Knot-free sets that are like a given one.

They keep its tree, composition, gaps, unknown bases and nested structure, and each column's rate
of change. The bases themselves are drawn anew, so a conserved knot does not survive in them.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from rnapipe.columns.covariation import (
    base_composition,
    column_likelihoods,
    pair_likelihoods,
    unpaired_process,
)
from rnapipe.columns.phylogeny import differences
from rnapipe.model.alphabet import GAP, UNKNOWN
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import HomologSet
from rnapipe.stages.evidence.evolution import aligned_set, evolve, true_pairing
from rnapipe.stages.evidence.findings import Background

_RATES = np.array([0.02, 0.15, 0.5, 1.0, 2.0, 5.0])  # equally likely before a column is seen
_STRETCHES = 5  # rounds, and draws in each, that fit the tree's length to the differences seen


def simulated_sets(background: Background, random: Generator) -> Iterator[HomologSet]:
    """An endless stream of knot-free sets like the one that has this background."""
    codes, tree = background.alignment.codes(), background.tree
    used = np.flatnonzero((codes != GAP).any(axis=0))  # the others hold insertions of near-copies
    codes, nested = codes[:, used], np.searchsorted(used, background.nested)
    left, right = nested.T
    composition = base_composition(codes, tree)
    single, paired = unpaired_process(composition), true_pairing(composition)
    by_column = column_likelihoods(codes, tree, single, _RATES)
    by_pair = pair_likelihoods(codes, nested, tree, paired, _RATES)
    parents = tree.parents

    def draw(branches: Floats) -> Ints:
        drawn = evolve(single, _draw_rates(by_column, random), parents, branches, random)
        pairs = evolve(paired, _draw_rates(by_pair, random), parents, branches, random)
        drawn[:, left], drawn[:, right] = np.divmod(pairs, 4)
        return np.where(codes < UNKNOWN, drawn[: len(codes)], codes)

    # The tree assumes one rate for all columns, and so is too short for the differences seen.
    branches, seen = tree.branches, differences(codes).mean()
    for _ in range(_STRETCHES):
        reached = np.mean([differences(draw(branches)).mean() for _ in range(_STRETCHES)])
        branches = branches * np.clip(seen / max(reached, 1e-9), 0.5, 2)
    while True:
        yield aligned_set("simulated", draw(branches))


def _draw_rates(log_likelihoods: Floats, random: Generator) -> Floats:
    """Draw each site's rate from its posterior, by the Gumbel-max trick."""
    return _RATES[(log_likelihoods + random.gumbel(size=log_likelihoods.shape)).argmax(axis=0)]
