"""Knot-aware match probabilities for a whole set.

Matching base i of a with base j of b earns (sqrt(Wa) @ P @ sqrt(Wb))[i, j]: the weight with which
their partners are matched too, by the last round's probabilities P. This is blind to crossing.
Between rounds the probabilities are made consistent over the whole set.
"""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numba import uintp

from rnapipe.model.alphabet import UNKNOWN, encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.library import CUTOFF, Link, Weights, extend
from rnapipe.model.sparse import Sparse, add_triple_product, sparsify
from rnapipe.pairwise.exact.gotoh import full_band
from rnapipe.pairwise.posterior.forward_backward import GapFactors, match_probabilities, matches_in
from rnapipe.pairwise.scoring.substitution import default_substitution
from rnapipe.stages.align.bands import band_around
from rnapipe.stages.fold.folding import Folding
from rnapipe.support.jit import inline, kernel
from rnapipe.support.parallel import shared_out
from rnapipe.support.parameters import fitted

_ROUNDS = 2  # before the draft alignment, and again after it
_MARGIN = 8  # bases around one round's matches to which the next may move them
_NONE = Sparse(np.zeros(1, np.uint32), np.zeros(0, np.uint32), np.zeros(0, np.float32), 0)
_PAIR_CUTOFF = 0.01
_MAX_SCORE = 12.0  # keeps one row of the grid within the range of a double


class MatchModel(NamedTuple):
    """Scores are in nats."""

    substitution: float  # times the base log-odds
    match: float
    gap_open: float
    gap_extend: float
    end_gap_open: float
    end_gap_extend: float
    partners: float  # times the weight of matched partners
    same_side: float  # for two bases that both open, or both close, a pair
    helices: float  # the shares of the views in W; the ensemble's is 1
    knots: float
    structure_votes: float  # in the library, beside the probabilities, which count 1
    knot_votes: float


def default_model() -> MatchModel:
    return MatchModel(**fitted("matching"))


def match_set(foldings: Sequence[Folding], links: Sequence[Link]) -> Weights:
    """The match probabilities of each linked pair of sequences."""
    return refine({}, foldings, map(pair_weights, foldings), links)


def pair_weights(folding: Folding) -> Floats:
    """W"""
    model = default_model()
    return folding.views.mixed((1.0, model.helices, model.knots))


def refine(
    matches: Weights, foldings: Sequence[Folding], weighted: Iterable[Floats], links: Sequence[Link]
) -> Weights:
    """Some more rounds, with these as each sequence's W."""
    model, codes = default_model(), [encode(folding.structure.sequence) for folding in foldings]
    costs = (model.gap_open, model.gap_extend, model.end_gap_open, model.end_gap_extend)
    substitution = np.full((UNKNOWN + 1, UNKNOWN + 1), model.match)  # for an unknown base
    substitution[:UNKNOWN, :UNKNOWN] += model.substitution * default_substitution().bases
    gaps = GapFactors(*(math.exp(-cost) for cost in costs))
    scoring = _Scoring(substitution, model.same_side, model.partners, gaps)
    rnas = [_describe(*each) for each in zip(codes, weighted, strict=True)]

    def match(consistent: Weights, link: Link) -> Sparse:
        return _match(rnas[link[0]], rnas[link[1]], consistent.get(link, _NONE), scoring)

    for _ in range(_ROUNDS):
        matches = dict(zip(links, shared_out(partial(match, extend(matches)), links), strict=True))
    return matches


class _Scoring(NamedTuple):
    substitution: Floats
    same_side: float
    partners: float
    gaps: GapFactors


class _Rna(NamedTuple):
    codes: Ints
    roots: Sparse  # of W
    sides: Floats  # (2, n): the roots of the weights with which each base opens and closes a pair


def _describe(codes: Ints, weights: Floats) -> _Rna:
    pairing = sparsify(weights, _PAIR_CUTOFF)
    return _Rna(codes, pairing._replace(values=np.sqrt(pairing.values)), np.sqrt(_sides(pairing)))


@kernel
def _sides(weights: Sparse) -> Floats:
    sides = np.zeros((2, weights.width))
    for i in range(weights.width):
        for entry in range(weights.starts[i], weights.starts[i + 1]):
            side = int(weights.columns[entry] < i)
            sides[side, i] = min(sides[side, i] + weights.values[entry], 1.0)
    return sides


@kernel
def _match(a: _Rna, b: _Rna, earlier: Sparse, scoring: _Scoring) -> Sparse:
    """One round for one link: near the `earlier` probabilities, or if there are none, anywhere."""
    n, m = len(a.codes), len(b.codes)
    odds = np.zeros((n, m))
    if earlier.width:
        band = band_around(earlier, _MARGIN, (0, n), (0, m))
        add_triple_product(odds, a.roots, earlier, b.roots, scoring.partners, CUTOFF)
    else:
        band = full_band(n, m)
    against_b = np.empty((UNKNOWN + 1, m))
    for code in range(UNKNOWN + 1):
        for j in range(m):
            against_b[code, j] = scoring.substitution[code, b.codes[j]]
    for i in range(n):
        row, bases, (first, stop) = odds[i], against_b[a.codes[i]], matches_in(band, i)
        opens, closes = scoring.same_side * a.sides[0, i], scoring.same_side * a.sides[1, i]
        for j in range(uintp(first), uintp(stop)):
            score = row[j] + bases[j] + opens * b.sides[0, j] + closes * b.sides[1, j]
            row[j] = _exp(min(score, _MAX_SCORE))
    return match_probabilities(odds, band, scoring.gaps, CUTOFF)


@inline
def _exp(x: float) -> float:
    """The exponential of a score, to seven digits. Unlike the library's, this vectorises."""
    x *= 1 / 64
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(6):
        power *= power
    return power
