"""A T-Coffee library: how much speaks for putting two bases in one column."""

from dataclasses import dataclass

import numpy as np

from rnapipe.model.molecule import Molecule
from rnapipe.model.sparse import Sparse, add_product, add_to, sparsify

Link = tuple[int, int]
Weights = dict[Link, Sparse]  # for a < b, a (length of a, length of b) matrix

CUTOFF = 0.005  # lighter entries are dropped


@dataclass(frozen=True)
class Library:
    molecules: tuple[Molecule, ...]  # whole sequences, or a knot cut out of each
    offsets: tuple[int, ...]  # the bases cut off before each
    core: tuple[int, ...]  # those linked all against all; the others link to a few of these
    weights: Weights


def both_ways(weights: Weights) -> dict[int, dict[int, Sparse]]:
    """[a][b] for every link, in either direction."""
    directed: dict[int, dict[int, Sparse]] = {}
    for (a, b), matrix in weights.items():
        directed.setdefault(a, {})[b] = matrix
        directed.setdefault(b, {})[a] = matrix.transposed()
    return directed


def extend(weights: Weights) -> Weights:
    """The consistency extension: W_ab becomes the mean over c of W_ac @ W_cb, with W_aa = 1."""
    directed = both_ways(weights)
    extended = {}
    for (a, b), direct in weights.items():
        between = [c for c in directed[a] if c in directed[b]]
        share = 1 / (len(between) + 2)
        total = np.zeros(direct.shape)
        add_to(total, direct, 2 * share)
        for c in between:
            add_product(total, directed[a][c], directed[c][b], share)
        extended[a, b] = sparsify(total, CUTOFF)
    return extended
