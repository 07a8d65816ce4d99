"""Aligning the sequences anew around one candidate knot.

A row whose crossing helix is out of register adds mismatches where it should add evidence. So each
sequence gets the candidate's structure, with the helix slid to where it pairs best. The core
package aligns those knots, crossing pairs included, and T-Coffee joins its alignments.
"""

from collections.abc import Sequence

import numpy as np

from rnapipe.energies.turner1999 import STACK
from rnapipe.model.alphabet import NO_PAIR, PAIR_TYPE, encode
from rnapipe.model.arrays import Bools, Ints
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.library import CUTOFF, Library
from rnapipe.model.molecule import Molecule
from rnapipe.model.sparse import Sparse, sparsify
from rnapipe.pairwise.exact.banded import align_in_band
from rnapipe.pairwise.scoring.log_odds import default_scoring
from rnapipe.stages.align.bands import band_around
from rnapipe.stages.align.representatives import choose_links
from rnapipe.stages.consensus.progressive import align_library
from rnapipe.support.jit import kernel

_SLIDE = 5  # bases, by which each strand may move
_SLIDE_COST = 40  # for each of those, in 0.01 kcal/mol
_REPRESENTATIVES = 6
_OLD_VOTE = 0.4  # of the alignment so far, where the new pairwise ones have 1


def realign(alignment: MultipleAlignment, helix: Ints, around: Ints) -> MultipleAlignment | None:
    """Both have (pairs, 2) columns. None if each row already has the helix where it pairs best."""
    inside = (helix[0, 0] < around) & (around < helix[0, 1])
    knot = np.concatenate([helix, around[inside[:, 0] != inside[:, 1]]])
    start, stop = max(knot.min() - _SLIDE, 0), knot.max() + 1 + _SLIDE
    around = around[(around[:, 0] >= start) & (around[:, 1] < stop)]

    positions = alignment.positions()
    within = [row[start:stop].replace("-", "") for row in alignment.rows]
    if not all(within):
        return None
    offsets = np.array([row[row >= 0][0] for row in positions[:, start:stop]])
    old = positions[:, start:stop] - offsets[:, None]  # negative in a gap
    parts, moved = zip(
        *(
            _with_knot(*each, helix - start, around - start)
            for each in zip(within, old, strict=True)
        ),
        strict=True,
    )
    if not any(moved):
        return None
    new = align_library(_library(parts, old)).positions()
    new = np.where(new >= 0, new + offsets[:, None], -1)
    spliced = np.hstack([positions[:, :start], new, positions[:, stop:]])
    whole = [
        Molecule(row.replace("-", ""), name=name)
        for name, row in zip(alignment.names, alignment.rows, strict=True)
    ]
    return MultipleAlignment.from_positions(whole, spliced, alignment.offsets)


def _with_knot(sequence: str, at: Ints, helix: Ints, around: Ints) -> tuple[Molecule, bool]:
    """A row with the knot's structure, and whether its helix has moved.

    `at` has the row's position in each column.
    """
    codes, free = encode(sequence), np.ones(len(sequence), bool)

    def formed(pairs: Ints) -> Ints:
        pairs = pairs[(pairs >= 0).all(axis=1)]
        return pairs[PAIR_TYPE[codes[pairs[:, 0]], codes[pairs[:, 1]]] != NO_PAIR]

    nested = formed(at[around])
    free[nested] = False
    middle = len(helix) // 2
    nearest = np.maximum.accumulate(at).clip(min=0)
    slid = _slide(codes, free, helix - helix[middle] + nearest[helix[middle]])
    moved = bool(len(slid)) and not set(map(tuple, slid.tolist())) <= set(
        map(tuple, at[helix].tolist())
    )
    return Molecule(sequence, tuple(map(tuple, np.concatenate([nested, slid]).tolist()))), moved


@kernel
def _slide(codes: Ints, free: Bools, helix: Ints) -> Ints:
    """The pairs that form where the helix stacks best, among the free bases."""
    best, chosen = 0, helix[:0]
    pairs = np.empty_like(helix)
    for left in range(-_SLIDE, _SLIDE + 1):
        for right in range(-_SLIDE, _SLIDE + 1):
            energy, count = _SLIDE_COST * (abs(left) + abs(right)), 0
            for p in range(len(helix)):
                i, j = helix[p, 0] + left, helix[p, 1] + right
                if not (0 <= i < j - 3 and j < len(codes) and free[i] and free[j]):
                    continue
                if PAIR_TYPE[codes[i], codes[j]] != NO_PAIR:
                    if count and pairs[count - 1, 0] == i - 1 and pairs[count - 1, 1] == j + 1:
                        outer = PAIR_TYPE[codes[i - 1], codes[j + 1]]
                        energy += STACK[outer, PAIR_TYPE[codes[j], codes[i]]]
                    pairs[count, 0], pairs[count, 1] = i, j
                    count += 1
            if energy < best:
                best, chosen = energy, pairs[:count].copy()
    return chosen


def _library(parts: Sequence[Molecule], old: Ints) -> Library:
    scoring, weights = default_scoring(False), dict[tuple[int, int], Sparse]()
    described = [scoring.describe(part, False) for part in parts]
    core, links = choose_links([part.sequence for part in parts], _REPRESENTATIVES)
    for a, b in links:
        votes = np.zeros((len(parts[a]), len(parts[b])))
        votes[*old[[a, b]][:, (old[[a, b]] >= 0).all(axis=0)]] = _OLD_VOTE
        band = band_around(sparsify(votes, CUTOFF), _SLIDE, (0, len(parts[a])), (0, len(parts[b])))
        mates = align_in_band(described[a], described[b], scoring.tables, False, band).mates
        votes[np.flatnonzero(mates >= 0), mates[mates >= 0]] += 1
        weights[a, b] = sparsify(votes / (1 + _OLD_VOTE), CUTOFF)
    return Library(tuple(parts), (0,) * len(parts), tuple(core), weights)
