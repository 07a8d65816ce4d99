"""The weights that choose a set's strand, by logistic regression on sets and their mirrors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from rnapipe.lab.detection import share
from rnapipe.lab.fitting.draws import MIRROR
from rnapipe.lab.fitting.folds import Models, with_part
from rnapipe.lab.fitting.judging import Judged
from rnapipe.model.arrays import Floats
from rnapipe.stages.evidence.strand import StrandFeatures
from rnapipe.support.parameters import Values

_NESTED_WEIGHT = 0.1  # the strand matters most where there is a knot
_RIDGE = 0.01


class StrandFit(NamedTuple):
    models: Models
    right: float  # the share of knotted sets whose true strand is chosen, cross-validated


def fit_strand(sets: Sequence[Judged], models: Models) -> StrandFit:
    by_name = {each.source.name: each for each in sets}
    twins = [
        (x, by_name[x.source.name + MIRROR]) for x in sets if x.source.name + MIRROR in by_name
    ]
    margins = np.array([np.subtract(true.strand, mirror.strand) for true, mirror in twins])
    margins = margins.reshape(-1, len(StrandFeatures._fields))
    folds = np.array([true.source.fold for true, _ in twins], int)
    knotted = np.array([true.source.label == "knot" for true, _ in twins], bool)

    def weights(held: int) -> Values:
        seen, importance = (
            margins[folds != held],
            np.where(knotted, 1, _NESTED_WEIGHT)[folds != held],
        )

        def loss(slopes: Floats) -> float:
            return float(importance @ np.logaddexp(0, -seen @ slopes) + _RIDGE * slopes @ slopes)

        slopes = minimize(loss, np.zeros(seen.shape[1])).x
        return dict(zip(StrandFeatures._fields, slopes.round(3).tolist(), strict=True))

    models = with_part(models, "strand", weights)
    judged = zip(margins[knotted], folds[knotted].tolist(), strict=True)
    chosen = (float(x @ list(models[fold]["strand"].values()) > 0) for x, fold in judged)
    return StrandFit(models, share(chosen))
