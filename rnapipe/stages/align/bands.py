"""The part of the edit grid that match probabilities leave open."""

import numpy as np

from rnapipe.model.sparse import Sparse
from rnapipe.pairwise.exact.gotoh import Band
from rnapipe.support.jit import kernel


@kernel
def band_around(
    matches: Sparse, margin: int, rows: tuple[int, int], columns: tuple[int, int]
) -> Band:
    """A band over half-open spans of the two sequences, which holds their first and last nodes."""
    n, m = rows[1] - rows[0], columns[1] - columns[0]
    low, high = np.zeros(n + 1, np.int64), np.full(n + 1, m, np.int64)
    # A row without matches lies between those around it.
    for i in range(1, n + 1):
        first, stop = matches.starts[rows[0] + i - 1], matches.starts[rows[0] + i]
        leftmost = np.int64(matches.columns[first]) - columns[0] if first < stop else 0
        low[i] = min(max(leftmost - margin, 0), m) if first < stop else low[i - 1]
    for i in range(n - 1, -1, -1):
        first, stop = matches.starts[rows[0] + i], matches.starts[rows[0] + i + 1]
        rightmost = np.int64(matches.columns[stop - 1]) - columns[0] if first < stop else 0
        high[i] = min(max(rightmost + 1 + margin, 0), m) if first < stop else high[i + 1]
        low[i] = min(low[i], low[i + 1])
    for i in range(n):
        high[i] = max(high[i], low[i + 1])
        high[i + 1] = max(high[i + 1], high[i])
    return Band(low, high)
