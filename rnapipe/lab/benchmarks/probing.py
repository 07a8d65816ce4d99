"""What probing data change. Nothing is fitted to them.

PROBING is a folder with sets/NAME.fa, shape/NAME.shape for the first member of each, and truth.tsv
with the columns name, sequence and structure. TRUTH is a table from `rnapipe.lab.benchmarks.sets`.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import pandas as pd
from numpy.random import Generator

from rnapipe import HomologSet, RnapipeError, analyse, read_sets
from rnapipe.formats.reactivities import read_profile
from rnapipe.lab.measures import crossing, f1, has_knot
from rnapipe.lab.truth import read_truth
from rnapipe.model.arrays import Bools, Floats
from rnapipe.model.structure import Pair, helices, nested_part, parse_brackets
from rnapipe.report.tables.members import Located
from rnapipe.report.tables.probing import agreement
from rnapipe.stages.read.cleaning import admit
from rnapipe.support.settings import DEFAULTS

Case = tuple[HomologSet, Floats, set[Pair]]  # the first member is the probed one


def probed(homologs: HomologSet, values: Floats | None) -> HomologSet:
    first, *others = homologs.molecules
    data = None if values is None else tuple(values)
    return replace(homologs, molecules=(replace(first, reactivities=data), *others))


def judge(homologs: HomologSet, true: set[Pair]) -> dict[str, float]:
    """The consensus in the first member. A knot above alpha keeps only its nested part."""
    findings, (cleaned, *_) = analyse(homologs), admit(homologs, DEFAULTS)
    assert findings.alignment
    member = Located.of(cleaned.molecules[0], cleaned, findings.alignment, None)
    pairs = {pair.columns for pair in findings.pairs}
    for knot in (each for each in findings.knots if each.p_value > DEFAULTS.alpha):
        own = {pair.columns for pair in knot.pairs}
        pairs -= own - set(nested_part(own))
    found = {(member.positions[i], member.positions[j]) for i, j in member.formed(pairs)}
    called, knotted = findings.p_value <= DEFAULTS.alpha, has_knot(true)
    return {
        "F1": f1(found, true),
        "crossing F1": f1(crossing(found), crossing(true)) if knotted else np.nan,
        "knots found": has_knot(found & true) if knotted else np.nan,
        "false knots": np.nan if knotted else called,
    }


def read_cases(folder: Path) -> Iterator[Case]:
    for name, _, structure in pd.read_csv(folder / "truth.tsv", sep="\t").to_numpy():
        (homologs,) = read_sets(folder / "sets" / f"{name}.fa")
        values = read_profile(folder / "shape" / f"{name}.shape").values
        yield homologs, values, set(parse_brackets(structure))


def real_data(cases: Sequence[Case], random: Generator) -> pd.DataFrame:
    rows = []
    for homologs, values, true in cases:
        ways = {"none": None, "real": values, "shuffled": random.permutation(values)}
        with suppress(RnapipeError):  # a set without a second sequence
            rows += [{"data": way} | judge(probed(homologs, x), true) for way, x in ways.items()]
    return pd.DataFrame(rows).groupby("data").agg(["mean", "count"])


def level(cases: Sequence[Case], truth: Path, random: Generator) -> pd.DataFrame:
    """Rfam's sets, with the reactivities of paired and unpaired bases drawn from the real ones."""
    values = np.concatenate([each for _, each, _ in cases])
    paired = np.concatenate([_paired(len(each), true) for _, each, true in cases])
    rows = []
    for each in (x for x in read_truth(truth) if x.label != "shuffled"):
        homologs = each.unaligned()
        own = _paired(len(homologs.molecules[0]), set(each.structures[0]))
        drawn = np.where(own, *(random.choice(values[x], len(own)) for x in (paired, ~paired)))
        for way, data in {
            "none": None,
            "drawn": drawn,
            "shuffled": random.permutation(drawn),
        }.items():
            p_value = analyse(probed(homologs, data)).p_value
            rows.append(
                {"sets": each.label, "data": way, "0.05": p_value <= 0.05, "0.01": p_value <= 0.01}
            )
    return pd.DataFrame(rows).groupby(["sets", "data"]).agg(["mean", "count"])


def agreements(cases: Sequence[Case], random: Generator) -> pd.DataFrame:
    """How the reactivities agree with each of the known helices."""
    rows = []
    for _, values, true in cases:
        for way, data in {"real": values, "shuffled": random.permutation(values)}.items():
            for own in (data[np.ravel(helix)] for helix in helices(true, 2)):
                rows.append((way, agreement(own[~np.isnan(own)].tolist())))
    return pd.DataFrame(rows, columns=["data", "agreement"]).value_counts().unstack()


def _paired(length: int, pairs: set[Pair]) -> Bools:
    return np.isin(np.arange(length), list(pairs))


@click.command(help=__doc__)
@click.argument("probing", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("truth", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(probing: Path, truth: Path) -> None:
    cases, random = list(read_cases(probing)), np.random.default_rng(0)
    print(real_data(cases, random).round(3), agreements(cases, random), sep="\n\n", flush=True)
    print(level(cases, truth, random).round(3))


if __name__ == "__main__":
    main()
