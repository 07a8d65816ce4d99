"""What one set adds to the result files. This is most of the work, and needs no other set."""

import pickle
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from rnapipe import __version__
from rnapipe.evidence.findings import Findings
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.formats.table import format_rows
from rnapipe.model.structure import wuss
from rnapipe.parallel import on_workers
from rnapipe.pipeline import rows
from rnapipe.pipeline.ranking import Placed
from rnapipe.pipeline.rows import SetRow
from rnapipe.pipeline.shards import InputSet, Refusal, read_shards, write_shard
from rnapipe.settings import Settings

# The files that are only the sets' parts, one after another, each with what comes before those.
HEADERS = {
    "members.tsv": format_rows([rows.MEMBERS]),
    "basepairs.tsv": format_rows([rows.BASEPAIRS]),
    "folds.tsv": format_rows([rows.FOLDS]),
    "pairwise.tsv": format_rows([rows.PAIRWISE]),
    "alignments.sto": "",
}


class Tabulated(NamedTuple):
    row: SetRow
    knots: list[Placed]
    texts: dict[str, str]  # by the name of the file


def tabulate(results: Sequence[Any], settings: Settings) -> Tabulated:
    """`results` are what the read, fold, align and evidence stages made of the set."""
    entry, foldings, comparisons, findings = results
    row = _set_row(entry, findings, settings)
    if isinstance(findings, Refusal):
        return Tabulated(row, [], {})
    places = (rows.place_of(knot, entry.site) for knot in findings.knots)
    texts = {
        "members.tsv": format_rows(rows.member_rows(entry.content, findings, entry.site)),
        "basepairs.tsv": format_rows(rows.basepair_rows(entry.name, findings)),
        "folds.tsv": format_rows(rows.fold_rows(entry.name, foldings)),
        "pairwise.tsv": format_rows(rows.pairwise_rows(entry.content, comparisons)),
        "alignments.sto": _stockholm(entry.name, findings, settings.alpha),
    }
    return Tabulated(
        row, list(zip(rows.knot_rows(entry.name, findings), places, strict=True)), texts
    )


def tabulate_shards(
    shards: Sequence[Sequence[Path]], settings: Settings, workers: int
) -> Iterator[Tabulated]:
    """`shards` has, for each shard, its file from each of those stages."""
    with TemporaryDirectory(dir=shards[0][0].parent) as scratch:
        work = partial(_tabulate_shard, Path(scratch), settings)
        yield from read_shards(on_workers(work, shards, min(workers, len(shards))))


def _tabulate_shard(folder: Path, settings: Settings, stages: Sequence[Path]) -> Path:
    sets = zip(*(read_shards([path]) for path in stages), strict=True)
    output = folder / stages[0].name
    write_shard(output, (pickle.dumps(tabulate(results, settings)) for results in sets))
    return output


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
