"""Time the published aligners, beside their peers where those are on PATH.

Each command prints a Markdown table. Times are CPU seconds on one thread.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, pairwise
from pathlib import Path
from statistics import mean, median
from typing import Any, TypeVar

import click
import numpy as np
from Bio import AlignIO

from rnapipe import EditCosts, Molecule, RnapipeError, align, classify, read_sets
from rnapipe.lab.benchmarks.running import with_cpu_seconds
from rnapipe.lab.measures import sum_of_pairs
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.lab.truth import read_pairs, read_truth
from rnapipe.model.structure import nested_part
from rnapipe.pairwise.grammar.classes import CLASSES
from rnapipe.pairwise.options import METHODS
from rnapipe.stages.fold.dcrossing import threshold_structure
from rnapipe.stages.fold.ensemble import pair_probabilities
from rnapipe.support.settings import DEFAULTS

Result = TypeVar("Result")
Two = tuple[Molecule, Molecule]

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def run_timed(command: Sequence[str | Path], text: str = "") -> float:
    run = partial(subprocess.run, command, input=text, text=True, check=True, capture_output=True)
    return sum(with_cpu_seconds(run)[1:])


def show(*cells: object) -> None:
    print("|", " | ".join(f"{x:.3g}" if isinstance(x, float) else str(x) for x in cells), "|")
    sys.stdout.flush()


def show_header(*titles: str) -> None:
    show(*titles)
    print("|" + "---|" * len(titles))


def show_peak_memory() -> None:
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")


def folded(molecule: Molecule, d: int = DEFAULTS.d_crossing) -> Molecule:
    ensemble = pair_probabilities(molecule.sequence)
    return threshold_structure(molecule, ensemble, DEFAULTS.threshold, d)


def without_knots(molecule: Molecule) -> Molecule:
    return Molecule(molecule.sequence, tuple(nested_part(molecule.pairs)), molecule.name)


def seconds_each(pairs: Iterable[Two], method: str, **options: Any) -> list[float]:
    """Infinite for a pair that the method refuses."""
    seconds = []
    for pair in pairs:
        try:
            seconds.append(timed(partial(align, *pair, method, **options))[1])
        except RnapipeError:
            seconds.append(np.inf)
    return seconds


@click.group(help=__doc__)
def main() -> None:
    knot = Molecule.from_dot_bracket("GGGAACCAACCCAAGG", "(((..[[..)))..]]")
    for method in METHODS:  # loads the kernels
        molecule = without_knots(knot) if method == "hierarchy" else knot
        align(molecule, molecule, method)


@main.command()
@click.option("--pairs", default=3, show_default=True, help="For each length.")
def growth(pairs: int) -> None:
    """dcrossing and jiang over every cell, and auto, under the papers' edit costs."""
    lengths = (100, 200, 300, 500, 700, 1000)
    show_header("Structures", "Method", *map(str, lengths), "Exponent")
    for label, make in (("One stem-loop", _rods), ("Folded", _folded_homologs)):
        inputs = [[make(seed, length) for seed in range(pairs)] for length in lengths]
        for method in ("jiang", "dcrossing", "auto"):
            options = {"scoring": EditCosts(), "mask": method == "auto"}
            seconds = [mean(seconds_each(each, method, **options)) for each in inputs]
            exponent = np.polyfit(np.log(lengths[1:]), np.log(seconds[1:]), 1)[0]
            show(label, method, *seconds, f"{exponent:.1f}")


def _folded_homologs(seed: int, length: int) -> Two:
    a, b = simulate_family(seed, length, depth=2).homologs.molecules
    return folded(a), folded(b)


