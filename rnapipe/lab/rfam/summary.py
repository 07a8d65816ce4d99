"""From the rows of the sets to recall and false calls."""

import numpy as np
import pandas as pd

from rnapipe.model.arrays import Ints

FALSE_CALLS = 0.05


def controls_of(sets: pd.DataFrame) -> pd.DataFrame:
    """The knot-free families or, if the seeds have none, the shuffled sets."""
    nested = sets[sets["label"] == "nested"]
    return nested if len(nested) else sets[sets["label"] == "shuffled"]


def false_calls_before(sets: pd.DataFrame) -> Ints:
    """How many controls rank at least as high as each knotted set whose knot is right."""
    ranked = pd.concat([controls_of(sets), sets[(sets["label"] == "knot") & sets["right"]]])
    ranked = ranked.sort_values(["p_value", "score"], ascending=[True, False], kind="stable")
    is_control = (ranked["label"] != "knot").to_numpy()
    return is_control.cumsum()[~is_control]


def detection(sets: pd.DataFrame, by: str, alpha: float) -> pd.DataFrame:
    rows = []
    for name, group in sets.groupby(by, sort=False):
        knotted, called = group[group["label"] == "knot"], group["p_value"] <= alpha
        allowed = int(FALSE_CALLS * len(controls_of(group)))
        rows.append(
            {
                by: name,
                "knotted_sets": len(knotted),
                "controls": len(controls_of(group)),
                "recall_at_5": (false_calls_before(group) <= allowed).sum() / len(knotted),
                "recall": (knotted["right"] & called[knotted.index]).mean(),
                "false_nested": called[group["label"] == "nested"].mean(),
                "false_shuffled": called[group["label"] == "shuffled"].mean(),
                "right_first": knotted["right"].mean(),
                "right_and_compensatory": (
                    knotted["right"] & knotted["crossing_compensatory"]
                ).mean(),
                "crossing_f1": knotted["crossing_f1"].mean(),
                "sum_of_pairs": knotted["sum_of_pairs"].astype(float).mean(),
                "seconds": group["seconds"].mean(),
            }
        )
    return pd.DataFrame(rows).round(3)


def by_kind(sets: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """Recall by the annotated knot's type, and by the pairs that make it a knot."""
    knotted = sets[sets["label"] == "knot"]
    found = knotted["right"] & (knotted["p_value"] <= alpha)
    sizes = ["0 to 3 crossing pairs", "4 or 5 crossing pairs", "6 or more crossing pairs"]
    size = pd.cut(knotted["true_crossing_pairs"], [-1, 3, 5, np.inf], labels=sizes)
    tables = [
        found.groupby([knotted["strategy"], kind.rename("kind")], observed=True).agg(
            sets="size", recall="mean"
        )
        for kind in (knotted["true_type"].replace("", "none formed"), size)
    ]
    return pd.concat(tables).reset_index().round(3)
