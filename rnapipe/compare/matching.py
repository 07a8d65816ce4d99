"""Knot-aware match probabilities for a whole set.

Matching base i of a with base j of b earns (sqrt(Wa) @ P @ sqrt(Wb))[i, j]: the weight with which
their partners are matched too, by the last round's probabilities P. This is blind to crossing.
Between rounds the probabilities are made consistent over the whole set. Half way, a draft
alignment shows which helices could cross its consensus, and W is focused on those.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from rnapipe.compare.focus import crossing_weights
from rnapipe.compare.forward_backward import GapFactors, match_probabilities
from rnapipe.consensus.stage import align_library
from rnapipe.fold.stage import Folding
from rnapipe.jit import kernel
from rnapipe.model.alphabet import encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.library import CUTOFF, Library, Link, Weights, extend
from rnapipe.model.sparse import Sparse, add_triple_product, sparsify
from rnapipe.pairwise.substitution import default_substitution
from rnapipe.parallel import shared_out
from rnapipe.parameters import fitted

_ROUNDS = 2  # before the draft alignment, and again after it
_FOCUS = 4.0  # the share in W of the helices that could cross the draft's consensus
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


@cache
def default_model() -> MatchModel:
    return MatchModel(**fitted("matching"))


def match_set(
    foldings: Sequence[Folding], core: Sequence[int], links: Sequence[Link], model: MatchModel
) -> Weights:
    """The match probabilities of each linked pair of sequences."""
    molecules = tuple(folding.structure for folding in foldings)
    codes = [encode(molecule.sequence) for molecule in molecules]
    shares = (1.0, model.helices, model.knots)
    matches = _refine({}, codes, (f.views.mixed(shares) for f in foldings), links, model)
    draft = align_library(Library(molecules, (0,) * len(molecules), tuple(core), matches))
    focused = (
        folding.views.mixed(shares) + _FOCUS * crossing
        for folding, crossing in zip(foldings, crossing_weights(draft, foldings), strict=True)
    )
    return _refine(matches, codes, focused, links, model)


def _refine(
    matches: Weights,
    codes: Sequence[Ints],
    pair_weights: Iterable[Floats],
    links: Sequence[Link],
    model: MatchModel,
) -> Weights:
    pairing = [sparsify(weights, _PAIR_CUTOFF) for weights in pair_weights]
    costs = (model.gap_open, model.gap_extend, model.end_gap_open, model.end_gap_extend)
    gaps = GapFactors(*(math.exp(-cost) for cost in costs))
    # An unknown base scores 0 against any other.
    substitution = model.substitution * np.pad(default_substitution().bases, (0, 1)) + model.match
    roots = [weights._replace(values=np.sqrt(weights.values)) for weights in pairing]
    sides = [_sides(weights) for weights in pairing]

    def match(consistent: Weights, link: Link) -> Sparse:
        a, b = link
        scores = _local_scores(
            substitution, codes[a], codes[b], model.same_side * sides[a], sides[b]
        )
        if consistent:
            add_triple_product(scores, roots[a], consistent[a, b], roots[b], model.partners, CUTOFF)
        odds = np.exp(np.minimum(scores, _MAX_SCORE))
        return sparsify(match_probabilities(odds, gaps), CUTOFF)

    for _ in range(_ROUNDS):
        matches = dict(zip(links, shared_out(partial(match, extend(matches)), links), strict=True))
    return matches


@kernel
def _sides(weights: Sparse) -> Floats:
    """(2, n): the roots of the weights with which each base opens and closes a pair."""
    sides = np.zeros((2, weights.width))
    for i in range(weights.width):
        for entry in range(weights.starts[i], weights.starts[i + 1]):
            sides[int(weights.columns[entry] < i), i] += weights.values[entry]
    return np.sqrt(np.minimum(sides, 1.0))


@kernel
def _local_scores(
    substitution: Floats, a: Ints, b: Ints, sides_a: Floats, sides_b: Floats
) -> Floats:
    against_b = substitution[:, b].copy()
    scores = np.empty((len(a), len(b)))
    for i in range(len(a)):
        bases, opens, closes = against_b[a[i]], sides_a[0, i], sides_a[1, i]
        for j in range(len(b)):
            scores[i, j] = bases[j] + opens * sides_b[0, j] + closes * sides_b[1, j]
    return scores
