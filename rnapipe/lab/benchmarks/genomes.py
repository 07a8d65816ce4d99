"""Screens of unaligned genomes: what they find, and what they cost. Linux only."""

import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
import pandas as pd
import RNA

from rnapipe import read_sets
from rnapipe.lab.benchmarks.running import run_workflow, with_cpu_seconds
from rnapipe.lab.simulation.genomes import Planted, plant
from rnapipe.lab.truth import read_truth

FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
_IN_A_GENOME, _FLANK = 8, 300
_SAMPLE = 10_000  # bases, on which ViennaRNA is timed

main = click.Group(help=__doc__)


@main.command()
@click.argument("data", type=FOLDER)
@click.argument("config", nargs=-1, metavar="[KEY=VALUE]...")
@click.option("--groups", default=5, show_default=True, help="Of six genomes each.")
def planted(data: Path, config: tuple[str, ...], groups: int) -> None:
    """Rfam's knots in evolved genomes. DATA is the benchmark data."""
    sets = read_truth(data / "rfam" / "detect" / "k6.truth.tsv")
    families = list({each.family: each for each in sets if each.label == "knot"}.values())
    order, counts = np.random.default_rng(0).permutation(len(families)), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for group in range(groups):
            rnas = [families[n] for n in order[group * _IN_A_GENOME :][:_IN_A_GENOME]]
            genomes, folder = plant(rnas, _FLANK, group), Path(scratch, str(group))
            genomes.write(folder.with_suffix(".fa"))
            run_workflow(folder, 2, [f"genomes={folder}.fa", *config])
            counts.update(_outcomes(genomes.knots, folder / "results"))
            print((folder / "results" / "summary.txt").read_text().splitlines()[0], flush=True)
    print(dict(counts))


def _outcomes(knots: Sequence[Planted], results: Path) -> Iterator[str]:
    """Of each planted RNA, and of each other locus. They must share half of the shorter."""
    called, members = (
        pd.read_csv(results / f"{x}.tsv", sep="\t") for x in ("pseudoknots", "members")
    )
    called = called[called.q_value <= 0.1]
    hits = called[["set", "knot", "locus"]].merge(members[members.sequence == "genome_1"])
    found, explained = set(), set()
    for name, start, stop, _ in knots:
        shared = np.minimum(hits.end, stop) - np.maximum(hits.start - 1, start)
        right = hits.locus[2 * shared >= np.minimum(hits.end - hits.start + 1, stop - start)]
        found |= {name} if len(right) else set()
        explained |= set(right)
    yield from ("found" if name in found else "missed" for name in {knot.name for knot in knots})
    yield from ("other loci" for _ in set(called.locus.dropna()) - explained)


@main.command()
@click.argument("genomes", type=FOLDER)
@click.argument("out", type=click.Path(resolve_path=True, path_type=Path))
@click.option("--share", "shares", multiple=True, default=[0.1, 1.0], show_default=True)
def cost(genomes: Path, out: Path, shares: tuple[float, ...]) -> None:
    """Against ViennaRNA's local folding of one strand, for the first share of each genome."""
    records = {
        path.name.partition(".")[0]: read_sets(path)[0].molecules
        for path in sorted(genomes.iterdir())
    }
    sample = next(iter(records.values()))[0].sequence[:_SAMPLE]
    started = time.process_time()
    RNA.pfl_fold(sample, 200, 150, 0.01)
    per_base = (time.process_time() - started) / len(sample)
    run_workflow(out / "warm-up", 2, ["outdir=results"])
    for share in shares:
        folder, bases = out / f"genomes_{share}", 0
        folder.mkdir()
        for name, molecules in records.items():
            parts = {m.name: m.sequence[: round(share * len(m))] for m in molecules}
            (folder / f"{name}.fa").write_text("".join(f">{n}\n{x}\n" for n, x in parts.items()))
            bases += sum(map(len, parts.values()))
        memory, *cpu = with_cpu_seconds(
            partial(run_workflow, out / str(share), 2, [f"genomes={folder}"])
        )
        print(f"{bases} bases\t{sum(cpu):.0f} s of CPU", end="\t")
        print(f"{sum(cpu) / per_base / bases:.2f} of pfl_fold's\t{memory:.0f} MB a job", flush=True)


if __name__ == "__main__":
    main()
