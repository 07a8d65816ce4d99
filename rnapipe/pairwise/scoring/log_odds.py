"""The default scoring, which was fitted to Rfam's alignments."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.scoring.problem import GRAIN, Tables
from rnapipe.pairwise.scoring.scheme import ArcTable, Described, Gaps, at_both_ends, multiples
from rnapipe.pairwise.scoring.substitution import (
    IDENTITY,
    LETTERS,
    Substitution,
    default_substitution,
)
from rnapipe.support.jit import inline, kernel
from rnapipe.support.parameters import fitted, per_model

_LEVELS = 5  # to which the probability of opening or closing an arc is rounded
_KINDS_OF_LETTER = len(LETTERS)
_GAP_CENTRE = 0.75  # from a loop's 5' end
_QUANTUM, _UNIT = GRAIN, 10 * GRAIN  # coarse costs let a lower bound prove optimality sooner
_in_units = partial(multiples, quantum=_QUANTUM, unit=_UNIT)


@dataclass(frozen=True)
class LogOddsCosts:
    """The default scoring: substitution log-odds, affine gaps, and cheap end gaps.

    The cost is the mean of the two molecules' scores against themselves, less their score against
    each other, so that a molecule is at distance 0 from itself.
    """

    substitution: Substitution
    gap_open: float
    helix_gap: float  # the further share of that for opening between two paired bases
    loop_gap: float  # and in a loop, times the distance from where curators put their gaps
    gap_extend: float
    paired_extend: float  # more for each paired base in a gap
    end_gap_open: float  # shares, up to 1, of the interior costs
    end_gap_extend: float
    base_weight: float  # of the base substitution table
    identity: float  # for two equal bases, whichever they are
    arc_bonus: float  # for any two matched arcs
    pair_weight: float  # of the pair substitution table
    state_mismatch: float  # for matching a paired base with an unpaired one
    side_mismatch: float  # and one that opens an arc with one that closes

    @cached_property
    def tables(self) -> Tables:
        opens, closes = np.divmod(np.arange(_LEVELS**2), _LEVELS)
        states = np.stack([_LEVELS - 1 - opens - closes, opens, closes], axis=1) / (_LEVELS - 1)
        state, side = self.state_mismatch, self.side_mismatch
        unlike = (
            states @ np.array([[0, state, state], [state, 0, side], [state, side, 0]]) @ states.T
        )
        bases = self.base_weight * self.substitution.by_letter() + self.identity * IDENTITY
        match = (unlike[:, None, :, None] - bases[:, None, :]).reshape(len(unlike) * len(bases), -1)
        rounded = _in_units(bases)
        arcs = _in_units(self.arc_bonus + self.pair_weight * self.substitution.by_letter_pair())
        return Tables.of(
            _in_units(match), np.maximum(arcs - at_both_ends(rounded), 0), _QUANTUM, _UNIT
        )

    def describe(self, molecule: Molecule, free_ends: bool) -> Described:
        structure, ends = ArcTable.of(molecule), 0 if free_ends else 1
        weights = (
            self.gap_open,
            self.helix_gap,
            self.loop_gap,
            self.gap_extend,
            self.paired_extend,
        )
        kinds, interior, at_end, opening = _price_gaps(
            structure.letters, structure.sides, *weights, ends * min(self.end_gap_extend, 1.0)
        )
        end_opening = int(_in_units(ends * min(self.end_gap_open, 1) * self.gap_open))
        gains = self.tables.gain.diagonal()[structure.arc_kinds] * structure.probability
        own_score = multiples(gains, _QUANTUM).sum() - self.tables.match.diagonal()[kinds].sum()
        gaps = Gaps(interior, at_end, opening, end_opening)
        return structure.describe(kinds, np.zeros(len(molecule), np.int64), gaps, int(own_score))


@per_model
def default_scoring(predicted: bool = False) -> LogOddsCosts:
    """One fit is to curated structures, and the other to pairs of folded sequences."""
    return LogOddsCosts(default_substitution(), **fitted("predicted" if predicted else "pairwise"))


@kernel
def _price_gaps(
    letters: Ints,
    sides: Floats,
    gap_open: float,
    helix_gap: float,
    loop_gap: float,
    gap_extend: float,
    paired_extend: float,
    end_share: float,
) -> tuple[Ints, Ints, Ints, Ints]:
    """The kind of each base, its costs in an interior gap and in an end gap, and the openings."""
    n = len(letters)
    kinds, interior = np.empty(n, np.int64), np.empty(n, np.int64)
    at_end, opening = np.empty(n, np.int64), np.empty(n + 1, np.int64)
    start, stop, before = (
        0,
        -1,
        0.0,
    )  # the loop that a place is in; how paired the base before it is
    for i in range(n + 1):
        paired = sides[0, i] + sides[1, i] if i < n else 0.0
        if i > stop:
            start = stop = i
            while stop < n and sides[0, stop] + sides[1, stop] <= 0.5:
                stop += 1
        off_centre = abs(i - start - _GAP_CENTRE * (stop - start)) / (stop - start + 1)
        dearer = helix_gap * min(before, paired) + loop_gap * off_centre
        opening[i], before = _rounded(gap_open) + _rounded(gap_open * min(dearer, 1.0)), paired
        if i < n:
            opens, closes = (
                np.rint(sides[0, i] * (_LEVELS - 1)),
                np.rint(sides[1, i] * (_LEVELS - 1)),
            )
            kinds[i] = int(opens * _LEVELS + closes) * _KINDS_OF_LETTER + letters[i]
            extend = gap_extend + paired_extend * paired
            interior[i], at_end[i] = _rounded(extend), _rounded(end_share * extend)
    return kinds, interior, at_end, opening


@inline
def _rounded(cost: float) -> int:
    return int(np.rint(cost * (_UNIT / _QUANTUM))) * _QUANTUM
