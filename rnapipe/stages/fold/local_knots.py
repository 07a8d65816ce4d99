"""The few Reeder-Giegerich knots of a sequence with the lowest energy per base.

They are those of `KnotFolder.local_knots`, except that no knot lies in the loop of another, which
would have to make up for 15 kcal/mol. So the loops are folded once, and then knots are tried from
the shortest up, each against the last of those kept so far. With

    rest = start + stem a with its best nested content + the best content from its end to the knot's

a knot costs at least `rest` plus its stem b, less what b's bases paid there for being unpaired. The
b stems that end at a base are tried by that gain, so the search can stop at the first that fails.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from rnapipe.energies import turner1999
from rnapipe.energies.turner import IMPOSSIBLE
from rnapipe.model.alphabet import encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.stages.fold.knot_energy import (
    BEST_DANGLE3,
    BEST_DANGLE5,
    BEST_STACK,
    KNOT_START,
    KNOT_UNPAIRED,
    MIN_KNOT,
    MIN_STEM,
    back_loop,
    canonical_shape,
    frame_energy,
    front_loop,
    middle_loop,
)
from rnapipe.stages.fold.local_structure import LocalStructure, pairs_of
from rnapipe.stages.fold.loop_energies import find_stems, pair_type, stem_energy
from rnapipe.stages.fold.nested_loops import BRANCH, LOOP, Nested, fill_nested, trace_loop
from rnapipe.support.jit import inline, inner, kernel

# The most that the middle loop, and the dangles on the 5' sides of b, can give.
_SLACK = int(min(BEST_STACK, BEST_DANGLE3.min() + BEST_DANGLE5.min()) + 2 * BEST_DANGLE5.min())
_BARE_SLACK = KNOT_START + 3 * KNOT_UNPAIRED + _SLACK + 2 * int(BEST_DANGLE3.min())


class _Bounds(NamedTuple):
    """A row for each base."""

    first: Ints  # of each stem a that starts there, by its rank in `Stems.partners`: all but b
    second: Ints  # of each stem b that ends there, in ascending order
    starts: Ints  # of those


class _Kept(NamedTuple):
    """The best so far, of which no two have their stems in the same registers."""

    density: Floats
    knots: Ints  # energy, i, j, k, l


def local_knots(sequence: str, count: int, max_span: int) -> list[LocalStructure]:
    """Up to `count` knots with negative energies, best first."""
    codes, n = encode(sequence), len(sequence)
    energy = np.full((BRANCH + 1, n + 2, n + 2), IMPOSSIBLE, np.int32)
    nested = Nested(codes, stems := find_stems(codes), energy)
    fill_nested(nested, max_span)
    bounds = _Bounds(*np.empty((3, n, max(stems.degree.max(initial=0), 1)), np.int64))
    kept = _Kept(np.zeros(count), np.zeros((count, 5), np.int64))
    _bound_stems(nested, max_span, bounds)
    _search(nested, max_span, bounds, kept)
    knots = kept.knots[np.lexsort((kept.knots[:, 2], kept.knots[:, 1], kept.density))]
    knots = knots[knots[:, 0] < 0]
    return [
        LocalStructure(i, j + 1, pairs_of(partner), energy / 100)
        for (energy, i, j, _, _), partner in zip(knots.tolist(), _trace(nested, knots), strict=True)
    ]


@inner
def _bound_stems(nested: Nested, max_span: int, bounds: _Bounds) -> None:
    codes, stems, loop = nested.codes, nested.stems, nested.energy[LOOP]
    for x in range(len(codes)):
        for rank in range(stems.first_right[x], stems.degree[x]):
            l, best = intp(stems.partners[x, rank]), IMPOSSIBLE
            for pairs in range(MIN_STEM, stems.length[x, l] + 1 if l - x < max_span else 0):
                inside = pair_type(codes, l - pairs + 1, x + pairs - 1)
                content = (
                    loop[x + pairs, l - pairs + 1] + turner1999.DANGLE3[inside, codes[x + pairs]]
                )
                best = min(best, stem_energy(stems.stacking, x, l, pairs) + content)
            after = turner1999.DANGLE3[pair_type(codes, x, l), codes[min(l + 1, len(codes) - 1)]]
            bounds.first[x, rank] = KNOT_START + _SLACK + best + min(after, 0)
        for rank in range(stems.first_right[x]):
            k = intp(stems.partners[x, rank])
            pairs = intp(stems.length[k, x])
            gain = stem_energy(stems.stacking, k, x, pairs) - 2 * KNOT_UNPAIRED * pairs
            place = rank
            while place and bounds.second[x, place - 1] > gain:
                bounds.second[x, place] = bounds.second[x, place - 1]
                bounds.starts[x, place] = bounds.starts[x, place - 1]
                place -= 1
            bounds.second[x, place], bounds.starts[x, place] = gain, k


@inner
def _search(nested: Nested, max_span: int, bounds: _Bounds, kept: _Kept) -> None:
    codes, stems, loop, last = nested.codes, nested.stems, nested.energy[LOOP], 0.0
    for span in range(MIN_KNOT, min(max_span, len(codes)) + 1):
        for i in range(len(codes) - span + 1):
            j = i + span - 1
            best = (intp(np.ceil(last * span)), i, j, -1, -1)
            gains, starts = bounds.second[j], bounds.starts[j]
            for rank in range(
                uintp(stems.first_right[i]), uintp(stems.before[i, j - MIN_STEM - 1])
            ):
                l = intp(stems.partners[i, rank])
                rest = bounds.first[i, rank] + loop[uintp(l + 1), uintp(j + 1)]
                for place in range(uintp(stems.first_right[j])):
                    if rest + gains[place] >= best[0]:
                        break
                    k = starts[place]
                    if i + MIN_STEM < k <= l + 1 - 2 * MIN_STEM:
                        energy = _energy(nested, i, j, k, l, best[0])
                        if energy < best[0]:
                            best = (energy, i, j, k, l)
            if best[3] >= 0:
                last = _keep(kept, best)


@inline
def _energy(nested: Nested, i: int, j: int, k: int, l: int, to_beat: int) -> int:
    """A knot's energy, or IMPOSSIBLE if its stems and bare loops show that it is not below that."""
    codes, loop = nested.codes, nested.energy[LOOP]
    knot = canonical_shape(nested.stems, i, j, k, l)
    a, b = knot.a_pairs, knot.b_pairs
    if b < MIN_STEM:
        return IMPOSSIBLE
    bare = stem_energy(nested.stems.stacking, i, l, a) + stem_energy(nested.stems.stacking, k, j, b)
    bare += loop[uintp(i + a + 1), uintp(k)] + loop[uintp(k + b), uintp(l - a + 1)]
    if bare + loop[uintp(l + 1), uintp(j - b - 1)] + _BARE_SLACK >= to_beat:
        return IMPOSSIBLE
    loops = (
        front_loop(codes, loop, knot),
        middle_loop(codes, loop, knot),
        back_loop(codes, loop, knot),
    )
    return (
        frame_energy(codes, nested.stems, knot)
        + loops[0].energy
        + loops[1].energy
        + loops[2].energy
    )


