"""Screen groups of real genomes: what is found of their known knots, and at what cost. Linux only.

FOLDER keeps the genomes, which are downloaded from NCBI if they are not there. OUT gets the results
of each GROUP; by default those are the groups of viruses.
"""

import time
from functools import partial
from pathlib import Path

import click
import numpy as np
import RNA

from rnapipe.formats.table import read_table
from rnapipe.lab.benchmarks.running import run_workflow, with_cpu_seconds
from rnapipe.lab.known_knots import known_knots, score_screen
from rnapipe.lab.ncbi import EFETCH, benchmark_groups, fetched
from rnapipe.support.errors import RnapipeError

_GROUPS = benchmark_groups()
_SAMPLE = 10_000  # bases, on which ViennaRNA is timed
_COLUMNS = ("group", "found", "missed", "other loci", "CPU s", "of pfl_fold", "job MB", "work MB")


def pfl_fold_seconds(bases: int) -> float:
    """What ViennaRNA's local folding of one strand takes: windows of 200, and pairs within 150."""
    sample = "".join(np.random.default_rng(0).choice(list("ACGU"), _SAMPLE))
    started = time.process_time()
    RNA.pfl_fold(sample, 200, 150, 0.01)
    return (time.process_time() - started) * bases / _SAMPLE


def measured(group: str, config: list[str], folder: Path, cores: int) -> list[object]:
    """Screen one group. Returns its row of the table."""
    memory, *cpu = with_cpu_seconds(partial(run_workflow, folder, cores, config))
    results = folder / "results"
    found, missed, others = score_screen(known_knots(group), results)
    bases = sum(int(row["bases"]) for _, row in read_table(results / "genome_coverage.tsv"))
    kept = {(x := path.stat()).st_ino: x.st_size for path in (results / "work").rglob("*")}
    cost = round(sum(cpu)), round(sum(cpu) / pfl_fold_seconds(bases), 2)
    sizes = round(memory), sum(kept.values()) // 1_000_000
    return [group, ",".join(found), ",".join(missed), len(others), *cost, *sizes]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(resolve_path=True, path_type=Path))
@click.argument("out", type=click.Path(resolve_path=True, path_type=Path))
@click.argument("groups", nargs=-1, type=click.Choice(list(_GROUPS)), metavar="[GROUP]...")
@click.option("--homologs", type=click.Choice(list(_GROUPS)), help="A group to search for those.")
@click.option("--config", multiple=True, metavar="KEY=VALUE", help="A further setting.")
@click.option("--cores", default=2, show_default=True)
@click.option("--url", default=EFETCH, show_default=True)
def main(
    folder: Path,
    out: Path,
    groups: tuple[str, ...],
    homologs: str | None,
    config: tuple[str, ...],
    cores: int,
    url: str,
) -> None:
    groups = groups or tuple(name for name, group in _GROUPS.items() if group.in_one_file)
    try:
        paths = {x: fetched(_GROUPS[x], folder, url) for x in filter(None, (*groups, homologs))}
    except RnapipeError as error:
        raise click.ClickException(str(error)) from None
    further = [*config, *([f"homologs={paths[homologs]}"] if homologs else [])]
    print(*_COLUMNS, sep="\t")
    for group in groups:
        row = measured(group, [f"genomes={paths[group]}", *further], out / group, cores)
        print(*row, sep="\t", flush=True)


if __name__ == "__main__":
    main()
