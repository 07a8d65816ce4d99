"""Turner energies of the loops and stems of one sequence. Positions are 0-based."""

import math
from typing import NamedTuple

import numpy as np
from numba import uintp

from rnapipe.energies import turner1999
from rnapipe.energies.turner import IMPOSSIBLE, LONG_LOOP
from rnapipe.model.alphabet import MIN_HAIRPIN, NO_PAIR, PAIR_TYPE
from rnapipe.model.arrays import Ints
from rnapipe.support.jit import inline, kernel


class Stems(NamedTuple):
    """The bulge-free stems of a sequence, indexed by their outer pair (i, j)."""

    stacking: Ints  # (n, n) energy of all stacks from (i, j) inward, as far as bases pair
    length: Ints  # (n, n) pairs in the stem of lowest energy; 0 if two cannot stack
    partners: Ints  # (n, n) row x: the other ends, ascending, of the stems that end at x
    first_right: Ints  # (n,) where in its row the partners after x begin
    degree: Ints  # (n,) and where they end
    before: Ints  # (n, n) [x, y]: how many of them are before y


@kernel
def find_stems(codes: Ints) -> Stems:
    n = len(codes)
    stacking = np.zeros((n, n), np.int32)
    length = np.zeros((n, n), np.int32)
    for i in range(n - 1, -1, -1):
        for j in range(i + MIN_HAIRPIN + 3, n):
            outer, inner = pair_type(codes, i, j), pair_type(codes, j - 1, i + 1)
            if outer != NO_PAIR and inner != NO_PAIR:
                stacking[i, j] = turner1999.STACK[outer, inner] + stacking[i + 1, j - 1]
                rest = length[i + 1, j - 1]
                worth_it = rest > 0 and stem_energy(stacking, i + 1, j - 1, rest) < 0
                length[i, j] = rest + 1 if worth_it else 2
    square, row = np.zeros((2, n, n), np.int32), np.zeros((2, n), np.int32)
    stems = Stems(stacking, length, square[0], row[0], row[1], square[1])
    for x in range(n):
        for y in range(n):
            stems.before[x, y] = stems.degree[x]
            if y == x:
                stems.first_right[x] = stems.degree[x]
            elif length[min(x, y), max(x, y)] > 0:
                stems.partners[x, stems.degree[x]] = y
                stems.degree[x] += 1
    return stems


@inline
def pair_type(codes: Ints, i: int, j: int) -> int:
    return PAIR_TYPE[codes[i], codes[j]]


@inline
def stem_energy(stacking: Ints, i: int, j: int, pairs: int) -> int:
    # Unsigned indices spare numba's test for negative ones, here and in other hot look-ups.
    return stacking[uintp(i), uintp(j)] - stacking[uintp(i + pairs - 1), uintp(j - pairs + 1)]


@inline
def hairpin_energy(codes: Ints, i: int, j: int) -> int:
    size, closing = j - i - 1, pair_type(codes, i, j)
    if size == MIN_HAIRPIN:
        return turner1999.HAIRPIN[size] + turner1999.TERMINAL[closing]
    if size == 4:
        listed = turner1999.TETRALOOP[
            codes[i], codes[i + 1], codes[i + 2], codes[i + 3], codes[i + 4], codes[j]
        ]
        if listed != IMPOSSIBLE:
            return listed
    longest = len(turner1999.HAIRPIN) - 1
    energy = turner1999.HAIRPIN[min(size, longest)]
    if size > longest:
        energy += int(LONG_LOOP * math.log(size / longest))
    return energy + turner1999.HAIRPIN_MISMATCH[closing, codes[i + 1], codes[j - 1]]


@inline
def internal_energy(codes: Ints, i: int, j: int, k: int, l: int) -> int:
    """The bulge or internal loop between (i, j) and the pair (k, l) inside it."""
    outer, inner = pair_type(codes, i, j), pair_type(codes, l, k)
    left, right = k - i - 1, j - l - 1
    if left == 0 or right == 0:
        if left + right == 1:
            return turner1999.BULGE[1] + turner1999.STACK[outer, inner]
        return (
            turner1999.BULGE[left + right] + turner1999.TERMINAL[outer] + turner1999.TERMINAL[inner]
        )
    after_i, before_j, before_k, after_l = codes[i + 1], codes[j - 1], codes[k - 1], codes[l + 1]
    if left == 1 and right == 1:
        return turner1999.INTERNAL_1X1[outer, inner, after_i, before_j]
    if left == 1 and right == 2:
        return turner1999.INTERNAL_2X1[outer, inner, after_i, after_l, before_j]
    if left == 2 and right == 1:
        return turner1999.INTERNAL_2X1[inner, outer, after_l, after_i, before_k]
    if left == 2 and right == 2:
        return turner1999.INTERNAL_2X2[outer, inner, after_i, before_k, after_l, before_j]
    return (
        turner1999.INTERNAL[left + right]
        + min(turner1999.MAX_ASYMMETRY, turner1999.ASYMMETRY * abs(left - right))
        + turner1999.INTERNAL_MISMATCH[outer, after_i, before_j]
        + turner1999.INTERNAL_MISMATCH[inner, after_l, before_k]
    )
