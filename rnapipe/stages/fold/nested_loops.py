"""The best nested content of each interval as the loop of a knot.

These are the rules of `reeder_giegerich` that make no knot, in the form that the fold stage can
afford for every sequence: a rule gives only its energy, and splits are minima over two rows.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from rnapipe.energies import turner1999
from rnapipe.energies.turner import IMPOSSIBLE, MAX_INTERNAL_LOOP
from rnapipe.model.alphabet import MIN_HAIRPIN
from rnapipe.model.arrays import Ints
from rnapipe.stages.fold.knot_energy import KNOT_UNPAIRED
from rnapipe.stages.fold.loop_energies import Stems, hairpin_energy, internal_energy, pair_type
from rnapipe.support.jit import inline, inner, kernel

HELIX, PAIRED, BRANCHING, BRANCHES, LOOP, BRANCH = range(6)


def _least_loops() -> Ints:
    """A bound on the energy of a bulge or an internal loop, by the lengths of its two sides."""
    left, right = np.indices((MAX_INTERNAL_LOOP + 1,) * 2)
    size = np.minimum(left + right, MAX_INTERNAL_LOOP)
    lopsided = np.minimum(turner1999.MAX_ASYMMETRY, turner1999.ASYMMETRY * abs(left - right))
    internal = turner1999.INTERNAL[size] + lopsided + 2 * turner1999.INTERNAL_MISMATCH.min()
    least = np.where(left * right, internal, turner1999.BULGE[size])
    least[:3, :3] = -IMPOSSIBLE // 4  # the listed ones are always looked up
    least[0, 0] = IMPOSSIBLE  # a stack is no loop
    return least


_LEAST_LOOP = _least_loops()


class Nested(NamedTuple):
    codes: Ints
    stems: Stems
    energy: Ints  # [table, i, j] of the half-open interval, but [BRANCH, j, i]


@inner
def fill_nested(nested: Nested, longest: int) -> None:
    """Fill the tables for intervals of up to `longest` bases. Energies must start as IMPOSSIBLE."""
    codes, energy, n = nested.codes, nested.energy, len(nested.codes)
    for i in range(n, -1, -1):
        helix, branching, branches, loop = (
            energy[HELIX, i],
            energy[BRANCHING, i],
            energy[BRANCHES, i],
            energy[LOOP, i],
        )
        below, loop[i] = energy[HELIX, i + 1], 0
        for j in range(i + 1, min(i + longest, n) + 1):
            if nested.stems.length[i, j - 1]:
                stack = turner1999.STACK[pair_type(codes, i, j - 1), pair_type(codes, j - 2, i + 1)]
                helix[j] = stack + energy[PAIRED, i + 1, j - 1]
            if i > 0 and j < n and nested.stems.length[i - 1, j]:
                energy[PAIRED, i, j] = _paired(nested, i, j)[0]
            ending = energy[BRANCH, j]
            if min(helix[j], helix[j - 1], below[j], below[j - 1]) < IMPOSSIBLE:
                ending[i] = _branch(nested, i, j)[0]
            several = min(energy[BRANCHING, i + 1, j], branching[j - 1])
            content = np.int32(loop[j - 1] + KNOT_UNPAIRED)
            for k in range(uintp(i), uintp(j)):
                several = min(several, np.int32(branches[k] + ending[k]))
                content = min(content, np.int32(loop[k] + ending[k]))
            branching[j], loop[j] = several if several < IMPOSSIBLE // 2 else IMPOSSIBLE, content
            branches[j] = min(energy[BRANCHES, i + 1, j], branches[j - 1], ending[i], branching[j])


@inner
def _paired(nested: Nested, i: int, j: int) -> tuple[int, int, int, int]:
    """The energy, and the table and the interval of what is inside, with -1 for nothing."""
    codes, stems, energy, last = nested.codes, nested.stems, nested.energy, j - 1
    best = (intp(hairpin_energy(codes, i, last)), -1, i, j)
    if energy[HELIX, i, j] < best[0]:
        best = (intp(energy[HELIX, i, j]), HELIX, i, j)
    for k in range(i + 1, min(i + MAX_INTERNAL_LOOP + 2, last)):
        lowest = max(last - 1 - (MAX_INTERNAL_LOOP - (k - i - 1)), k)
        for index in range(uintp(stems.before[k, lowest]), uintp(stems.before[k, last])):
            l = intp(stems.partners[k, index])
            least = _LEAST_LOOP[uintp(k - i - 1), uintp(last - l - 1)]
            if least + energy[HELIX, uintp(k), uintp(l + 1)] < best[0]:
                total = internal_energy(codes, i, last, k, l) + energy[HELIX, k, l + 1]
                if total < best[0]:
                    best = (total, HELIX, k, l + 1)
    inside = pair_type(codes, last, i)
    for left in range(2):
        for right in range(2):
            total = energy[BRANCHING, i + 1 + left, last - right] + turner1999.MULTILOOP
            total += turner1999.BRANCH + turner1999.TERMINAL[inside]
            total += left * turner1999.DANGLE3[inside, codes[i + 1]]
            total += right * turner1999.DANGLE5[inside, codes[last - 1]]
            if total < best[0]:
                best = (total, BRANCHING, i + 1 + left, last - right)
    return best


@inline
def _branch(nested: Nested, i: int, j: int) -> tuple[int, int, int]:
    """The energy, and the interval of the helix, which a base may dangle on at either end."""
    codes, best = nested.codes, (IMPOSSIBLE, i, j)
    for left in range(2 if j - i > MIN_HAIRPIN else 0):
        for right in range(2):
            total = intp(nested.energy[HELIX, uintp(i + left), uintp(j - right)])
            if total < IMPOSSIBLE:
                outside = pair_type(codes, i + left, j - 1 - right)
                total += turner1999.BRANCH + turner1999.TERMINAL[outside]
                total += left * turner1999.DANGLE5[outside, codes[i]]
                total += right * turner1999.DANGLE3[outside, codes[j - 1]]
                if total < best[0]:
                    best = (total, i + left, j - right)
    return best


@kernel
def trace_loop(nested: Nested, start: int, stop: int, partner: Ints) -> None:
    """Records the partner of each base that pairs in the best content of the interval."""
    energy, pending = nested.energy, [(LOOP, start, stop)]
    while pending:
        table, i, j = pending.pop()
        if table < 0 or i >= j:
            continue
        value = energy[table, i, j]
        if table <= PAIRED:
            partner[i], partner[j - 1] = j - 1, i
            pending.append((PAIRED, i + 1, j - 1) if table == HELIX else _paired(nested, i, j)[1:])
        elif table == BRANCH:
            _, first, last = _branch(nested, i, j)
            pending.append((HELIX, first, last))
        elif table != LOOP and value == energy[table, i + 1, j]:
            pending.append((table, i + 1, j))
        elif value == energy[table, i, j - 1] + KNOT_UNPAIRED * (table == LOOP):
            pending.append((table, i, j - 1))
        elif table == BRANCHES:
            pending.append((BRANCH if value == energy[BRANCH, j, i] else BRANCHING, i, j))
        else:
            head, k = LOOP if table == LOOP else BRANCHES, i
            while energy[head, i, k] + energy[BRANCH, j, k] != value:
                k += 1
            pending.append((head, i, k))
            pending.append((BRANCH, k, j))
