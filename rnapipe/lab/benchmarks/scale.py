"""Time the workflow on many simulated sets of three 120-base sequences. Linux only."""

import re
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

import click

from rnapipe.lab.benchmarks.running import SNAKEFILE, run_workflow, with_cpu_seconds
from rnapipe.lab.simulation.family import simulate_family

_DISTINCT = 1000  # sets; larger runs repeat them, so that all have the same work for each set


def write_sets(folder: Path, texts: list[str], count: int) -> Path:
    folder.mkdir()
    for number, text in enumerate(islice(cycle(texts), count)):
        (folder / f"{number}.fa").write_text(text)
    return folder


def measure(sets: Path, count: int, cores: int) -> None:
    folder, started = sets.with_name(f"{sets.name}.{cores}"), time.perf_counter()
    memory, user, system = with_cpu_seconds(lambda: run_workflow(folder, cores, [f"input={sets}"]))
    wall, cpu = time.perf_counter() - started, user + system
    logs = "".join(path.read_text() for path in folder.glob("results/logs/*/*.log"))
    working = sum(map(float, re.findall(r"([\d.]+) s of CPU", logs)))
    cells = [
        f"{count:,}",
        str(cores),
        f"{wall:.0f}",
        f"{cpu / wall:.2f}",
        f"{1000 * cpu / count:.0f}",
    ]
    print("|", " | ".join([*cells, f"{1 - working / cpu:.1%}", f"{memory:.0f}"]), "|", flush=True)


@click.command(help=__doc__)
@click.option("--sizes", default="1000,10000", show_default=True, help="Each on one core and two.")
@click.option("--dry-run", default=100_000, show_default=True, help="Sets for the dry run.")
def main(sizes: str, dry_run: int) -> None:
    families = (simulate_family(seed, 120, 3).homologs for seed in range(_DISTINCT))
    texts = ["".join(f">{m.name}\n{m.sequence}\n" for m in each.molecules) for each in families]
    with tempfile.TemporaryDirectory() as scratch:
        run_workflow(Path(scratch, "warm-up"), 2, ["outdir=results"])
        print("| Sets | Cores | Wall s | Busy cores | CPU ms a set | Overhead | Largest job, MB |")
        print("|---|---|---|---|---|---|---|")
        for count in map(int, sizes.split(",")):
            sets = write_sets(Path(scratch, str(count)), texts, count)
            for cores in (1, 2):
                measure(sets, count, cores)
        sets, started = write_sets(Path(scratch, "dry"), texts, dry_run), time.perf_counter()
        command = [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE), "--dry-run"]
        command += ["--cores", "2", "--config", f"input={sets}"]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        print(f"\nA dry run over {dry_run:,} sets: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
