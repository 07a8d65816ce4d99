"""Where the fit of each weight starts, and how far it may move.

The starting values are round numbers that have served on Rfam. They act as a prior: a weight moves
by at most two steps, and only as far as the families agree that it should.
"""

from typing import NamedTuple

from rnapipe.support.parameters import Values


class Start(NamedTuple):
    value: float
    step: float


STARTS = {
    # The fields of `LogOddsCosts`, between curated structures.
    "pairwise": {
        "gap_open": Start(5.5, 0.6),
        "helix_gap": Start(0.4, 0.1),
        "loop_gap": Start(0.25, 0.06),
        "gap_extend": Start(0.4, 0.07),
        "paired_extend": Start(0.2, 0.08),
        "end_gap_open": Start(0.8, 0.12),
        "end_gap_extend": Start(0.8, 0.1),
        "base_weight": Start(0.5, 0.12),
        "identity": Start(0.6, 0.2),
        "arc_bonus": Start(9.0, 1.0),
        "pair_weight": Start(0.6, 0.12),
        "state_mismatch": Start(0.3, 0.12),
        "side_mismatch": Start(2.0, 0.5),
    },
    # The fields of `LogOddsCosts`, between predicted structures, whose arcs deserve less trust.
    "predicted": {
        "gap_open": Start(6.0, 0.6),
        "helix_gap": Start(0.15, 0.06),
        "loop_gap": Start(0.06, 0.03),
        "gap_extend": Start(0.5, 0.08),
        "paired_extend": Start(0.15, 0.06),
        "end_gap_open": Start(1.0, 0.12),
        "end_gap_extend": Start(0.9, 0.1),
        "base_weight": Start(1.2, 0.15),
        "identity": Start(0.1, 0.05),
        "arc_bonus": Start(2.0, 0.4),
        "pair_weight": Start(1.0, 0.15),
        "state_mismatch": Start(0.15, 0.07),
        "side_mismatch": Start(0.15, 0.07),
    },
    # The fields of `MatchModel`.
    "matching": {
        "substitution": Start(0.7, 0.08),
        "match": Start(0.2, 0.1),
        "gap_open": Start(4.0, 0.4),
        "gap_extend": Start(0.3, 0.06),
        "end_gap_open": Start(5.0, 0.7),
        "end_gap_extend": Start(0.1, 0.03),
        "partners": Start(0.8, 0.15),
        "same_side": Start(0.4, 0.1),
        "helices": Start(0.5, 0.15),
        "knots": Start(0.6, 0.15),
        "structure_votes": Start(0.2, 0.06),
        "knot_votes": Start(0.06, 0.02),
    },
    # The fields of `EvidenceModel`.
    "evidence": {
        "wobble": Start(0.16, 0.03),
        "mismatch": Start(0.06, 0.012),
        "double_rate": Start(0.15, 0.05),
        "pair_speed": Start(1.6, 0.12),
        "pair_cost": Start(2.0, 0.15),
        "gap": Start(1.0, 0.3),
        "ensemble": Start(1.3, 0.25),
        "knots": Start(0.6, 0.2),
        "stacking": Start(1.5, 0.1),
        "hairpin": Start(6.0, 0.6),
        "hairpin_size": Start(0.5, 0.2),
        "other_loop": Start(5.0, 0.5),
        "crossing": Start(15.0, 1.0),
        "both_vary": Start(12.0, 1.5),
        "stable": Start(5.0, 1.2),
        "in_hairpin": Start(4.0, 0.6),
        "strained": Start(1.5, 0.5),
    },
}


def starting_values() -> dict[str, Values]:
    return {part: {name: x.value for name, x in starts.items()} for part, starts in STARTS.items()}
