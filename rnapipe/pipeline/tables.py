"""The last stage: shards become the tables and the Stockholm file of a run."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import false_discovery_control

from rnapipe import __version__
from rnapipe.evidence.findings import Findings
from rnapipe.formats.atomic import whole_file
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.formats.table import TableWriter
from rnapipe.model.structure import wuss
from rnapipe.pipeline import rows
from rnapipe.pipeline.rows import KnotRow, SetRow
from rnapipe.pipeline.shards import InputSet, Refusal
from rnapipe.pipeline.summary import summarise
from rnapipe.settings import Settings

FORMAT_VERSION = 1


def write_tables(results: Iterable[tuple[Any, ...]], outdir: Path, settings: Settings) -> None:
    """`results` has, for each set, what the read, fold, align and evidence stages made of it."""
    with ExitStack() as files:

        def table(name: str, columns: Sequence[str]) -> TableWriter:
            return TableWriter(files.enter_context(whole_file(outdir / name)), columns)

        def text(name: str) -> Callable[[str], int]:
            return files.enter_context(whole_file(outdir / name)).write

        members, basepairs = (
            table("members.tsv", rows.MEMBERS),
            table("basepairs.tsv", rows.BASEPAIRS),
        )
        folds, pairwise = table("folds.tsv", rows.FOLDS), table("pairwise.tsv", rows.PAIRWISE)
        stockholm = text("alignments.sto")
        sets: list[SetRow] = []
        knots: list[KnotRow] = []
        for entry, foldings, comparisons, findings in results:
            sets.append(_set_row(entry, findings, settings))
            if isinstance(findings, Findings):
                knots += rows.knot_rows(entry.name, findings)
                members.write(rows.member_rows(entry.content, findings))
                basepairs.write(rows.basepair_rows(entry.name, findings))
                folds.write(rows.fold_rows(entry.name, foldings))
                pairwise.write(rows.pairwise_rows(entry.content, comparisons))
                stockholm(_stockholm(entry.name, findings, settings.alpha))

        q_value = q_values([row.p_value for row in sets if row.p_value is not None])
        sets = [
            row if row.p_value is None else row._replace(q_value=q_value(row.p_value))
            for row in sets
        ]
        knots = [row._replace(q_value=q_value(row.p_value)) for row in knots]
        knots.sort(key=lambda row: (row.p_value, -row.score))
        table("sets.tsv", SetRow._fields).write(sets)
        table("pseudoknots.tsv", KnotRow._fields).write(knots)
        text("summary.txt")(summarise(sets, knots, settings.alpha))
        text("run.json")(run_record(settings))


def run_record(settings: Settings, **further: object) -> str:
    run = {"format": FORMAT_VERSION, "rnapipe": __version__, "settings": asdict(settings)}
    return json.dumps(run | further, indent=2) + "\n"


def q_values(p_values: Sequence[float]) -> Callable[[float], float]:
    """Benjamini-Hochberg over the sets' p-values, as a function.

    A set's further knots are not further tests: each gets the q-value of the next set in rank.
    """
    ranked = np.sort(p_values)
    adjusted = np.append(false_discovery_control(ranked) if len(ranked) else [], 1.0)
    return lambda p_value: rows.rounded(adjusted[np.searchsorted(ranked, p_value)])


def _set_row(entry: InputSet, findings: Findings | Refusal, settings: Settings) -> SetRow:
    file = entry.path.name
    if isinstance(findings, Refusal):
        return SetRow(
            entry.name,
            findings.status,
            findings.message,
            None,
            None,
            None,
            None,
            entry.sequences,
            None,
            file,
        )
    return SetRow(
        entry.name,
        "ok",
        "; ".join(entry.notes + findings.notes),
        findings.verdict(settings.alpha),
        rows.rounded(findings.p_value),
        None,
        len(findings.knots),
        entry.sequences,
        findings.divergence and round(findings.divergence, 3),
        file,
        *(findings.simulated or ()),
    )


def _stockholm(name: str, findings: Findings, alpha: float) -> str:
    if findings.alignment is None:
        return ""
    structure = wuss([pair.columns for pair in findings.pairs], findings.alignment.width)
    features = {
        "ID": "_".join(name.split()),
        "AU": f"rnapipe {__version__}",
        "SS": "Predicted; rnapipe",
        "CC": f"Verdict: {findings.verdict(alpha)}, at p = {findings.p_value:.2g}",
    }
    return format_stockholm(findings.alignment, structure, features)
