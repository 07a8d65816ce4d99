"""The knot-free families on which the p-values are calibrated.

They vary in all the ways that move the best score of a real family: size, divergence, composition,
conserved motifs, indels, unrelated flanks, and how much of them is structured at all.
"""

import math

import numpy as np

from rnapipe.model.homologs import HomologSet
from rnapipe.simulate.family import Style, simulate_family


def null_family(seed: int) -> HomologSet:
    random = np.random.default_rng([seed, 1])

    def log_uniform(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    # Long and deep families are slow, and rarer in use: a few are enough to anchor the trend.
    long, deep, flanked, weak = random.random(4) < (0.05, 0.05, 0.2, 0.5)
    style = Style(
        rate_shape=log_uniform(0.4, 5),
        motif_shape=log_uniform(0.6, 8),
        latest_split=random.uniform(0.05, 0.7),
        helices=max(random.uniform(-0.4, 1), 0) if weak else 1.0,
        indel_rate=log_uniform(0.02, 0.2),
        indel_length=log_uniform(1.1, 4),
        flank=30 if flanked else 0,
    )
    return simulate_family(
        seed,
        length=round(log_uniform(200, 450) if long else log_uniform(28, 200)),
        depth=round(log_uniform(15, 60) if deep else random.uniform(1.5, 13.5)),
        height=random.uniform(0.01, 0.7),
        gc=random.uniform(0.25, 0.75),
        style=style,
    ).homologs
