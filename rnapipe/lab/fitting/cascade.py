"""The cascade's quick test, by logistic regression.

It must tell the windows in which the full search finds a planted knot from simulated ones that have
no structure at all.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from rnapipe.lab.detection import share
from rnapipe.lab.fitting.drafts import with_draft
from rnapipe.lab.fitting.folds import NO_FOLD, Models, with_part
from rnapipe.lab.fitting.judging import Judged
from rnapipe.lab.simulation.family import random_tree
from rnapipe.lab.simulation.surroundings import unstructured
from rnapipe.model.arrays import Floats
from rnapipe.stages.cascade.stage import WindowFeatures
from rnapipe.stages.evidence.evolution import aligned_set
from rnapipe.stages.read.cleaning import with_core
from rnapipe.support.parameters import Values, using
from rnapipe.support.settings import DEFAULTS

_FOUND = 0.002  # the p-value that a knot needs to stand out in a screen
_LOSS = 0.015  # the share of those knots that the test may dismiss
_EMPTY_WINDOWS = 900
_RIDGE = 0.002


class CascadeFit(NamedTuple):
    models: Models
    lost: float  # the share of found knots that is dismissed, cross-validated
    empty_passing: float


def fit_cascade(sets: Sequence[Judged], models: Models, effort: float) -> CascadeFit:
    found = [x for x in sets if x.window and x.outcome.right and x.outcome.p_value <= _FOUND]
    with using(models[NO_FOLD]):
        empty = np.array([_empty_window(seed) for seed in range(int(_EMPTY_WINDOWS * effort) + 1)])

    def weights(held: int) -> Values:
        knots = np.array([each.window for each in found if each.source.fold != held])
        fit = _fit(knots, empty) if len(knots) else np.zeros(empty.shape[1])  # which passes all
        return dict(zip(WindowFeatures._fields, fit.round(3).tolist(), strict=True))

    models = with_part(models, "cascade", weights)
    vectors = {held: np.array(list(model["cascade"].values())) for held, model in models.items()}
    lost = share(float(np.array(x.window) @ vectors[x.source.fold] < 0) for x in found)
    return CascadeFit(models, lost, share((empty @ vectors[NO_FOLD] >= 0).tolist()))


def _empty_window(seed: int) -> WindowFeatures:
    """Three to ten genomes of any divergence. One window in five is long."""
    random = np.random.default_rng(seed)
    tree = random_tree(int(random.integers(3, 11)), random.uniform(0.03, 0.6), 0.15, random)
    window = aligned_set("", unstructured(200 if seed % 5 else 600, *tree, random))
    return WindowFeatures.of(with_core(with_draft(window), DEFAULTS))


def _fit(knots: Floats, empty: Floats) -> Floats:
    def loss(weights: Floats) -> float:
        errors = np.logaddexp(0, -knots @ weights).mean() + np.logaddexp(0, empty @ weights).mean()
        return float(errors + _RIDGE * weights[1:] @ weights[1:])

    weights = minimize(loss, np.zeros(knots.shape[1])).x
    weights[0] -= np.quantile(knots @ weights, _LOSS)
    return weights
