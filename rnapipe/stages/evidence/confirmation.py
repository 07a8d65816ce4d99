"""Checking a hit against knot-free sets that are made like it."""

import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rnapipe.model.homologs import HomologSet
from rnapipe.stages.evidence.findings import Background, Findings, Simulated
from rnapipe.stages.evidence.simulated_sets import simulated_sets

CONFIRMED_UP_TO = 0.05  # the fitted p-value that makes a set a hit
_ENOUGH = 10  # simulated sets as good as the hit, after which it stops (Besag and Clifford 1991)


def confirm(
    findings: Findings, background: Background, p_value: Callable[[HomologSet], float], most: int
) -> Findings:
    """Raise each knot's p-value to the share of simulated sets that do as well, if that is more.

    A p-value is never lowered: a few hundred sets cannot vouch for a smaller one.
    """
    bases = "".join(background.alignment.rows).replace("-", "")
    random = np.random.default_rng(zlib.crc32(bases.encode()))
    p_values, as_good = [], 0
    for simulated in simulated_sets(background, random):
        p_values.append(p_value(simulated))
        as_good += p_values[-1] <= findings.p_value
        if as_good == _ENOUGH or len(p_values) == most:
            break
    knots = tuple(
        replace(knot, p_value=max(knot.p_value, float(np.mean(np.array(p_values) <= knot.p_value))))
        for knot in findings.knots
    )
    return replace(findings, knots=knots, simulated=Simulated(len(p_values), as_good))
