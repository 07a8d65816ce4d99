"""Boosted trees by LightGBM, the same on any number of cores, in the form that `Forest` reads."""

from collections.abc import Mapping
from typing import Any

import lightgbm

from rnapipe.model.arrays import Bools, Floats

_REPEATABLE = {
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "seed": 1,
    "verbose": -1,
}


def boosted_trees(table: Floats, labels: Bools, settings: Mapping[str, Any]) -> list[Any]:
    booster = lightgbm.train({**settings, **_REPEATABLE}, lightgbm.Dataset(table, labels))
    return [_stored(tree["tree_structure"]) for tree in booster.dump_model()["tree_info"]]


def _stored(node: dict[str, Any]) -> Any:
    if "leaf_value" in node:
        return round(node["leaf_value"], 4)
    value, threshold = round(node["internal_value"], 4), float(f"{node['threshold']:.4g}")
    below, above = _stored(node["left_child"]), _stored(node["right_child"])
    return [value, node["split_feature"], threshold, below, above]
