"""The stems of a structure, and which of them cross."""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Bools, Ints
from rnapipe.support.jit import kernel


class Stems(NamedTuple):
    """Maximal runs of arcs that no other arc's end interrupts. Loops may."""

    of_arc: Ints  # counted from 0, in 5' order
    size: Ints
    reach: Ints  # stems x to reach[x] - 1 open inside stem x
    precedes: Bools  # [x, y]: whether x crosses y and opens first


@kernel
def find_stems(arcs: Ints, length: int) -> Stems:
    """The stems of sorted (arcs, 2)."""
    ends_before = np.zeros(length + 1, np.int64)
    for end in arcs.ravel():
        ends_before[end + 1] += 1
    for position in range(length):
        ends_before[position + 1] += ends_before[position]
    of_arc, size = np.empty(len(arcs), np.int64), np.zeros(len(arcs), np.int64)
    innermost, count = np.empty((len(arcs), 2), np.int64), 0
    for arc in range(len(arcs)):
        i, j, k, l = arcs[arc - 1, 0], arcs[arc - 1, 1], arcs[arc, 0], arcs[arc, 1]
        inside = arc > 0 and i < k and l < j
        alone = ends_before[k + 1] - ends_before[i] == 2 == ends_before[j + 1] - ends_before[l]
        count += not (inside and alone)
        of_arc[arc], innermost[count - 1, 0], innermost[count - 1, 1] = count - 1, k, l
        size[count - 1] += 1
    reach, precedes = np.zeros(count, np.int64), np.zeros((count, count), np.bool_)
    for x in range(count):
        for y in range(count):
            reach[x] += innermost[y, 0] < innermost[x, 1]
            precedes[x, y] = innermost[x, 0] < innermost[y, 0] < innermost[x, 1] < innermost[y, 1]
    return Stems(of_arc, size[:count], reach, precedes)
