"""The last stage: shards become the tables and the Stockholm file of a run."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from rnapipe import __version__
from rnapipe.evidence.findings import Findings
from rnapipe.formats.atomic import whole_file
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.formats.table import TableWriter
from rnapipe.formats.tracks import format_bed, format_gff
from rnapipe.model.structure import wuss
from rnapipe.pipeline import rows
from rnapipe.pipeline.loci import LocusRow
from rnapipe.pipeline.ranking import Placed, Ranking
from rnapipe.pipeline.rows import KnotRow, SetRow
from rnapipe.pipeline.shards import InputSet, Refusal
from rnapipe.pipeline.spool import Spool
from rnapipe.pipeline.summary import Summary
from rnapipe.settings import Settings
from rnapipe.versions import FORMAT_VERSION, library_versions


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
        sets: Spool[SetRow] = Spool(files.enter_context(TemporaryFile(dir=outdir)))
        knots: Spool[Placed] = Spool(files.enter_context(TemporaryFile(dir=outdir)))
        for entry, foldings, comparisons, findings in results:
            sets.append(_set_row(entry, findings, settings))
            if isinstance(findings, Findings):
                for row, knot in zip(
                    rows.knot_rows(entry.name, findings), findings.knots, strict=True
                ):
                    knots.append((row, rows.place_of(knot, entry.site)))
                members.write(rows.member_rows(entry.content, findings, entry.site))
                basepairs.write(rows.basepair_rows(entry.name, findings))
                folds.write(rows.fold_rows(entry.name, foldings))
                pairwise.write(rows.pairwise_rows(entry.content, comparisons))
                stockholm(_stockholm(entry.name, findings, settings.alpha))

        ranking = Ranking(knots, sum(row.status == "ok" for row in sets), settings.alpha)
        summary, set_table = Summary(settings.alpha), table("sets.tsv", SetRow._fields)
        for each in sets:
            summary.add_set(each)
            q_value = None if each.p_value is None else ranking.q_value(each.p_value)
            set_table.write([each._replace(q_value=q_value)])
        knot_table = table("pseudoknots.tsv", KnotRow._fields)
        for row in ranking.knots():
            summary.add_knot(row)
            knot_table.write([row])
        table("loci.tsv", LocusRow._fields).write(ranking.loci)
        text("pseudoknots.bed")(format_bed(locus.feature() for locus in ranking.loci))
        text("pseudoknots.gff3")(format_gff(locus.feature() for locus in ranking.loci))
        text("summary.txt")(summary.text(ranking.loci))
        text("run.json")(run_record(settings))


def run_record(settings: Settings, **further: object) -> str:
    run = {"format": FORMAT_VERSION, "rnapipe": __version__, "versions": library_versions()}
    return json.dumps(run | {"settings": asdict(settings)} | further, indent=2) + "\n"


def _set_row(entry: InputSet, findings: Findings | Refusal, settings: Settings) -> SetRow:
    file, site = entry.path.name, entry.site
    dropped = site.dropped if site else None
    if isinstance(findings, Refusal):
        facts = (None, None, None, None, entry.sequences, None, file, dropped)
        return SetRow(entry.name, findings.status, findings.message, *facts)
    return SetRow(
        entry.name,
        "ok",
        "; ".join((*entry.notes, *(site.notes if site else ()), *findings.notes)),
        findings.verdict(settings.alpha),
        rows.rounded(findings.p_value),
        None,
        len(findings.knots),
        entry.sequences,
        findings.divergence and round(findings.divergence, 3),
        file,
        dropped,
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
