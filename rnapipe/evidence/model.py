"""The weights of the evidence score. Scores are in nats of covariation."""

from functools import cache
from typing import NamedTuple

from rnapipe.parameters import fitted


class EvidenceModel(NamedTuple):
    # The paired substitution process.
    wobble: float  # affinity of GU, where Watson-Crick pairs have 1
    mismatch: float  # and of bases that cannot pair
    double_rate: float  # of changing both bases at once, relative to one
    pair_speed: float
    damping: float  # the ratio is divided by (1 + tree length) to this power
    # A pair of columns.
    pair_cost: float
    contradiction: float  # times the share of rows that cannot pair
    gap: float  # times the share with a gap
    ensemble: float  # times the root of the mean weight in each view
    second_fold: float
    knots: float
    stacking: float  # per kcal/mol of mean Turner energy
    # Loops.
    hairpin: float
    hairpin_size: float  # times the log of the size
    internal: float
    internal_size: float  # per base
    branching: float
    # A crossing stem.
    crossing: float
    crossing_span: float  # times the log of the span
    coaxial: float  # earned where it stacks on the stem that it crosses


@cache
def default_model() -> EvidenceModel:
    return EvidenceModel(**fitted("evidence"))
