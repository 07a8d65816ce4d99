"""The held-out sets go through the evidence stage, with the model that has not seen their clan."""

import pickle
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rnapipe.lab.detection import Outcome, pairs_at
from rnapipe.lab.fitting.alignments import Aligned, Source
from rnapipe.lab.fitting.drafts import with_draft
from rnapipe.lab.fitting.draws import MIRROR
from rnapipe.lab.fitting.folds import Models, each_on_workers
from rnapipe.stages.analysis import run_stages
from rnapipe.stages.cascade.stage import WindowFeatures
from rnapipe.support.parameters import using


class Judged(NamedTuple):
    source: Source
    outcome: Outcome
    verdict: str
    power: float | None
    strand: tuple[float, ...]  # the `StrandFeatures`
    window: WindowFeatures | None  # of a window with a knot


def judge_sets(pickles: Sequence[bytes], models: Models, workers: int) -> Iterator[Judged]:
    """The benchmarks' sets, and those that the strand and the cascade are fitted to."""
    return filter(None, each_on_workers(partial(_judged, models), pickles, workers))


def _judged(models: Models, pickled: bytes) -> Judged | None:
    aligned: Aligned = pickle.loads(pickled)
    source, curated, homologs, done, _ = aligned
    planted = homologs.window and source.label == "knot"
    if not (source.benchmark or source.name.endswith(MIRROR) or planted):
        return None
    with using(models[source.fold]):
        findings = run_stages(homologs, curated.settings, ["evidence"], done).evidence
        window = WindowFeatures.of(with_draft(homologs)) if planted else None
    outcome = Outcome(source.label)
    for knot in findings.knots[:1]:
        members = (each for each in knot.members if each.strand == "+")
        predicted = {each.sequence: pairs_at(each.structure, each.start) for each in members}
        outcome = Outcome.of(curated, predicted, knot.p_value, knot.score)
    return Judged(source, outcome, findings.verdict(), findings.power, findings.signs, window)
