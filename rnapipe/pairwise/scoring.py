"""Scoring schemes. Each turns two molecules into a `Problem`."""

import math
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from rnapipe.errors import RnapipeError
from rnapipe.model.alphabet import encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.problem import Problem, Steps, arc_pairs
from rnapipe.pairwise.substitution import base_scores, pair_scores
from rnapipe.parameters import fitted


class Scoring(Protocol):
    def problem(self, a: Molecule, b: Molecule) -> Problem: ...


class _Arcs(NamedTuple):
    ends: Ints  # (arcs, 2)
    probability: Floats  # (arcs,)
    paired: Floats  # (n,) the probability that a base is in any arc

    @classmethod
    def of(cls, molecule: Molecule) -> "_Arcs":
        ends = np.array(molecule.pairs, np.int64).reshape(-1, 2)
        probability = np.array(molecule.probabilities or [1.0] * len(ends))
        paired = np.bincount(ends.ravel(), probability.repeat(2), len(molecule))
        return cls(ends, probability, np.minimum(paired, 1.0))


@dataclass(frozen=True)
class EditCosts:
    """The edit distance of Jiang et al. (2002), where altering an arc costs (w_b + w_r) / 2.

    Where arcs have probabilities, each arc operation is charged in proportion to them.
    """

    w_d: float = 2.0  # delete or insert an unpaired base
    w_m: float = 1.0  # replace a base
    w_am: float = 1.8  # replace both bases of a matched arc; half of it for one
    w_b: float = 1.5  # break an arc
    w_r: float = 2.0  # remove an arc with its bases
    gap_open: float = 0.0  # start a run of deletions or insertions

    def __post_init__(self) -> None:
        for name, weight in asdict(self).items():
            if not 0 <= weight < math.inf:
                raise RnapipeError(f"{name} must be finite and not negative, but is {weight}")

    def problem(self, a: Molecule, b: Molecule) -> Problem:
        first, second = _Arcs.of(a), _Arcs.of(b)
        letters_a, letters_b = (np.frombuffer(m.sequence.encode(), np.uint8) for m in (a, b))
        differ = (letters_a[:, None] != letters_b).astype(float)
        match = self.w_m * differ + self.w_b / 2 * np.add.outer(first.paired, second.paired)
        delete, insert = (
            np.tile(self.w_d + arcs.paired * (self.w_r / 2 - self.w_d), (2, 1))
            for arcs in (first, second)
        )
        gain = 2 * self.w_b + (self.w_m - self.w_am / 2) * _sum_at_ends(differ, first, second)
        gain *= np.minimum.outer(first.probability, second.probability)
        certain = a.probabilities is None and b.probabilities is None
        return Problem(
            Steps(match, delete, insert, np.full(2, float(self.gap_open))),
            arc_pairs(first.ends, second.ends, len(b), gain),
            offset=0.0,
            quantum=self._quantum() if certain else 0.0,
        )

    def _quantum(self) -> float:
        units = (self.w_d, self.w_m, self.w_am / 2, self.w_b / 2, self.w_r / 2, self.gap_open)
        fractions = [Fraction(str(unit)) for unit in units]
        scale = math.lcm(*(fraction.denominator for fraction in fractions))
        return math.gcd(*(int(fraction * scale) for fraction in fractions)) / scale


@dataclass(frozen=True)
class LogOddsCosts:
    """The default scoring: substitution log-odds, affine gaps, and cheap end gaps.

    The cost is the mean of the two molecules' scores against themselves, less their score against
    each other, so that a molecule is at distance 0 from itself.
    """

    gap_open: float
    gap_extend: float
    end_gap_open: float
    end_gap_extend: float
    arc_bonus: float  # for any two matched arcs
    pair_weight: float  # of the pair substitution table
    state_mismatch: float  # for matching a paired base with an unpaired one

    _QUANTUM = 0.05

    def problem(self, a: Molecule, b: Molecule) -> Problem:
        first, second = _Arcs.of(a), _Arcs.of(b)
        codes_a, codes_b = encode(a.sequence), encode(b.sequence)
        bases = base_scores()[codes_a][:, codes_b]
        match = self.state_mismatch * np.abs(np.subtract.outer(first.paired, second.paired)) - bases
        pairs = pair_scores()[*codes_a[first.ends].T][:, *codes_b[second.ends].T]
        gain = self._gain(pairs, _sum_at_ends(bases, first, second))
        gain *= np.sqrt(np.outer(first.probability, second.probability))
        extend = self._round(np.array([[self.gap_extend], [self.end_gap_extend]]))
        opening = self._round(np.array([self.gap_open, self.end_gap_open]))
        return Problem(
            Steps(self._round(match), extend.repeat(len(a), 1), extend.repeat(len(b), 1), opening),
            arc_pairs(first.ends, second.ends, len(b), self._round(gain)),
            offset=(self._self_score(codes_a, first) + self._self_score(codes_b, second)) / 2,
            quantum=self._QUANTUM,
        )

    def _gain(self, pairs: Floats, bases: Floats) -> Floats:
        """What matching two arcs is worth, in place of matching their bases alone."""
        return np.maximum(self.arc_bonus + self.pair_weight * pairs - bases, 0.0)

    def _self_score(self, codes: Ints, arcs: _Arcs) -> float:
        bases = base_scores()[codes, codes]
        ends = codes[arcs.ends].T
        gain = self._gain(pair_scores()[*ends, *ends], bases[arcs.ends].sum(axis=1))
        return float(self._round(bases).sum() + self._round(gain * arcs.probability).sum())

    def _round(self, costs: Floats) -> Floats:
        """Whole multiples of the quantum let a lower bound prove optimality sooner."""
        return np.ascontiguousarray(np.rint(costs / self._QUANTUM) * self._QUANTUM)


@cache
def default_scoring() -> LogOddsCosts:
    return LogOddsCosts(**fitted("pairwise"))


def _sum_at_ends(table: Floats, first: _Arcs, second: _Arcs) -> Floats:
    """For all pairs of arcs, the table's entries at their left and their right cell, added."""
    left, right = (table[first.ends[:, end]][:, second.ends[:, end]] for end in (0, 1))
    return left + right
