"""The Reeder-Giegerich folding grammar: O(n^4) time, O(n^2) space, no lonely pairs.

A cell is (table, i, j) for the half-open interval [i, j), and holds its lowest energy:

    PAIRED    i pairs with j-1:  HELIX | hairpin | internal loop + HELIX | multiloop + BRANCHING
    HELIX     and i+1 with j-2:  stack + PAIRED
    STEM      a HELIX, with or without a dangling base at either end
    KNOT      a knot, likewise:  two stems + three LOOPs
    BRANCH    STEM | KNOT, with its penalty for lying in a loop
    BRANCHES  one or more BRANCHes among unpaired bases
    BRANCHING two or more, or one KNOT: what a multiloop holds
    LOOP      a knot's loop: any number of BRANCHes, and each unpaired base costs
    EXTERIOR  any number of STEMs and KNOTs, for i = 0

Tables from KNOTTED on repeat these for structures that hold at least one knot. Each rule returns
its best energy and the cells that it used, so that the traceback can ask it again.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from rnapipe.energies import turner1999
from rnapipe.energies.turner import IMPOSSIBLE, MAX_INTERNAL_LOOP
from rnapipe.model.alphabet import MIN_HAIRPIN, NO_PAIR
from rnapipe.model.arrays import Ints
from rnapipe.stages.fold.knot_energy import (
    BEST_DANGLE3,
    BEST_DANGLE5,
    KNOT_IN_LOOP,
    KNOT_UNPAIRED,
    MIN_KNOT,
    MIN_STEM,
    KnotShape,
    back_loop,
    canonical_shape,
    frame_energy,
    front_loop,
    lower_bound,
    middle_loop,
    relax_loop,
)
from rnapipe.stages.fold.loop_energies import (
    Stems,
    find_stems,
    hairpin_energy,
    internal_energy,
    pair_type,
)
from rnapipe.support.jit import inline, inner, kernel

# In the order in which the tables of one interval depend on each other.
HELIX, PAIRED, STEM, KNOT, BRANCH, BRANCHING, BRANCHES, LOOP, EXTERIOR, KNOTTED = range(10)
ANY = 0  # the layer of tables without the demand for a knot

Cell = tuple[int, int, int]
NOTHING = (-1, 0, 0)


class Choice(NamedTuple):
    energy: int
    first: Cell
    second: Cell


class Tables(NamedTuple):
    codes: Ints  # (n,)
    stems: Stems
    energy: Ints  # (tables, n + 1, n + 1)
    knots: Ints  # (n + 1, n + 1, 2, 2, 3): by interval and dangles, the best knot's energy, k, l
    relaxed: Ints  # (3, n + 1, n + 1): see `relax_loop`


@kernel
def fill(codes: Ints, max_knot_span: int, layers: int, longest: int) -> Tables:
    """Fill the tables, for intervals of up to `longest` bases.

    That takes one layer, or two if structures that must hold a knot are wanted.
    """
    n = len(codes)
    tables = Tables(
        codes,
        find_stems(codes),
        np.full((layers * KNOTTED, n + 1, n + 1), IMPOSSIBLE, np.int32),
        np.full((n + 1, n + 1, 2, 2, 3), IMPOSSIBLE, np.int32),
        np.zeros((3, n + 1, n + 1), np.int32),
    )
    tables.energy[LOOP, n, n] = 0
    for i in range(n - 1, -1, -1):
        tables.energy[LOOP, i, i] = 0
        tables.energy[EXTERIOR, i, i] = 0
        relax_loop(codes, tables.energy[LOOP], tables.relaxed, i, i)
        for j in range(i + 1, min(i + longest, n) + 1):
            if MIN_KNOT <= j - i <= max_knot_span:
                _find_knots(tables, i, j - 1)
            for table in range(layers * KNOTTED):
                energy = _choose(tables, table, i, j).energy
                tables.energy[table, i, j] = energy if energy < IMPOSSIBLE // 2 else IMPOSSIBLE
            relax_loop(codes, tables.energy[LOOP], tables.relaxed, i, j)
    return tables


@inner
def _find_knots(tables: Tables, i: int, j: int) -> None:
    """The best knots from base i to base j, with and without each outside base dangling."""
    codes, stems, loop = tables.codes, tables.stems, tables.energy[LOOP]
    best, to_beat = tables.knots[i, j + 1], IMPOSSIBLE
    b_starts = stems.partners[j, : stems.first_right[j]]
    outside = BEST_DANGLE5[codes[max(i - 1, 0)]] + BEST_DANGLE3[codes[min(j + 1, len(codes) - 1)]]
    first = 0
    while first < len(b_starts) and b_starts[first] <= i + MIN_STEM:
        first += 1
    for l in stems.partners[i, stems.first_right[i] : stems.degree[i]]:
        if l > j - MIN_STEM - 2:
            break
        for k in b_starts[first:]:
            if k > l + 1 - 2 * MIN_STEM:
                break
            knot = canonical_shape(stems, i, j, intp(k), intp(l))
            if knot.b_pairs < MIN_STEM or lower_bound(stems, tables.relaxed, knot) >= to_beat:
                continue
            energy = (
                frame_energy(codes, stems, knot)
                + front_loop(codes, loop, knot).energy
                + middle_loop(codes, loop, knot).energy
                + back_loop(codes, loop, knot).energy
            )
            before = turner1999.DANGLE5[pair_type(codes, i, l), codes[max(i - 1, 0)]]
            after = turner1999.DANGLE3[pair_type(codes, k, j), codes[min(j + 1, len(codes) - 1)]]
            for left in range(2):
                for right in range(2):
                    total = energy + left * before + right * after
                    if total < best[left, right, 0]:
                        best[left, right, 0] = total
                        best[left, right, 1] = k
                        best[left, right, 2] = l
            to_beat = min(to_beat, energy + before + after - outside)


@inline
def _choose(tables: Tables, table: int, i: int, j: int) -> Choice:
    kind = table % KNOTTED
    layer = table - kind
    energy = tables.energy
    best = Choice(IMPOSSIBLE, NOTHING, NOTHING)
    if kind == PAIRED:
        return _paired(tables, layer, i, j)
    if kind == HELIX:
        return _helix(tables, layer, i, j)
    if kind == STEM:
        return _stem(tables, layer, i, j)
    if kind == KNOT:
        return _knot(tables, i, j)
    if kind == BRANCH:
        best = _extend(best, energy, turner1999.BRANCH, (layer + STEM, i, j))
        return _extend(best, energy, KNOT_IN_LOOP, (KNOT, i, j))
    if kind in (BRANCHES, BRANCHING):
        best = _extend(best, energy, 0, (table, i + 1, j))
        best = _extend(best, energy, 0, (table, i, j - 1))
        if kind == BRANCHING:
            best = _extend(best, energy, KNOT_IN_LOOP, (KNOT, i, j))
            return _split(best, energy, layer, BRANCHES, BRANCH, i, j)
        best = _extend(best, energy, 0, (layer + BRANCH, i, j))
        return _extend(best, energy, 0, (layer + BRANCHING, i, j))
    if table == LOOP:
        best = _extend(best, energy, KNOT_UNPAIRED, (LOOP, i, j - 1))
        return _split(best, energy, ANY, LOOP, BRANCH, i, j)
    if kind == EXTERIOR and i == 0:
        best = _extend(best, energy, 0, (table, i, j - 1))
        best = _split(best, energy, layer, EXTERIOR, STEM, i, j)
        return _split(best, energy, layer, EXTERIOR, KNOT, i, j)
    return best


@inline
def _paired(tables: Tables, layer: int, i: int, j: int) -> Choice:
    codes, stems, energy, last = tables.codes, tables.stems, tables.energy, j - 1
    best = Choice(IMPOSSIBLE, NOTHING, NOTHING)
    # A pair that no pair can stack on from outside would be lonely, so HELIX alone covers it.
    if i == 0 or j == len(codes) or stems.length[i - 1, j] == 0:
        return best
    if layer == ANY:
        best = Choice(hairpin_energy(codes, i, last), NOTHING, NOTHING)
    best = _extend(best, energy, 0, (layer + HELIX, i, j))
    for k in range(i + 1, min(i + MAX_INTERNAL_LOOP + 2, last)):
        lowest = last - 1 - (MAX_INTERNAL_LOOP - (k - i - 1))
        for l in stems.partners[k, stems.first_right[k] : stems.degree[k]]:
            if l >= last:
                break
            if l >= lowest and (k > i + 1 or l < last - 1):
                loop = internal_energy(codes, i, last, k, l)
                best = _extend(best, energy, loop, (layer + HELIX, k, l + 1))
    inside = pair_type(codes, last, i)
    closing = turner1999.MULTILOOP + turner1999.BRANCH + turner1999.TERMINAL[inside]
    for left in range(2):
        for right in range(2):
            dangles = (
                left * turner1999.DANGLE3[inside, codes[i + 1]]
                + right * turner1999.DANGLE5[inside, codes[last - 1]]
            )
            content = (layer + BRANCHING, i + 1 + left, last - right)
            best = _extend(best, energy, closing + dangles, content)
    return best


@inline
def _helix(tables: Tables, layer: int, i: int, j: int) -> Choice:
    codes, best = tables.codes, Choice(IMPOSSIBLE, NOTHING, NOTHING)
    if tables.stems.length[i, j - 1] == 0:
        return best
    stack = turner1999.STACK[pair_type(codes, i, j - 1), pair_type(codes, j - 2, i + 1)]
    return _extend(best, tables.energy, stack, (layer + PAIRED, i + 1, j - 1))


@inline
def _stem(tables: Tables, layer: int, i: int, j: int) -> Choice:
    codes, best = tables.codes, Choice(IMPOSSIBLE, NOTHING, NOTHING)
    if j - i > MIN_HAIRPIN:
        for left in range(2):
            for right in range(2):
                outside = pair_type(codes, i + left, j - 1 - right)
                if outside != NO_PAIR:
                    ends = (
                        turner1999.TERMINAL[outside]
                        + left * turner1999.DANGLE5[outside, codes[i]]
                        + right * turner1999.DANGLE3[outside, codes[j - 1]]
                    )
                    best = _extend(best, tables.energy, ends, (layer + HELIX, i + left, j - right))
    return best


@inline
def _knot(tables: Tables, i: int, j: int) -> Choice:
    """The one rule whose `first` names no cell: it is (KNOT, 5' dangles, 3' dangles)."""
    best = Choice(IMPOSSIBLE, NOTHING, NOTHING)
    for left in range(2):
        for right in range(2):
            energy = intp(tables.knots[i + left, j - right, left, right, 0])
            if energy < best.energy:
                best = Choice(energy, (KNOT, left, right), NOTHING)
    return best


@inline
def _extend(best: Choice, energy: Ints, cost: int, cell: Cell) -> Choice:
    total = energy[cell] + cost
    return Choice(total, cell, NOTHING) if total < best.energy else best


@inline
def _split(best: Choice, energy: Ints, layer: int, head: int, tail: int, i: int, j: int) -> Choice:
    """The best `head` followed by a `tail`. In the knotted layer, either may hold the knot."""
    for head_layer in range(0, layer + 1, KNOTTED):
        first, second = head + head_layer, tail + layer - head_layer
        heads, tails = energy[first, i], energy[second, :, j]
        for k in range(i, j - MIN_HAIRPIN):
            total = heads[uintp(k)] + tails[uintp(k)]
            if total < best.energy:
                best = Choice(total, (first, i, k), (second, k, j))
    return best


@inline
def best_shape(tables: Tables, start: int, stop: int, left: int, right: int) -> KnotShape:
    """The best knot on [start, stop), given which of the bases around it dangle."""
    k, l = tables.knots[start, stop, left, right, 1], tables.knots[start, stop, left, right, 2]
    return canonical_shape(tables.stems, start, stop - 1, intp(k), intp(l))


@kernel
def trace(tables: Tables, cell: Cell) -> Ints:
    """The partner of each base, or -1, in the structure that gives a cell its energy."""
    partner = np.full(len(tables.codes), -1, np.int32)
    _trace_cells(tables, [cell], partner)
    return partner


@kernel
def trace_knot(tables: Tables, start: int, stop: int) -> Ints:
    """The partners in the best knot on [start, stop), taken alone."""
    partner = np.full(len(tables.codes), -1, np.int32)
    loops = _enter_knot(tables, best_shape(tables, start, stop, 0, 0), partner)
    _trace_cells(tables, loops, partner)
    return partner


@kernel
def _trace_cells(tables: Tables, pending: list[Cell], partner: Ints) -> None:
    while pending:
        table, i, j = pending.pop()
        if table < 0 or i == j:
            continue
        choice, kind = _choose(tables, table, i, j), table % KNOTTED
        if kind == KNOT:
            _, left, right = choice.first
            knot = best_shape(tables, i + left, j - right, left, right)
            pending.extend(_enter_knot(tables, knot, partner))
            continue
        if kind <= PAIRED:
            partner[i], partner[j - 1] = j - 1, i
        pending.extend([choice.first, choice.second])


@kernel
def _enter_knot(tables: Tables, knot: KnotShape, partner: Ints) -> list[Cell]:
    """Record a knot's stems, and return its loops."""
    for i, j, pairs in ((knot.i, knot.l, knot.a_pairs), (knot.k, knot.j, knot.b_pairs)):
        for step in range(pairs):
            partner[i + step], partner[j - step] = j - step, i + step
    codes, loop = tables.codes, tables.energy[LOOP]
    loops = (
        front_loop(codes, loop, knot),
        middle_loop(codes, loop, knot),
        back_loop(codes, loop, knot),
    )
    return [(LOOP, choice.start, choice.stop) for choice in loops]
