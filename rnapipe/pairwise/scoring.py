"""Scoring schemes. Each describes an RNA as a `Profile`, and prices profiles by its `Tables`."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from rnapipe.errors import RnapipeError
from rnapipe.model.arrays import Bools, Floats, Ints
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.options import PRESETS, WEIGHTS
from rnapipe.pairwise.partition import Stems
from rnapipe.pairwise.problem import UNIT, Profile, Tables
from rnapipe.pairwise.substitution import (
    IDENTITY,
    LETTERS,
    Substitution,
    default_substitution,
    letter_codes,
)
from rnapipe.parameters import fitted

_MAX_WEIGHT = 10_000  # keeps the integer costs of the longest RNAs far from overflow


class Described(NamedTuple):
    profile: Profile
    stems: Stems
    deletion: int  # of every base by an interior gap, from where the profile's costs count
    own_score: int  # against itself


class Scoring(Protocol):
    def __hash__(self) -> int: ...  # descriptions are cached

    @property
    def tables(self) -> Tables: ...

    def describe(self, molecule: Molecule, free_ends: bool) -> Described: ...


class _Structure(NamedTuple):
    letters: Ints
    arcs: Ints  # (arcs, 2), sorted
    probability: Floats  # (arcs,)
    sides: Floats  # (2, n) the probability that a base opens an arc, and that it closes one

    @classmethod
    def of(cls, molecule: Molecule) -> "_Structure":
        arcs = np.array(molecule.pairs, np.int64).reshape(-1, 2)
        order = np.lexsort(arcs.T[::-1])
        probability = np.array(molecule.probabilities or [1.0] * len(arcs))
        sides = np.array([np.bincount(ends, probability, len(molecule)) for ends in arcs.T], float)
        sides /= np.maximum(sides.sum(axis=0), 1)
        return cls(letter_codes(molecule.sequence), arcs[order], probability[order], sides)

    @property
    def arc_kinds(self) -> Ints:
        return self.letters[self.arcs[:, 0]] * len(LETTERS) + self.letters[self.arcs[:, 1]]

    def describe(self, kinds: Ints, matched: Ints, gaps: "_Gaps", own_score: int) -> Described:
        """`matched` is what each base pays in any match."""
        saved = np.concatenate([[0], np.cumsum(gaps.at_end - gaps.interior)])
        lead, trail = saved + gaps.end_opening, saved[-1] - saved + gaps.end_opening
        lead[0] = trail[-1] = 0
        stems = Stems.of(self.arcs)
        profile = Profile(
            kinds.astype(np.uint16),
            gaps.interior - matched,
            gaps.opening,
            lead,
            trail,
            self.arcs,
            self.arc_kinds,
            np.sqrt(self.probability),
            stems.of_arc,
        )
        return Described(profile, stems, int(gaps.interior.sum()), own_score)


class _Gaps(NamedTuple):
    interior: Ints  # (n,) of each base against a gap
    at_end: Ints  # (n,)
    opening: Ints  # (n + 1,)
    end_opening: int


@dataclass(frozen=True)
class EditCosts:
    """The edit distance of Jiang et al. (2002), in the edit models of Blin et al.

    Model III has every operation. In II no arc is broken, and in I none is altered either.
    Where arcs have probabilities, each arc operation is charged in proportion to them.
    """

    w_d: float = 2.0  # delete or insert an unpaired base
    w_m: float = 1.0  # replace a base
    w_am: float = 1.8  # replace both bases of a matched arc; half of it for one
    w_b: float = 1.5  # break an arc
    w_r: float = 2.0  # remove an arc with its bases
    gap_open: float = 0.0  # start a run of deletions or insertions
    w_a: float | None = None  # remove an arc with one of its bases; else (w_b + w_r) / 2
    model: str = "III"

    def __post_init__(self) -> None:
        for name in WEIGHTS:
            weight = getattr(self, name)
            if (name != "w_a" or weight is not None) and not 0 <= weight <= _MAX_WEIGHT:
                raise RnapipeError(f"{name} must be from 0 to {_MAX_WEIGHT}, but is {weight}")
        if self.model not in ("I", "II", "III"):
            raise RnapipeError(f"the edit model must be 'I', 'II' or 'III', but is {self.model!r}")

    @classmethod
    def preset(cls, name: str) -> "EditCosts":
        """`edit`, `model-I`, `model-II`, or `lapcs`, where each base that is lost costs 1."""
        if name not in PRESETS:
            raise RnapipeError(f"unknown preset {name!r}: choose from {', '.join(PRESETS)}")
        return cls(**PRESETS[name])

    @property
    def altering(self) -> float:
        return (self.w_b + self.w_r) / 2 if self.w_a is None else self.w_a

    @property
    def prices_bases(self) -> bool:
        """Whether each base of an unmatched arc can be priced alone, as all but `hierarchy` do."""
        in_half = math.isclose(self.altering, (self.w_b + self.w_r) / 2)
        return self.model == "I" or (self.model == "III" and in_half)

    @cached_property
    def tables(self) -> Tables:
        w_d, w_m, half_am, half_b, half_r, gap_open = self._integers
        differ = 1 - np.eye(len(LETTERS), dtype=np.int64)
        gain = 4 * half_b + (w_m - half_am) * _at_both_ends(differ)
        return Tables(
            w_m * differ, gain, math.gcd(w_d, w_m, half_am, half_b, half_r, gap_open) or 1
        )

    def describe(self, molecule: Molecule, free_ends: bool) -> Described:
        w_d, _, _, half_b, half_r, gap_open = self._integers
        structure = _Structure.of(molecule)
        paired, quantum = structure.sides.sum(axis=0), self.tables.quantum
        gap = w_d + _multiples(paired * (half_r - w_d) / UNIT, quantum)
        opening = np.full(len(molecule) + 1, gap_open)
        gaps = _Gaps(gap, 0 * gap, opening, 0) if free_ends else _Gaps(gap, gap, opening, gap_open)
        return structure.describe(
            structure.letters, _multiples(paired * half_b / UNIT, quantum), gaps, 0
        )

    @cached_property
    def _integers(self) -> list[int]:
        halved = [self.w_d, self.w_m, self.w_am / 2, self.w_b / 2, self.w_r / 2, self.gap_open]
        return _multiples(halved, 1).tolist()


def unbreakable(a: Profile, b: Profile, tables: Tables) -> tuple[Profile, Profile, Tables]:
    """Edit model I: a paired base is matched only as part of a matched arc.

    Matching one costs a penalty, which a matched arc gets back. Unmatching two bases opens at most
    two gaps, so the penalty need not be large, and the bounds stay tight.
    """
    openings = 2 * max(a.opening.max(), b.opening.max())
    saving = a.credit.max(initial=0) + b.credit.max(initial=0) - tables.match.min()
    penalty = int(openings + max(saving, 0) + tables.quantum)
    first, second = (
        rna._replace(credit=rna.credit - penalty * np.isin(np.arange(len(rna.kinds)), rna.arcs))
        for rna in (a, b)
    )
    return first, second, tables._replace(gain=tables.gain + 4 * penalty)


_LEVELS = 5  # to which the probability of opening or closing an arc is rounded
_GAP_CENTRE = 0.75  # from a loop's 5' end
_QUANTUM = UNIT // 10  # a coarse grid of costs lets a lower bound prove optimality sooner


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
        rounded = _multiples(bases, _QUANTUM)
        arcs = _multiples(
            self.arc_bonus + self.pair_weight * self.substitution.by_letter_pair(), _QUANTUM
        )
        return Tables(
            _multiples(match, _QUANTUM), np.maximum(arcs - _at_both_ends(rounded), 0), _QUANTUM
        )

    def describe(self, molecule: Molecule, free_ends: bool) -> Described:
        structure = _Structure.of(molecule)
        opens, closes = np.rint(structure.sides * (_LEVELS - 1)).astype(int)
        kinds = (opens * _LEVELS + closes) * len(LETTERS) + structure.letters
        paired = structure.sides.sum(axis=0)
        within = np.minimum(np.append(paired, 0), np.insert(paired, 0, 0))
        dearer = self.helix_gap * within + self.loop_gap * _off_centre(paired > 0.5)
        extend = self.gap_extend + self.paired_extend * paired
        ends = 0 if free_ends else 1
        gaps = _Gaps(
            _multiples(extend, _QUANTUM),
            _multiples(ends * min(self.end_gap_extend, 1) * extend, _QUANTUM),
            _multiples(self.gap_open, _QUANTUM)
            + _multiples(self.gap_open * np.minimum(dearer, 1), _QUANTUM),
            int(_multiples(ends * min(self.end_gap_open, 1) * self.gap_open, _QUANTUM)),
        )
        gains = self.tables.gain.diagonal()[structure.arc_kinds] * structure.probability
        own_score = (
            _multiples(gains / UNIT, _QUANTUM).sum() - self.tables.match.diagonal()[kinds].sum()
        )
        return structure.describe(kinds, np.zeros(len(molecule), np.int64), gaps, int(own_score))


@cache
def default_scoring(predicted: bool = False) -> LogOddsCosts:
    """One fit is to curated structures, and the other to pairs of folded sequences."""
    return LogOddsCosts(default_substitution(), **fitted("predicted" if predicted else "pairwise"))


def _off_centre(paired: Bools) -> Floats:
    """For each place between bases, its distance from the _GAP_CENTRE of its loop, in loops."""
    places, ends = np.arange(len(paired) + 1), np.flatnonzero(np.pad(paired, 1, constant_values=1))
    after = np.searchsorted(ends, places, "right")
    start, length = ends[after - 1], ends[after] - ends[after - 1] - 1
    return np.abs(places - start - _GAP_CENTRE * length) / (length + 1)


def _multiples(costs: ArrayLike, quantum: int) -> Ints:
    """Costs as integers, rounded to the quantum."""
    return np.rint(np.asarray(costs) * (UNIT / quantum)).astype(np.int64) * quantum


def _at_both_ends(table: Ints) -> Ints:
    """For all pairs of kinds of arc, the table's entries for their left and right ends, added."""
    return np.kron(table, np.ones_like(table)) + np.kron(np.ones_like(table), table)
