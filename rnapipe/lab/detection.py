"""How well the first knot of each set agrees with its curators, and the figures over many sets."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from rnapipe.formats.table import read_table
from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.measures import crossing, f1, has_knot
from rnapipe.model.structure import Pair, parse_brackets

NO_KNOT = 2.0  # in place of a p-value, so that such a set ranks last


class Outcome(NamedTuple):
    """What was found in one set."""

    label: str  # knot; or nested, shuffled or decoy, which have none
    p_value: float = NO_KNOT
    score: float = 0.0
    right: bool = False  # in half of the sequences, two true stacked pairs cross two others
    crossing_f1: float = 0.0

    @classmethod
    def of(
        cls, curated: CuratedSet, predicted: Mapping[str, Set[Pair]], p_value: float, score: float
    ) -> "Outcome":
        """The outcome of a set, from the pairs of its first knot in each named sequence."""
        names, none = curated.alignment.names, frozenset[Pair]()
        both = [(predicted.get(x, none), y) for x, y in zip(names, curated.structures, strict=True)]
        right = 2 * sum(has_knot(ours & true) for ours, true in both) >= len(both)
        overlap = mean(f1(crossing(ours), crossing(true)) for ours, true in both)
        return cls(curated.label, p_value, score, right, overlap)

    @property
    def rank(self) -> tuple[float, float]:
        return self.p_value, -self.score


def pairs_at(structure: str, start: int) -> set[Pair]:
    """The pairs of a dot-bracket string that starts after so many bases."""
    return {(i + start, j + start) for i, j in parse_brackets(structure)}


def read_outcomes(truth: Sequence[CuratedSet], results: Path) -> list[Outcome]:
    """The outcome of each of these sets, from the tables of a run on them."""

    def first_knots(table: str) -> Iterable[dict[str, str]]:
        return (row for _, row in read_table(results / table) if row["knot"] == "1")

    knots = {row["set"]: row for row in first_knots("pseudoknots.tsv")}
    predicted = defaultdict[str, dict[str, set[Pair]]](dict)
    for row in (row for row in first_knots("members.tsv") if row["strand"] == "+"):
        predicted[row["set"]][row["sequence"]] = pairs_at(row["structure"], int(row["start"]) - 1)
    return [
        Outcome.of(each, predicted[each.name], float(knot["p_value"]), float(knot["score"]))
        if (knot := knots.get(each.name))
        else Outcome(each.label)
        for each in truth
    ]


def figures(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """The shares that docs/benchmarks.md defines. One is NaN if it has no sets to count."""
    knotted, nested, shuffled = (
        [each for each in outcomes if each.label == x] for x in ("knot", "nested", "shuffled")
    )
    ranks = sorted(each.rank for each in nested)

    def recall_at(percent: int) -> float:
        limit = ranks[len(ranks) * percent // 100] if ranks else None
        return share(each.right and each.rank < limit for each in knotted) if limit else math.nan

    def recall(level: float) -> float:
        return share(each.right and each.p_value <= level for each in knotted)

    return {
        "recall_at_5": recall_at(5),
        "recall_at_1": recall_at(1),
        "recall": recall(0.05),
        "sure": recall(1e-4),
        "certain": recall(1e-6),
        "false_nested": share(each.p_value <= 0.05 for each in nested),
        "false_at_1": share(each.p_value <= 0.01 for each in nested),
        "false_shuffled": share(each.p_value <= 0.05 for each in shuffled),
        "right_first": share(each.right for each in knotted),
        "crossing_f1": share(each.crossing_f1 for each in knotted),
    }


def share(values: Iterable[float]) -> float:
    """The mean to three places, or NaN of nothing."""
    listed = list(values)
    return round(sum(listed) / len(listed), 3) if listed else math.nan
