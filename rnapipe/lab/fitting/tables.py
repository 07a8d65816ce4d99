"""The cross-validated tables of a fit."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from rnapipe.lab.detection import figures, share
from rnapipe.lab.fitting.draws import BENCHMARKS
from rnapipe.lab.fitting.families import DOUBTFUL, Family
from rnapipe.lab.fitting.judging import Judged
from rnapipe.lab.fitting.posterior import JudgedPair

_ALL_BENCHMARKS = (*BENCHMARKS, "flanks", "long")
_LEVELS = (0.05, 0.01, 0.001, 0.0001)
_CONFIDENCES = (0, 0.25, 0.5, 0.75, 0.95, 1)


def detection(sets: Sequence[Judged]) -> pd.DataFrame:
    """Recall in each benchmark, against all its nested sets, set aside or not."""
    rows = []
    for name in _ALL_BENCHMARKS:
        own = [x.outcome for x in sets if x.source.benchmark == name and x.source.role != DOUBTFUL]
        knots = [min(x.p_value, 1) if x.right else 1.0 for x in own if x.label == "knot"]
        counts = {"benchmark": name, "knotted": len(knots), "nested": len(own) - len(knots)}
        median = float(f"{np.median(knots):.2g}") if knots else np.nan
        rows.append(counts | figures(own) | {"median_p": median})
    return pd.DataFrame(rows).drop(columns="false_shuffled")


def calibration(sets: Sequence[Judged], aside: Collection[str]) -> pd.DataFrame:
    """The share of each kind of set without an annotated knot that is called, at each level."""

    def groups() -> Iterator[tuple[str, str, list[Judged]]]:
        for name in _ALL_BENCHMARKS:
            own = [x for x in sets if x.source.benchmark == name and x.source.label == "nested"]
            fitted = [each for each in own if each.source.role != DOUBTFUL]
            yield name, "nested", [each for each in fitted if each.source.family not in aside]
            yield name, "with those set aside", fitted
            yield name, "with the doubtful too", own
            yield name, "the doubtful alone", [x for x in own if x.source.role == DOUBTFUL]
        yield "decoys", "decoys", [each for each in sets if each.source.benchmark == "decoys"]

    return pd.DataFrame(
        {"benchmark": name, "families": kind, "sets": len(own)}
        | {f"at_{x:g}": _called(own, x) for x in _LEVELS}
        for name, kind, own in groups()
    )


def by_set(sets: Sequence[Judged]) -> pd.DataFrame:
    rows = [
        {"set": source.name, "benchmark": source.benchmark, "label": source.label}
        | {"family": source.family, "clan": source.clan, "role": source.role, "fold": source.fold}
        | {"p_value": float(f"{min(outcome.p_value, 1):.4g}"), "score": round(outcome.score, 2)}
        | {"right": outcome.right, "verdict": verdict, "power": power and round(power, 3)}
        for source, outcome, verdict, power, *_ in sets
        if source.benchmark
    ]
    return pd.DataFrame(rows)


def set_aside(families: Sequence[Family], aside: Mapping[str, float]) -> pd.DataFrame:
    rows = [
        (each.accession, each.name, float(f"{aside[each.accession]:.2g}"))
        for each in families
        if each.accession in aside
    ]
    table = pd.DataFrame(rows, columns=["accession", "name", "p_value"])
    return table.sort_values("p_value", kind="stable")


def pairs(judged: Sequence[JudgedPair]) -> pd.DataFrame:
    """Sum-of-pairs by each decoding, and how often matches of each confidence are the curators'."""
    rows = [
        ("sum-of-pairs, optimum", len(judged), np.nan, share(x.optimum for x in judged)),
        ("sum-of-pairs, posterior", len(judged), np.nan, share(x.posterior for x in judged)),
    ]
    confidence = np.concatenate([[], *(each.confidence for each in judged)])
    right = np.concatenate([[], *(each.right for each in judged)])
    for low, high in pairwise(_CONFIDENCES):
        own = (low < confidence) & (confidence <= high)
        stated, found = share(confidence[own].tolist()), share(right[own].tolist())
        rows.append((f"matches of confidence up to {high}", int(own.sum()), stated, found))
    return pd.DataFrame(rows, columns=["what", "count", "stated", "found"])


def _called(sets: Sequence[Judged], level: float) -> float:
    called = sum(each.outcome.p_value <= level for each in sets)
    return float(f"{called / len(sets):.3g}") if sets else np.nan
