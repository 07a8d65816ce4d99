"""Recall and false calls on a folder of sets, whose answers are in SETS.truth.tsv."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from rnapipe.formats.table import read_table
from rnapipe.lab.detection import figures, read_outcomes
from rnapipe.lab.fitting.families import fold_of
from rnapipe.lab.fitting.folds import each_on_workers
from rnapipe.lab.truth import read_truth
from rnapipe.report.tables.per_set import Tabulated, tabulate
from rnapipe.report.tables.writing import write_tables
from rnapipe.stages.analysis import run_stages
from rnapipe.stages.read.entries import InputSet, Refusal
from rnapipe.stages.read.stage import read
from rnapipe.support.parameters import FAMILIES
from rnapipe.support.settings import DEFAULTS

FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)

main = click.Group(help=__doc__)


def truth_of(sets: Path) -> Path:
    return sets.with_name(f"{sets.name}.truth.tsv")


@main.command()
@click.argument("sets", type=FOLDER)
@click.argument("results", type=FOLDER)
def score(sets: Path, results: Path) -> None:
    """Score the RESULTS of a run on the SETS."""
    print(json.dumps(figures(read_outcomes(read_truth(truth_of(sets)), results))))


@main.command("cross-validate")
@click.argument("fit", type=FOLDER)
@click.argument("sets", type=FOLDER)
@click.argument("results", type=click.Path(path_type=Path))
@click.option("--cores", default=2, show_default=True)
def cross_validate(fit: Path, sets: Path, results: Path, cores: int) -> None:
    """Write the tables of a run in which each set gets the model of FIT without its clan."""
    results.mkdir(parents=True)
    write_tables(_held_out(fit, sets, cores), results, DEFAULTS)


def _held_out(fit: Path, sets: Path, cores: int) -> Iterator[Tabulated]:
    clans = {row["accession"]: row["clan"] for _, row in read_table(fit / "model" / FAMILIES)}
    families = {row["set"]: row["family"] for _, row in read_table(truth_of(sets))}

    def analysed(entry: InputSet) -> Tabulated:
        fold = fold_of(clans.get(families[entry.name], families[entry.name]))
        settings = replace(DEFAULTS, model=str(fit / "folds" / str(fold)))
        if isinstance(entry.content, Refusal):
            return tabulate(entry, entry.content, settings)
        return tabulate(entry, [run_stages(each, settings) for each in entry.content], settings)

    return each_on_workers(analysed, list(read([sets], DEFAULTS)), cores)


if __name__ == "__main__":
    main()
