"""The weights of the evidence score. Scores are in nats of covariation."""

from typing import NamedTuple

from rnapipe.support.parameters import fitted


class EvidenceModel(NamedTuple):
    # The paired substitution process.
    wobble: float  # affinity of GU, where Watson-Crick pairs have 1
    mismatch: float  # and of bases that cannot pair
    double_rate: float  # of changing both bases at once, relative to one
    pair_speed: float
    # A pair of columns.
    pair_cost: float
    gap: float  # times the share of rows with a gap or an unknown base
    ensemble: float  # times the root of the mean weight in each view
    knots: float
    stacking: float  # per kcal/mol of mean Turner energy
    # A helix, by the loop that it closes.
    hairpin: float
    hairpin_size: float  # times the log of the size
    other_loop: float
    # A crossing helix.
    crossing: float
    both_vary: float  # times the variation of it or of what it crosses, whichever is less
    stable: float  # times the root of its mean weight among each sequence's helices
    in_hairpin: float  # for each strand that lies in a hairpin loop
    strained: float  # against one whose outer end touches that hairpin's stem


def default_model() -> EvidenceModel:
    return EvidenceModel(**fitted("evidence"))
