"""Match probabilities: the partition function over all alignments in a band, with affine gaps.

On nodes (i, j) that have consumed i and j bases, with every cost as a Boltzmann factor:

    matched[i, j] = total[i-1, j-1] * odds[i-1, j-1]
    down[i, j]    = (down[i-1, j]  + matched[i-1, j] * opening) * extension
    right[i, j]   = (right[i, j-1] + (matched + down)[i, j-1] * opening) * extension

A deletion never follows an insertion, so each set of matches is counted once. Every row is
divided by its largest entry, as doubles would overflow from about 300 bases on.
"""

from typing import NamedTuple

import numpy as np
from numba import uintp

from rnapipe.model.arrays import Floats
from rnapipe.model.sparse import Sparse
from rnapipe.pairwise.exact.gotoh import Band
from rnapipe.support.jit import inline, inner, kernel

_TINY = 1e-280  # flushed to zero, because denormal numbers are slow


class GapFactors(NamedTuple):
    opening: float
    extension: float
    end_opening: float  # for gaps on the border of the grid
    end_extension: float


@kernel
def match_probabilities(odds: Floats, band: Band, gaps: GapFactors, cutoff: float) -> Sparse:
    """The match probabilities above the cutoff, from the (n, m) Boltzmann factors in the band."""
    n, m = odds.shape
    totals, log_scales = np.empty((2, n + 1, m + 1)), np.zeros((2, n + 1))
    for way in range(2):
        _forward(odds, band, gaps, way == 1, totals[way], log_scales[way], np.zeros((2, m + 1)))
    log_total = np.log(totals[0, n, m]) + log_scales[0, n]
    most = n * min(m, int(1 / cutoff) + 1)
    starts, count = np.zeros(n + 1, np.uint32), 0
    columns, values = np.empty(most, np.uint32), np.empty(most, np.float32)
    for i in range(n):
        scale = np.exp(min(log_scales[0, i] + log_scales[1, n - 1 - i] - log_total, 700.0))
        before, after, row = totals[0, i], totals[1, n - 1 - i], odds[i]
        first, stop = matches_in(band, i)
        for j in range(uintp(first), uintp(stop)):
            probability = before[j] * row[j] * scale * after[uintp(m - 1) - j]
            if probability > cutoff:
                columns[count], values[count] = j, probability
                count += 1
        starts[i + 1] = count
    return Sparse(starts, columns[:count].copy(), values[:count].copy(), m)


@inline
def matches_in(band: Band, i: int) -> tuple[int, int]:
    """The half-open range of the bases that base i may match."""
    first = max(band.low[i], band.low[i + 1] - 1)
    return first, max(first, min(band.high[i] + 1, band.high[i + 1]))


@inner
def _forward(
    odds: Floats,
    band: Band,
    gaps: GapFactors,
    mirrored: bool,
    total: Floats,
    log_scale: Floats,
    rows: Floats,
) -> None:
    """Fills the scaled totals, and the log of each row's scale. `rows` is two of zeros.

    `mirrored` goes from the last node to the first, and so swaps the order of gaps.
    """
    n, m = odds.shape
    entering, down, shrink = rows[0], rows[1], 1.0  # what a deletion may follow, and is in one
    first = stop = 0  # of the nodes that a match reaches in this row
    for i in range(n + 1):
        low, high = (
            (m - band.high[n - i], m - band.low[n - i]) if mirrored else (band.low[i], band.high[i])
        )
        if i > 0:
            first, stop = matches_in(band, n - i if mirrored else i - 1)
            first, stop = (m - stop + 1, m - first + 1) if mirrored else (first + 1, stop + 1)
            log_scale[i] = log_scale[i - 1] - np.log(shrink)
        above, row, row_odds = (
            total[max(i - 1, 0)],
            total[i],
            odds[min(n - i, n - 1) if mirrored else max(i - 1, 0)],
        )
        extend = gaps.end_extension if i == 0 or i == n else gaps.extension
        start = extend * (gaps.end_opening if i == 0 or i == n else gaps.opening)
        right = largest = 0.0
        for j in range(low, high + 1):
            at, border = uintp(j), j == 0 or j == m
            gap = down[at] + entering[at] * (gaps.end_opening if border else gaps.opening)
            gap *= (gaps.end_extension if border else gaps.extension) * shrink
            match = 1.0 if i + j == 0 else 0.0
            if first <= j < stop:
                match = above[uintp(j - 1)] * row_odds[uintp(m - j if mirrored else j - 1)] * shrink
            gap, match = gap if gap > _TINY else 0.0, match if match > _TINY else 0.0
            down[at], entering[at] = gap, match + right if mirrored else match
            row[at] = match + gap + right
            largest = max(largest, row[at])
            right = right * extend + (match if mirrored else match + gap) * start
        shrink = 1 / largest
