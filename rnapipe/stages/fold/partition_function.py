"""McCaskill's partition function and pair probabilities, with Turner 2004 and both dangles.

A table's cell [d, PAD + i] is the interval from base i to base i + d. So each recursion is a
multiply-add along a row, and a limit on the span is a limit on the rows.

    paired    = hairpin + sum of loop * paired inside it + closing * branching[d - 2, i + 1]
    last      = paired * branch + last[d - 1, i]                  one branch, which starts at i
    single    = last + single[d - 1, i + 1]                       one branch, anywhere
    branching = sum over e of branches[e, i] * last[d - e - 1, i + e + 1]
    branches  = single + branching

Most loops are a factor for each closing pair times one for the sizes, so `closing` holds `paired`
times the inner pair's factor, and only the smallest loops are looked up. The outside pass is the
derivative of these recursions, and a pair's probability is its inside times its outside.

Every base divides by `exp(scale)`. Whatever underflows matters only if its counterpart is huge,
so the result is right if no cell is above `_HUGE`; otherwise another scale is tried.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rnapipe.energies import turner2004
from rnapipe.energies.turner import MAX_INTERNAL_LOOP
from rnapipe.energies.turner2004 import BY_SIZE, NO_BASE, RT, hairpin_sizes
from rnapipe.model.alphabet import MIN_HAIRPIN, NO_PAIR, PAIR_TYPE, UNKNOWN, encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.support.errors import RnapipeError
from rnapipe.support.jit import inline, inner, kernel
from rnapipe.support.simd import LANES, load, splat, store

_PAD = MAX_INTERNAL_LOOP + 2 + LANES  # zeros at each end of a row
_SHORTEST = MIN_HAIRPIN + 1
_HUGE = 1e280
_SCALES, _TRIES = (0.0, 3.2), 8  # no base gains more than half the best stack
_KINDS = len(turner2004.CLOSING)
_SMALL = np.array([(0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (3, 2)])
_IN_RANGE, _TOO_LARGE, _TOO_SMALL = range(3)


class Ensemble(NamedTuple):
    probabilities: Floats  # [d, i] of the pair (i, i + d)
    free_energy: float  # kcal/mol


class _Rna(NamedTuple):
    codes: Ints  # (n + 1,), the last being NO_BASE, which also serves as index -1
    paired: Floats  # (n,) Boltzmann factors of the pseudo-energies
    stacked: Floats
    rows: int  # the most bases that a pair may span
    scale: float
    shrink: Floats  # by so many bases
    loops: Floats  # BY_SIZE, shrunk
    hairpins: Floats  # by size


class _Tables(NamedTuple):
    types: Ints  # of the pairs that are allowed, and else NO_PAIR
    paired: Floats
    last: Floats
    branches: Floats
    branching: Floats
    closing: Floats  # (kinds, rows, columns)
    by_size: Floats  # (2, sizes, columns): see `_sum_loops`
    sums: Floats  # (kinds + 4, columns): of the row in hand


def fold_ensemble(
    sequence: str,
    max_span: int | None = None,
    paired: Floats | None = None,
    stacked: Floats | None = None,
) -> Ensemble:
    """The ensemble of structures whose pairs could each stack, and span at most `max_span`.

    The pseudo-energies are in kcal/mol, and a base pays them when it is `paired`, and for each
    stack that it is in. Infinity forbids that. Time and memory are linear for a given span.
    """
    n = len(sequence)
    codes = np.append(encode(sequence), np.int8(NO_BASE))
    paired, stacked = (
        np.ones(n) if e is None else np.exp(-100 / RT * e) for e in (paired, stacked)
    )
    rna = _Rna(
        codes, paired, stacked, min(max_span or n, n), 0.0, np.ones(1), BY_SIZE, hairpin_sizes(n)
    )
    (low, high), scale = _SCALES, 0.5
    for _ in range(_TRIES):
        shrink = np.exp(-scale * np.arange(max(rna.rows, _PAD) + 1))
        loops = BY_SIZE * shrink[2 : MAX_INTERNAL_LOOP + 3]
        outcome, table, log_total = _fold(rna._replace(scale=scale, shrink=shrink, loops=loops))
        if outcome == _IN_RANGE:
            return Ensemble(table[: rna.rows, _PAD : _PAD + n], -RT / 100 * log_total)
        low, high = (scale, high) if outcome == _TOO_LARGE else (low, scale)
        scale = (low + high) / 2
    raise RnapipeError("the partition function overflows: parts differ too much in stability")


@kernel
def _fold(rna: _Rna) -> tuple[int, Floats, float]:
    n = len(rna.paired)
    shape = rna.rows + 2, n + 2 * _PAD
    tables = _Tables(
        np.full(shape, NO_PAIR, np.int8),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros((_KINDS, *shape)),
        np.zeros((2, MAX_INTERNAL_LOOP + 1, shape[1])),
        np.zeros((_KINDS + 4, shape[1])),
    )
    before, outside = np.zeros(n + 1), np.zeros(shape)
    if not _inside(rna, tables):
        return _TOO_LARGE, outside, 0.0
    _exterior(rna, tables, before, np.zeros(n + 1), outside)
    if not (_outside(rna, tables, outside) and math.isfinite(before[n])):
        return _TOO_SMALL, outside, 0.0
    return _IN_RANGE, tables.paired, before[n]


@inner
def _inside(rna: _Rna, tables: _Tables) -> bool:
    """Fill the inside tables, and return whether all is within range."""
    codes, n, sums, step = rna.codes, len(rna.paired), tables.sums, rna.shrink[1]
    width, single = sums.shape[1], sums[_KINDS]
    for d in range(_SHORTEST, rna.rows):
        _sum_loops(rna, tables, d, -1)
        for i in range(n - d):
            j, at = i + d, _PAD + i
            last = tables.last[d - 1, at] * step
            if _is_allowed(rna, i, j):
                kind = tables.types[d, at] = PAIR_TYPE[codes[i], codes[j]]
                total = _hairpin(rna, i, j) + tables.branching[d - 2, at + 1] * _multiloop(
                    rna, i, j
                )
                for loop in range(_KINDS):
                    total += (
                        sums[loop, at] * turner2004.CLOSING[loop, kind, codes[i + 1], codes[j - 1]]
                    )
                for left, right in _SMALL:
                    row, column = d - 2 - left - right, at + 1 + left
                    if row >= _SHORTEST and tables.types[row, column] != NO_PAIR:
                        total += tables.paired[row, column] * _small_loop(rna, i, j, left, right)
                total *= rna.paired[i] * rna.paired[j]
                if not total < _HUGE:
                    return False
                tables.paired[d, at] = total
                for loop in range(_KINDS):
                    tables.closing[loop, d, at] = total * _from_outside(codes, loop, i, j)
                last += total * turner2004.BRANCH[kind, codes[i - 1], codes[j + 1]]
            tables.last[d, at] = last
        for at in range(_PAD, _PAD + n - d, LANES):
            branching = splat(sums, 0)
            for e in range(_SHORTEST, d - _SHORTEST):
                right = load(tables.last, (d - e - 1) * width + at + e + 1)
                branching += load(tables.branches, e * width + at) * right
            store(tables.branching, d * width + at, branching)
        for at in range(_PAD, _PAD + n - d):
            single[at] = tables.last[d, at] + single[at + 1] * step
            tables.branches[d, at] = single[at] + tables.branching[d, at]
            if not tables.branches[d, at] < _HUGE:
                return False
    return True


@inner
def _exterior(rna: _Rna, tables: _Tables, before: Floats, free: Floats, outside: Floats) -> None:
    """Starts the outside of each pair.

    before[k] becomes the log of the partition function of the first k bases, which needs no scale,
    and free[k] the probability that no pair spans the gap before base k.
    """
    codes, n = rna.codes, len(rna.paired)
    for j in range(n):
        growth = 1.0
        for d in range(_SHORTEST, min(j + 1, rna.rows)):
            i, kind = j - d, tables.types[d, _PAD + j - d]
            if kind != NO_PAIR:
                stem = turner2004.EXTERIOR[kind, codes[i - 1], codes[j + 1]]
                outside[d, _PAD + i] = stem * math.exp(before[i] - before[j] + rna.scale * (d + 1))
                growth += outside[d, _PAD + i] * tables.paired[d, _PAD + i]
        before[j + 1] = before[j] + math.log(growth)
    free[n] = 1.0
    for j in range(n - 1, -1, -1):
        share = free[j + 1] * math.exp(before[j] - before[j + 1])
        free[j] += share
        for d in range(_SHORTEST, min(j + 1, rna.rows)):
            outside[d, _PAD + j - d] *= share
            free[j - d] += outside[d, _PAD + j - d] * tables.paired[d, _PAD + j - d]


@inner
def _outside(rna: _Rna, tables: _Tables, outside: Floats) -> bool:
    """Turns `paired` into probabilities. `branching` and `closing` come to hold their outsides."""
    codes, n, sums, step = rna.codes, len(rna.paired), tables.sums, rna.shrink[1]
    width, around = sums.shape[1], tables.branching
    single, last, as_left, as_right = sums[_KINDS], sums[_KINDS + 1], sums[-2], sums[-1]
    single[:] = tables.by_size[:] = 0.0
    for d in range(rna.rows - 1, _SHORTEST - 1, -1):
        _sum_loops(rna, tables, d, 1)
        for at in range(_PAD, _PAD + n - d, LANES):
            left = right = splat(sums, 0)
            for e in range(_SHORTEST, min(rna.rows, n + _PAD - at) - d - 1):
                left += load(around, (d + e + 1) * width + at) * load(
                    tables.last, e * width + at + d + 1
                )
            for e in range(_SHORTEST, min(rna.rows - d - 1, at - _PAD + LANES)):
                start = at - e - 1
                right += load(around, (d + e + 1) * width + start) * load(
                    tables.branches, e * width + start
                )
            store(as_left, at, left)
            store(as_right, at, right)
        for i in range(n - d - 1, -1, -1):
            j, at = i + d, _PAD + i
            single[at] = as_left[at] + single[at - 1] * step
            last[at] = single[at] + as_right[at] + last[at] * step
            around[d, at] = as_left[at]
            if tables.types[d + 2, at - 1] != NO_PAIR:
                around[d, at] += outside[d + 2, at - 1] * _multiloop(rna, i - 1, j + 1)
            if not last[at] + around[d, at] < _HUGE:
                return False
            kind = tables.types[d, at]
            if kind != NO_PAIR:
                total = (
                    outside[d, at] + last[at] * turner2004.BRANCH[kind, codes[i - 1], codes[j + 1]]
                )
                for loop in range(_KINDS):
                    total += sums[loop, at] * _from_outside(codes, loop, i, j)
                for before, after in _SMALL:
                    row, column = d + 2 + before + after, at - 1 - before
                    if row < rna.rows and tables.types[row, column] != NO_PAIR:
                        loop_factor = _small_loop(rna, i - 1 - before, j + 1 + after, before, after)
                        total += outside[row, column] * loop_factor
                if not total < _HUGE:
                    return False
                tables.paired[d, at] *= total
                outside[d, at] = total = total * rna.paired[i] * rna.paired[j]
                for loop in range(_KINDS):
                    mismatch = turner2004.CLOSING[loop, kind, codes[i + 1], codes[j - 1]]
                    tables.closing[loop, d, at] = total * mismatch
    return True


@inner
def _sum_loops(rna: _Rna, tables: _Tables, d: int, way: int) -> None:
    """Sum for each cell of row d over the pairs that close a loop with it: inside, if `way` is -1.

    The general loops of one size are those of two bases less around the next cell in, and two more
    shapes (Lyngsø et al., 1999). `by_size` keeps those sums, for even and for odd rows.
    """
    (rows, width), closing, blocks = (
        tables.paired.shape,
        tables.closing,
        -((d - len(rna.paired)) // LANES),
    )
    room = min(d - _SHORTEST - 2 if way < 0 else rna.rows - d - 3, MAX_INTERNAL_LOOP)
    for block in range(blocks):  # in the order that reads each of `by_size` before replacing it
        at = _PAD + LANES * (block if way < 0 else blocks - 1 - block)
        general = one_by_n = bulges = splat(closing, 0)
        for size in range(room, 3, -1):
            start, kept = (
                d * width + at + way * ((size + 2) * width - 1),
                ((d & 1) * (MAX_INTERNAL_LOOP + 1) + size) * width + at,
            )
            shapes = (
                _mirror_images(closing, start, way * 2, way * size) * turner2004.LOPSIDED[size - 4]
            )
            shapes += load(tables.by_size, kept - 2 * width - way)
            store(tables.by_size, kept, shapes)
            general += shapes * rna.loops[0, size]
        for size in range(2, room + 1):
            start = (rows + d) * width + at + way * ((size + 2) * width - 1)
            one_by_n += _mirror_images(closing, start, way, way * size) * rna.loops[1, size]
            bulges += (
                _mirror_images(closing, start + rows * width, 0, way * size) * rna.loops[2, size]
            )
        store(tables.sums, at, general)
        store(tables.sums, width + at, one_by_n)
        store(tables.sums, 2 * width + at, bulges)


@inline
def _mirror_images(table: Floats, start: int, short: int, size: int) -> Any:
    return load(table, start - short) + load(table, start - size + short)


@inline
def _is_allowed(rna: _Rna, i: int, j: int) -> bool:
    codes = rna.codes
    inward = (j - i - 2 >= _SHORTEST) & (PAIR_TYPE[codes[i + 1], codes[j - 1]] != NO_PAIR)
    outward = (j - i + 2 < rna.rows) & (PAIR_TYPE[codes[i - 1], codes[j + 1]] != NO_PAIR)
    return (PAIR_TYPE[codes[i], codes[j]] != NO_PAIR) & (inward | outward)


@inline
def _from_outside(codes: Ints, loop: int, i: int, j: int) -> float:
    """The factor of (i, j) as the inner pair of a loop."""
    after, before = min(codes[j + 1], UNKNOWN), min(codes[i - 1], UNKNOWN)
    return turner2004.CLOSING[loop, PAIR_TYPE[codes[j], codes[i]], after, before]


@inline
def _multiloop(rna: _Rna, i: int, j: int) -> float:
    stem = turner2004.BRANCH[
        PAIR_TYPE[rna.codes[j], rna.codes[i]], rna.codes[j - 1], rna.codes[i + 1]
    ]
    return turner2004.MULTILOOP * stem * rna.shrink[2]


@inline
def _hairpin(rna: _Rna, i: int, j: int) -> float:
    codes, size = rna.codes, j - i - 1
    kind, factor = PAIR_TYPE[codes[i], codes[j]], rna.hairpins[size]
    if size == MIN_HAIRPIN:
        factor *= turner2004.TERMINAL[kind]
    else:
        factor *= turner2004.HAIRPIN_MISMATCH[kind, codes[i + 1], codes[j - 1]]
    if size <= 6:
        word = 1
        for k in range(i, j + 1):
            word = word * (UNKNOWN + 1) + codes[k]
        for k in range(len(turner2004.SPECIAL)):
            factor = turner2004.SPECIAL[k] if turner2004.SPECIAL_WORDS[k] == word else factor
    return factor * rna.shrink[size + 2]


@inline
def _small_loop(rna: _Rna, i: int, j: int, left: int, right: int) -> float:
    """Closed by (i, j), with so many unpaired bases on each side."""
    codes, k, l = rna.codes, i + 1 + left, j - 1 - right
    outer, inside = PAIR_TYPE[codes[i], codes[j]], PAIR_TYPE[codes[l], codes[k]]
    after_i, before_j, before_k, after_l = codes[i + 1], codes[j - 1], codes[k - 1], codes[l + 1]
    if left + right == 0:
        stacked = rna.stacked[i] * rna.stacked[j] * rna.stacked[k] * rna.stacked[l]
        factor = turner2004.STACK[outer, inside] * stacked
    elif left + right == 1:
        factor = turner2004.STACK[outer, inside] * turner2004.SINGLE_BULGE
    elif left + right == 2:
        factor = turner2004.INTERNAL_1X1[outer, inside, after_i, before_j]
    elif left == 1:
        factor = turner2004.INTERNAL_2X1[outer, inside, after_i, after_l, before_j]
    elif right == 1:
        factor = turner2004.INTERNAL_2X1[inside, outer, after_l, after_i, before_k]
    elif left == right:
        factor = turner2004.INTERNAL_2X2[outer, inside, after_i, before_k, after_l, before_j]
    else:
        factor = turner2004.SIZE_2X3 * turner2004.MISMATCH_2X3[outer, after_i, before_j]
        factor *= turner2004.MISMATCH_2X3[inside, after_l, before_k]
    return factor * rna.shrink[left + right + 2]
