"""Fitting the distribution of the best score of a set without a knot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from rnapipe.model.arrays import Floats
from rnapipe.stages.evidence.significance import FAR, FARTHEST, ScoreNull, terms
from rnapipe.stages.evidence.traits import Traits

_TAIL = 0.25  # the share of the scores that is fitted; the rest count only as being lower
_DECOYS_TAIL = 0.01  # the share of the decoys that gives the farthest scale
_FEWEST = 5  # scores in a tail, below which it keeps the scale of the one before
_LEAST_SCALE = 0.05  # for trees that were fitted to so little that they give one score to all
_ROUNDS = 3


class BestScore(NamedTuple):
    score: float  # -inf if the set has no candidate
    traits: Traits | None


def fit_score_null(typical: Sequence[BestScore], diverse: Sequence[BestScore]) -> ScoreNull:
    """The shape is that of all nested sets. The level is that of the `diverse` ones among them.

    Those form more chance knots than sets of close relatives do.
    """
    null = _fit_gumbel([each for each in typical if np.isfinite(each.score)])
    beyond = _excess(null, diverse) - FAR * null.scale
    shift = float(np.quantile(beyond, np.exp(-np.exp(-FAR)), method="lower"))
    shift = shift if np.isfinite(shift) else 0.0
    far_scale = _censored_scale(beyond[beyond > shift] - shift) or null.scale
    location = null.location + shift * (np.arange(len(null.location)) == 0)
    return null._replace(location=location, far_scale=far_scale, farthest_scale=far_scale)


def farthest_scale(null: ScoreNull, decoys: Sequence[BestScore]) -> float:
    """The mean excess of the best decoys, as the scale of an exponential tail."""
    best = np.sort(_excess(null, decoys))[-1 - int(_DECOYS_TAIL * len(decoys)) :]
    if len(best) <= _FEWEST or not np.isfinite(best[0]):
        return null.far_scale
    return max(float((best[1:] - best[0]).mean()), _LEAST_SCALE)


def _excess(null: ScoreNull, sets: Sequence[BestScore]) -> Floats:
    return np.array([score - (null.expected(traits) if traits else 0) for score, traits in sets])


def _censored_scale(excess: Floats) -> float | None:
    """The scale of an exponential tail up to FARTHEST. The few sets past it may hold real knots."""
    if len(excess) < _FEWEST:
        return None
    limit = np.quantile(excess, -np.expm1(FAR - FARTHEST))
    return max(float(np.minimum(excess, limit).sum() / (excess < limit).sum()), _LEAST_SCALE)


def _fit_gumbel(sets: Sequence[BestScore]) -> ScoreNull:
    """Maximum likelihood, censored below each set's own upper quantile.

    That quantile comes from the round before, so that every kind of set has its say in the tail.
    """
    scores = np.array([each.score for each in sets])
    traits = np.array([each.traits for each in sets])
    design = np.array([terms(Traits(*each)) for each in traits])

    def loss(fit: Floats, floor: Floats) -> float:
        excess = (np.maximum(scores, floor) - design @ fit[:-1]) / np.exp(fit[-1])
        observed = (scores > floor) * (excess + fit[-1])
        return float(np.mean(np.exp(np.minimum(-excess, 50)) + observed))

    fit = np.append(np.linalg.lstsq(design, scores)[0], np.log(max(scores.std(), _LEAST_SCALE)))
    bounds = [(None, None)] * design.shape[1] + [(np.log(_LEAST_SCALE), None)]
    for _ in range(_ROUNDS):
        location = design @ fit[:-1]
        floor = location + np.quantile(scores - location, 1 - _TAIL)
        fit = minimize(loss, fit, (floor,), "L-BFGS-B", bounds=bounds).x
    scale = float(np.exp(fit[-1]))
    return ScoreNull(fit[:-1], scale, scale, scale, traits.min(axis=0), traits.max(axis=0))
