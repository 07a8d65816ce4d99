"""The tree of an alignment, so that a substitution counts once however many rows inherit it."""

from typing import NamedTuple

import numpy as np

from rnapipe.columns.upgma import upgma
from rnapipe.model.alphabet import UNKNOWN
from rnapipe.model.arrays import Floats, Ints

_MAX_DIFFERENCE = 0.65  # beyond this, distances are noise
_MIN_BRANCH = 1e-3
_REDUNDANT_WITHIN = 0.1  # substitutions per site


class Tree(NamedTuple):
    """Nodes are the rows, then the inner nodes from the bottom up. The last is the root."""

    children: Ints  # (rows - 1, 2)
    branches: Floats  # (2 rows - 2,) substitutions per site above each node
    weights: Floats  # (rows,) add up to 1; close relatives share theirs
    depth: float  # the number of rows, where close relatives count as one

    @property
    def parents(self) -> Ints:
        """The parent of each node but the root."""
        parents = np.empty(len(self.branches), int)
        parents[self.children] = len(self.weights) + np.arange(len(self.children))[:, None]
        return parents

    def rows_below(self) -> list[list[int]]:
        """The rows below each node, from left to right."""
        below = [[row] for row in range(len(self.weights))]
        for left, right in self.children.tolist():
            below.append(below[left] + below[right])
        return below


def build_tree(codes: Ints) -> Tree:
    """UPGMA on Jukes-Cantor distances, from (rows, columns) base codes."""
    rows = len(codes)
    distances = -0.75 * np.log1p(-np.minimum(differences(codes), _MAX_DIFFERENCE) / 0.75)
    merges = upgma(distances[np.triu_indices(rows, 1)])
    children = np.ascontiguousarray(merges[:, :2], np.int64)
    heights = np.concatenate([np.zeros(rows), merges[:, 2] / 2])
    branches = np.empty(2 * rows - 2)
    branches[children] = heights[rows:, None] - heights[children]
    weights = 1 / np.exp(-distances / _REDUNDANT_WITHIN).sum(axis=1)
    return Tree(
        children, np.maximum(branches, _MIN_BRANCH), weights / weights.sum(), float(weights.sum())
    )


def differences(codes: Ints) -> Floats:
    """(rows, rows): the share of differing bases, among columns where both rows are known."""
    known = codes < UNKNOWN
    out = np.empty((len(codes), len(codes)))
    for row, bases in enumerate(codes):
        compared = known & known[row]
        out[row] = (compared & (codes != bases)).sum(axis=1) / np.maximum(compared.sum(axis=1), 1)
    return out
