"""Time all-pairs alignment of dot-bracket FASTA files, beside LaRA 2 if `lara` is on PATH.

Prints a Markdown table. Times are CPU seconds on one thread, without start-up.
"""

import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, combinations_with_replacement
from pathlib import Path

import click

from rnapipe import EditCosts, Molecule, align, read_sets
from rnapipe.lab.benchmarks.running import with_cpu_seconds

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def lara_seconds(molecules: Sequence[Molecule]) -> float:
    """LaRA's CPU time for all pairs, with its own scoring and default settings."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "input.dbn")
        path.write_text(
            "".join(f">{m.name}\n{m.sequence}\n{m.to_dot_bracket()}\n" for m in molecules)
        )
        command = ["lara", "--infile", str(path), "--threads", "1", "--outformat", "pairs"]
        _, user, system = with_cpu_seconds(
            lambda: subprocess.run(command, check=True, capture_output=True)
        )
    return user + system


def report(
    label: str,
    pairs: Sequence[tuple[Molecule, Molecule]],
    scoring: EditCosts | None,
    lara: float | None,
) -> None:
    def proved(pair: tuple[Molecule, Molecule]) -> bool:
        return align(*pair, scoring=scoring).optimal

    def timed(threads: int) -> tuple[int, float, float]:
        cpu, wall = time.process_time(), time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            count = sum(pool.map(proved, pairs))
        return count, time.process_time() - cpu, time.perf_counter() - wall

    timed(2)  # compiles what only the hardest pairs need
    count, cpu, wall = timed(1)
    speed_up = wall / timed(2)[2]
    beside = f"{lara:.2f} | {lara / cpu:.1f}" if lara else " | "
    print(
        f"| {label} | {count} of {len(pairs)} | {cpu:.3f} | {beside} | {speed_up:.2f} |", flush=True
    )


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=_FILE)
@click.option(
    "--edit", type=_FILE, help="A file to align under EditCosts, each RNA with itself too."
)
def main(files: tuple[Path, ...], edit: Path | None) -> None:
    with_lara = shutil.which("lara") is not None
    knot = Molecule.from_dot_bracket("GGGAACCAACCCAAGG", "(((..[[..)))..]]")
    align(knot, Molecule.from_dot_bracket("CCAGGGAAAGGACCC", "((.[[[...)).]]]"), "fpt", EditCosts())
    print("| RNAs | Proved | rnapipe | LaRA | Ratio | Two threads |\n|---|---|---|---|---|---|")
    for path in [*filter(None, [edit]), *files]:
        molecules = read_sets(path)[0].molecules
        if path == edit:
            pairs = list(combinations_with_replacement(molecules, 2))
            for a, b in pairs:
                started = time.process_time()
                result = align(a, b, scoring=EditCosts())
                milliseconds = 1000 * (time.process_time() - started)
                click.echo(
                    f"{a.name}/{b.name}: k = {result.k}, s = {result.s}, {milliseconds:.1f} ms",
                    err=True,
                )
            lara = sum(map(lara_seconds, pairs)) if with_lara else None
            report(path.stem, pairs, EditCosts(), lara)
        else:
            lara = lara_seconds(molecules) if with_lara else None
            report(path.stem, list(combinations(molecules, 2)), None, lara)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")


if __name__ == "__main__":
    main()
