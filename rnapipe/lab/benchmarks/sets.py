"""Write the benchmarks of `snakemake fit` as files, for the other benchmarks and for other tools.

SEEDS is Rfam's seed file. OUT gets a folder of FASTA files for each benchmark, with the answers in
NAME.truth.tsv, and the least identical pair of each knotted family in pairs.tsv.
"""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import click

from rnapipe.jobs.fit_plan import FitOptions
from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.fitting.draws import draws_of
from rnapipe.lab.fitting.families import KNOTTED, NESTED, choose_families, in_roles
from rnapipe.lab.rfam.selection import least_identical
from rnapipe.lab.truth import write_pairs, write_sets
from rnapipe.support.parameters import FAMILIES, SHIPPED


@click.command(help=__doc__)
@click.argument("seeds", type=click.Path(exists=True, path_type=Path))
@click.argument("out", type=click.Path(path_type=Path))
@click.option("--shipped", is_flag=True, help="Take only the families of the shipped model.")
def main(seeds: Path, out: Path, shipped: bool) -> None:
    families = choose_families(seeds, FitOptions(str(SHIPPED / FAMILIES) * shipped, 1, 1))
    benchmarks = defaultdict[str, list[CuratedSet]](list)
    for family in in_roles(families, KNOTTED, NESTED):
        for curated, name in draws_of(family):
            benchmarks[name].append(replace(curated, name=curated.name.replace("/", "_")))
    out.mkdir(parents=True)
    for name in filter(None, benchmarks):
        write_sets(benchmarks[name], out / name, out / f"{name}.truth.tsv")
    knotted = (each.curated for each in in_roles(families, KNOTTED) if each.curated)
    write_pairs([x.only(least_identical(x.alignment)) for x in knotted], out / "pairs.tsv")


if __name__ == "__main__":
    main()