@inner
def _keep(kept: _Kept, knot: tuple[int, int, int, int, int]) -> float:
    """Keep a knot in place of one in its registers, or of the last. Returns the density to beat."""
    (energy, i, j, k, l), slot, same = knot, 0, -1
    for index, other in enumerate(kept.knots):
        if kept.density[index] > kept.density[slot]:
            slot = index
        # All pairs of a bulge-free stem have the same sum of positions.
        if other[1] + other[4] == i + l and other[3] + other[2] == k + j:
            same = index
    slot = slot if same < 0 else same
    if energy / (j - i + 1) < kept.density[slot]:
        kept.density[slot] = energy / (j - i + 1)
        for column, value in enumerate(knot):
            kept.knots[slot, column] = value
    last = -np.inf
    for density in kept.density:
        last = max(last, density)
    return last


@kernel
def _trace(nested: Nested, knots: Ints) -> Ints:
    """(knots, n): the partner of each base, or -1."""
    codes, loop = nested.codes, nested.energy[LOOP]
    partners = np.full((len(knots), len(codes)), -1, np.int32)
    for index in range(len(knots)):
        i, j, k, l = knots[index, 1], knots[index, 2], knots[index, 3], knots[index, 4]
        knot, partner = canonical_shape(nested.stems, i, j, k, l), partners[index]
        for left, right, pairs in ((i, l, knot.a_pairs), (k, j, knot.b_pairs)):
            for step in range(pairs):
                partner[left + step], partner[right - step] = right - step, left + step
        for choice in (
            front_loop(codes, loop, knot),
            middle_loop(codes, loop, knot),
            back_loop(codes, loop, knot),
        ):
            trace_loop(nested, choice.start, choice.stop, partner)
    return partners
