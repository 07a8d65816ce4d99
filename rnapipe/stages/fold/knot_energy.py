"""The energy of a canonical simple recursive pseudoknot (Reeder and Giegerich, 2004).

    i       k               l         j
    (((( .  [[[[[   ..   ))))  ..  ]]]]]
     a   u    b     v     a'    w    b'

The outer pairs (i, l) and (k, j) fix the knot: each stem takes its length of lowest energy, cut
so that the loops u, v and w keep 1, 0 and 2 bases. Where the stems overlap, b gives way.
"""

from typing import NamedTuple

from numba import intp, uintp

from rnapipe.energies import turner1999
from rnapipe.model.arrays import Ints
from rnapipe.stages.fold.loop_energies import Stems, pair_type, stem_energy
from rnapipe.support.jit import inline

# pknotsRG's values, in 0.01 kcal/mol.
KNOT_START = 900
KNOT_UNPAIRED = 30
KNOT_IN_LOOP = 600

MIN_STEM = 2
MIN_KNOT = 4 * MIN_STEM + 3

# The most that a dangling base can give, whatever the pair, and likewise a stack.
BEST_DANGLE5 = turner1999.DANGLE5.min(axis=0)
BEST_DANGLE3 = turner1999.DANGLE3.min(axis=0)
BEST_STACK = int(turner1999.STACK.min())
FRONT, MIDDLE, BACK = range(3)


class KnotShape(NamedTuple):
    i: int
    j: int
    k: int
    l: int
    a_pairs: int
    b_pairs: int


class LoopChoice(NamedTuple):
    """A loop's energy, and the half-open part of it that is left once bases have dangled."""

    energy: int
    start: int
    stop: int


@inline
def canonical_shape(stems: Stems, i: int, j: int, k: int, l: int) -> KnotShape:
    """The knot with these outer pairs. It exists if both stems keep MIN_STEM pairs."""
    a_pairs = min(stems.length[uintp(i), uintp(l)], k - i - 1)
    b_pairs = min(stems.length[uintp(k), uintp(j)], j - l - 2, l - k + 1 - a_pairs)
    return KnotShape(i, j, k, l, a_pairs, b_pairs)


@inline
def frame_energy(codes: Ints, stems: Stems, knot: KnotShape) -> int:
    """The stems, and the three bases that are always unpaired: one after a, two before b'."""
    i, j, k, l, a_pairs, b_pairs = knot
    a_inside = pair_type(codes, l - a_pairs + 1, i + a_pairs - 1)
    b_inside = pair_type(codes, j - b_pairs + 1, k + b_pairs - 1)
    return (
        KNOT_START
        + 3 * KNOT_UNPAIRED
        + stem_energy(stems.stacking, i, l, a_pairs)
        + stem_energy(stems.stacking, k, j, b_pairs)
        + turner1999.DANGLE3[a_inside, codes[i + a_pairs]]
        + turner1999.DANGLE5[b_inside, codes[j - b_pairs]]
    )


@inline
def front_loop(codes: Ints, loop: Ints, knot: KnotShape) -> LoopChoice:
    """Loop u, whose last base may dangle on b. `loop` holds the best energy of each interval."""
    start, stop = knot.i + knot.a_pairs + 1, knot.k
    best = LoopChoice(intp(loop[start, stop]), start, stop)
    if start < stop:
        dangle = turner1999.DANGLE5[pair_type(codes, knot.k, knot.j), codes[stop - 1]]
        best = _with_dangles(best, loop, start, stop - 1, KNOT_UNPAIRED + dangle)
    return best


@inline
def back_loop(codes: Ints, loop: Ints, knot: KnotShape) -> LoopChoice:
    """Loop w, whose first base may dangle on a."""
    start, stop = knot.l + 1, knot.j - knot.b_pairs - 1
    best = LoopChoice(intp(loop[start, stop]), start, stop)
    if start < stop:
        dangle = turner1999.DANGLE3[pair_type(codes, knot.i, knot.l), codes[start]]
        best = _with_dangles(best, loop, start + 1, stop, KNOT_UNPAIRED + dangle)
    return best


@inline
def middle_loop(codes: Ints, loop: Ints, knot: KnotShape) -> LoopChoice:
    """Loop v. The stems stack across up to one base; otherwise its ends may dangle on them."""
    start, stop = knot.k + knot.b_pairs, knot.l - knot.a_pairs + 1
    a_inside = pair_type(codes, stop, knot.i + knot.a_pairs - 1)
    b_inside = pair_type(codes, knot.j - knot.b_pairs + 1, start - 1)
    if stop - start <= 1:
        b_pair = pair_type(codes, start - 1, knot.j - knot.b_pairs + 1)
        coaxial = turner1999.STACK[b_pair, pair_type(codes, knot.i + knot.a_pairs - 1, stop)]
        return LoopChoice(coaxial + KNOT_UNPAIRED * (stop - start), stop, stop)
    on_b = KNOT_UNPAIRED + turner1999.DANGLE3[b_inside, codes[start]]
    on_a = KNOT_UNPAIRED + turner1999.DANGLE5[a_inside, codes[stop - 1]]
    best = LoopChoice(intp(loop[start, stop]), start, stop)
    best = _with_dangles(best, loop, start + 1, stop, on_b)
    best = _with_dangles(best, loop, start, stop - 1, on_a)
    return _with_dangles(best, loop, start + 1, stop - 1, on_a + on_b)


@inline
def relax_loop(codes: Ints, loop: Ints, relaxed: Ints, start: int, stop: int) -> None:
    """Bound from below what [start, stop) adds as each of the three loops, whatever the stems.

    The bounds of u and w include the dangles of their bases that are always unpaired.
    """
    on_left = KNOT_UNPAIRED + BEST_DANGLE3[codes[start]]
    on_right = KNOT_UNPAIRED + BEST_DANGLE5[codes[stop - 1]]
    front = min(loop[start, stop], loop[start, max(stop - 1, 0)] + on_right)
    back = min(loop[start, stop], loop[start + 1, stop] + on_left)
    both = loop[start + 1, stop - 1] + on_left + on_right
    relaxed[FRONT, start, stop] = front + BEST_DANGLE3[codes[start - 1]]
    relaxed[MIDDLE, start, stop] = min(front, back, both) if stop - start > 1 else BEST_STACK
    relaxed[BACK, start, stop] = back + BEST_DANGLE5[codes[min(stop + 1, len(codes) - 1)]]


@inline
def lower_bound(stems: Stems, relaxed: Ints, knot: KnotShape) -> int:
    """A bound on the knot's energy, tight enough to dismiss most knots with a few look-ups."""
    i, j, k, l, a_pairs, b_pairs = knot
    return (
        KNOT_START
        + 3 * KNOT_UNPAIRED
        + stem_energy(stems.stacking, i, l, a_pairs)
        + stem_energy(stems.stacking, k, j, b_pairs)
        + relaxed[FRONT, uintp(i + a_pairs + 1), uintp(k)]
        + relaxed[MIDDLE, uintp(k + b_pairs), uintp(l - a_pairs + 1)]
        + relaxed[BACK, uintp(l + 1), uintp(j - b_pairs - 1)]
    )


@inline
def _with_dangles(best: LoopChoice, loop: Ints, start: int, stop: int, dangles: int) -> LoopChoice:
    energy = loop[start, stop] + dangles
    return LoopChoice(energy, start, stop) if energy < best.energy else best
