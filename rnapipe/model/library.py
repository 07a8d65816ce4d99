"""A T-Coffee library: how much speaks for putting two bases in one column."""

from dataclasses import dataclass

import numpy as np
from numba import intp

from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.molecule import Molecule
from rnapipe.model.sparse import Sparse, add_row, stacked
from rnapipe.support.jit import inline, kernel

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
    if not weights:
        return {}
    matrices = {(a, b): w for a, linked in both_ways(weights).items() for b, w in linked.items()}
    stack, rows = stacked(list(matrices.values()))
    first: dict[int, dict[int, int]] = {}  # the row of the stack at which each matrix starts
    for (a, b), row in zip(matrices, rows, strict=True):
        first.setdefault(a, {})[b] = row
    extended = {}
    for (a, b), direct in weights.items():
        fewer, more = sorted((first[a], first[b]), key=len)
        paths = np.array([(first[a][c], first[c][b]) for c in fewer if c in more], int)
        extended[a, b] = _mean_product(stack, first[a][b], paths.reshape(-1, 2), direct.shape)
    return extended


@kernel
def _mean_product(stack: Sparse, direct: int, paths: Ints, shape: tuple[int, int]) -> Sparse:
    """A row at a time, and of that only the stretch that has entries."""
    (n, m), share, count = shape, 1 / (len(paths) + 2), 0
    row, starts = np.zeros(m), np.zeros(n + 1, np.uint32)
    columns, values = np.empty(n * m, np.uint32), np.empty(n * m, np.float32)
    for i in range(n):
        low, high = _add(row, stack, direct + i, 2 * share, m, 0)
        for path in range(len(paths)):
            left, right = paths[path, 0] + i, paths[path, 1]
            for entry in range(stack.starts[left], stack.starts[left + 1]):
                weight = share * stack.values[entry]
                low, high = _add(row, stack, right + stack.columns[entry], weight, low, high)
        for j in range(low, high):
            if row[j] > CUTOFF:
                columns[count], values[count] = j, row[j]
                count += 1
            row[j] = 0.0
        starts[i + 1] = count
    return Sparse(starts, columns[:count].copy(), values[:count].copy(), m)


@inline
def _add(
    out: Floats, stack: Sparse, row: int, weight: float, low: int, high: int
) -> tuple[int, int]:
    """Add a weighted row to `out`, and return the stretch widened to that row's columns."""
    start, stop = stack.starts[row], stack.starts[row + 1]
    if start == stop:
        return low, high
    add_row(out, stack, row, weight)
    return min(low, intp(stack.columns[start])), max(high, intp(stack.columns[stop - 1]) + 1)
