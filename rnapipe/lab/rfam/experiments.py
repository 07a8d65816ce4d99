"""What is measured on one pair, and on one set."""

import time
from collections import Counter
from dataclasses import replace
from itertools import combinations
from statistics import mean, median_low
from typing import NamedTuple

from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.measures import compalign, crossing, f1, has_knot, sum_of_pairs
from rnapipe.lab.seeds import identities
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, knot_type, knots, nested_part, parse_brackets, span
from rnapipe.pairwise.api import align
from rnapipe.pairwise.scoring.edit_costs import EditCosts
from rnapipe.stages.analysis import STAGES, run_stages
from rnapipe.stages.evidence.findings import Findings
from rnapipe.support.settings import Settings

STRATEGIES = ("combined", "candidates")
SOURCES = ("probabilities", "structures", "knots")
ABLATIONS = tuple(",".join(kept) for size in (3, 2, 1) for kept in combinations(SOURCES, size))


class PairRow(NamedTuple):
    """The last three are COMPALIGN scores."""

    family: str
    a: str
    b: str
    identity: float
    scoring: str
    with_knots: float
    without_knots: float
    sequence_alone: float


class SetRow(NamedTuple):
    set: str
    family: str
    label: str
    true_type: str  # of the largest annotated knot
    true_crossing_pairs: int  # how many must go to leave a nested structure, in the median member
    strategy: str
    sources: str
    verdict: str
    p_value: float
    score: float | None
    right: bool
    crossing_compensatory: bool
    crossing_f1: float
    sum_of_pairs: float | None
    seconds: float  # of CPU time, after folding


def align_pair(pair: CuratedSet) -> list[PairRow]:
    """Align a pair under the default scoring, and under the paper's."""
    first, second = pair.molecules()
    identity, rows = round(float(identities(pair.alignment)[0, 1]), 3), []
    for name, scoring in (("default", None), ("edit", EditCosts())):
        scores = []
        for structures in (pair.structures, map(nested_part, pair.structures), ((), ())):
            a, b = (
                Molecule(molecule.sequence, tuple(sorted(pairs)))
                for molecule, pairs in zip((first, second), structures, strict=True)
            )
            aligned = align(a, b, scoring=scoring).rows
            scores.append(round(compalign(aligned, pair.alignment.rows), 4))
        rows.append(PairRow(pair.family, first.name, second.name, identity, name, *scores))
    return rows


def search_set(settings: Settings, curated: CuratedSet) -> list[SetRow]:
    """Search by both strategies, and by `combined` with each other choice of sources."""
    homologs, own = curated.unaligned(), set(settings.sources.split(","))
    folded, rows = run_stages(homologs, settings, ["fold"]), []
    variants = [replace(settings, strategy=each, alignment="redo") for each in STRATEGIES]
    others = (sources for sources in ABLATIONS if set(sources.split(",")) != own)
    variants += [replace(variants[0], sources=sources, nulls=0) for sources in others]
    for variant in variants:
        started = time.process_time()
        findings = run_stages(homologs, variant, STAGES[1:], folded).evidence
        rows.append(_judge(curated, variant, findings, time.process_time() - started))
    return rows


def _judge(curated: CuratedSet, settings: Settings, findings: Findings, seconds: float) -> SetRow:
    """Judge a set by its first knot, in the sequences for which it is reported."""
    best, combined = next(iter(findings.knots), None), settings.strategy == "combined"
    true = dict(zip(curated.alignment.names, curated.structures, strict=True))
    predicted: dict[str, set[Pair]] = {name: set() for name in true if combined or not best}
    for member in best.members if best else ():
        pairs = parse_brackets(member.structure)
        predicted[member.sequence] = {(i + member.start, j + member.start) for i, j in pairs}
    agreement = None
    if combined and findings.alignment:
        agreement = round(sum_of_pairs(findings.alignment.rows, curated.alignment.rows), 4)
    return SetRow(
        curated.name,
        curated.family,
        curated.label,
        _true_type(curated),
        median_low(len(pairs) - len(nested_part(pairs)) for pairs in curated.structures),
        settings.strategy,
        settings.sources,
        findings.verdict(settings.alpha),
        float(f"{findings.p_value:.4g}"),
        round(best.score, 2) if best else None,
        mean(has_knot(pairs & true[name]) for name, pairs in predicted.items()) >= 0.5,
        bool(best and best.crossing_compensatory),
        round(mean(f1(crossing(p), crossing(true[name])) for name, p in predicted.items()), 4),
        agreement,
        round(seconds, 3),
    )


def _true_type(curated: CuratedSet) -> str:
    largest = (max(knots(pairs), key=len, default=[]) for pairs in curated.structures)
    types = Counter(knot_type(knot, len(range(*span(knot)))) for knot in largest if knot)
    return max(types, key=types.__getitem__, default="")
