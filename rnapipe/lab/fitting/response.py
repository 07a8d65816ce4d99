"""Fitting a few weights to a measure of accuracy that has no gradient, by a response surface.

Each example is measured at the starting point, and at random offsets d and -d from it. Offsets are
uniform within REACH steps for each weight. With f the measure,

    slope[k]     = E[(f(d) - f(-d)) / 2 * d[k]] / var(d[k])
    curvature[k] = 2 cov((f(d) + f(-d)) / 2 - f(0), d[k]^2) / var(d[k]^2)
    move[k]      = slope[k] / (max(-curvature[k], 0) + 2 * the standard error of slope[k])

This is one Newton step, damped where the families disagree. No offset depends on an outcome, so all
folds of a cross-validation can share the measurements.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rnapipe.lab.fitting.starts import Start
from rnapipe.model.arrays import Floats
from rnapipe.support.parameters import Values

REACH = 2.0  # steps
_VARIANCE, _VARIANCE_OF_SQUARE = REACH**2 / 3, 4 * REACH**4 / 45  # of a uniform offset


class Response(NamedTuple):
    """An unbiased estimate of how a measure changes with each weight, by the step."""

    slope: Floats
    curvature: Floats


def probe(
    measure: Callable[[Values], float], starts: Mapping[str, Start], trials: int, random: Generator
) -> Response:
    offsets = random.uniform(-REACH, REACH, (trials, len(starts)))
    centre = measure(weights_at(np.zeros(len(starts)), starts))
    up, down = (np.array([measure(weights_at(d, starts)) for d in x]) for x in (offsets, -offsets))
    odd, even = (up - down) / 2, (up + down) / 2 - centre
    return Response(
        odd @ offsets / trials / _VARIANCE,
        2 * even @ (np.square(offsets) - _VARIANCE) / trials / _VARIANCE_OF_SQUARE,
    )


def best_weights(
    responses: Sequence[Response], importance: Sequence[float], starts: Mapping[str, Start]
) -> Values:
    """The best weights, from one response a family, as a family's examples are not independent."""
    slopes, curvatures = map(np.array, zip(*responses, strict=True))
    shares = np.divide(importance, np.sum(importance))
    slope = shares @ slopes
    error = np.sqrt(np.square(shares) @ np.square(slopes - slope))
    move = slope / (np.maximum(-shares @ curvatures, 0) + 2 * error + 1e-12)
    return weights_at(move.clip(-REACH, REACH), starts)


def weights_at(offset: Floats, starts: Mapping[str, Start]) -> Values:
    moved = zip(starts.items(), offset.tolist(), strict=True)
    return {name: round(start.value + steps * start.step, 3) for (name, start), steps in moved}