def _rods(seed: int, length: int) -> Two:
    """Two random sequences, each one long helix with internal loops."""
    random = np.random.default_rng(seed)

    def rod() -> Molecule:
        outer = np.flatnonzero(random.random(length // 2 - 2) < 0.7)
        pairs = tuple((i, length - 1 - i) for i in outer.tolist())
        return Molecule("".join(random.choice(list("ACGU"), length)), pairs)

    return rod(), rod()


@main.command()
@click.argument("truth", type=_FILE)
def bare(truth: Path) -> None:
    """dcrossing and LocARNA on the first two sequences of each nested set, folding included."""
    sets = [each for each in read_truth(truth) if each.label == "nested"]
    pairs = [each.molecules()[:2] for each in sets]

    def accuracy(alignments: Iterable[Sequence[str]]) -> str:
        curated = (each.alignment.rows[:2] for each in sets)
        return f"{mean(map(sum_of_pairs, alignments, curated)):.4f}"

    show_header(f"{len(pairs)} pairs", "Sum-of-pairs", "Seconds")
    ours, seconds = timed(lambda: [align(folded(a), folded(b), "dcrossing").rows for a, b in pairs])
    show("dcrossing", accuracy(ours), seconds)
    if shutil.which("locarna"):
        theirs, each_seconds = zip(*map(_locarna, pairs), strict=True)
        show("LocARNA", accuracy(theirs), sum(each_seconds))


def _locarna(pair: Sequence[Molecule]) -> tuple[list[str], float]:
    with tempfile.TemporaryDirectory() as scratch:
        a, b, output = (Path(scratch, name) for name in "abc")
        for path, molecule in zip((a, b), pair, strict=True):
            path.write_text(f">{path.name}\n{molecule.sequence}\n")
        seconds = run_timed(["locarna", a, b, "--clustal", output])
        return [str(record.seq) for record in AlignIO.read(output, "clustal")], seconds


@main.command()
@click.argument("table", type=_FILE)
def methods(table: Path) -> None:
    """Every method on the curated pairs of at most 125 bases. For hierarchy, knots are removed."""
    pairs = [(p.a, p.b) for p in read_pairs(table) if max(len(p.a), len(p.b)) <= 125]
    nested = [(without_knots(a), without_knots(b)) for a, b in pairs]
    show_header(f"{len(pairs)} pairs", "Median ms", "Slowest ms", "Refused")
    runs: list[tuple[str, str, dict[str, Any]]] = [(method, method, {}) for method in METHODS]
    runs += [("parsetree, edit", "parsetree", {"scoring": EditCosts()})]
    runs += [(f"parsetree, {name}", "parsetree", {"structure_class": name}) for name in CLASSES]
    for label, method, options in runs:
        seconds = seconds_each(nested if method == "hierarchy" else pairs, method, **options)
        done = [1000 * each for each in seconds if each < np.inf]
        show(label, median(done), round(max(done)), len(seconds) - len(done))
    same = []
    for pair in pairs:
        with suppress(RnapipeError):  # counted as refused above
            same.append(align(*pair, "parsetree").cost == align(*pair).cost)
    print(f"\nparsetree has the cost of auto for {sum(same)} of {len(same)} pairs")
    show_peak_memory()


@main.command()
@click.argument("files", nargs=-1, required=True, type=_FILE)
def hierarchy(files: tuple[Path, ...]) -> None:
    """hierarchy and RNAforester on neighbours in each file, without their knots.

    Then the first file's RNAs are put end to end, for longer ones with real loops.
    """
    show_header("RNAs", "Mean length", "hierarchy", "RNAforester", "Ratio")
    families = {path.stem: list(map(without_knots, read_sets(path)[0].molecules)) for path in files}
    runs = {name: list(pairwise(molecules)) for name, molecules in families.items()}
    parts = families[files[0].stem]
    for count in (2, 3, 5):
        runs[f"{count} end to end"] = [(_chain(parts[:count]), _chain(parts[-count:]))]
    for name, pairs in runs.items():
        ours = mean(seconds_each(pairs, "hierarchy"))
        theirs = mean(map(_rnaforester, pairs)) if shutil.which("RNAforester") else np.nan
        show(name, round(mean(len(m) for pair in pairs for m in pair)), ours, theirs, theirs / ours)
    show_peak_memory()


def _chain(molecules: Sequence[Molecule]) -> Molecule:
    sequence = "".join(molecule.sequence for molecule in molecules)
    return Molecule.from_dot_bracket(sequence, "".join(m.to_dot_bracket() for m in molecules))


def _rnaforester(pair: Two) -> float:
    text = "".join(f">{n}\n{m.sequence}\n{m.to_dot_bracket()}\n" for n, m in enumerate(pair))
    return run_timed(["RNAforester"], text)


@main.command()
@click.argument("path", type=_FILE)
def census(path: Path) -> None:
    """How many structures are in each class, and generators on those of like length."""
    molecules = sorted(read_sets(path)[0].molecules, key=len)
    found = list(map(classify, molecules))
    show_header("Structures", *CLASSES, "Decomposable")
    counts = (sum(name in each.classes for each in found) for name in CLASSES)
    show(len(found), *counts, sum(each.decomposable for each in found))
    pairs = [
        pair for k in range(0, len(molecules), 2) for pair in combinations(molecules[k : k + 2], 2)
    ]
    seconds = seconds_each(pairs, "generators", scoring=EditCosts())
    refused = sum(np.isinf(seconds))
    print(f"\ngenerators: {len(pairs)} pairs, median {median(seconds):.3g} s, {refused} refused")


if __name__ == "__main__":
    main()
