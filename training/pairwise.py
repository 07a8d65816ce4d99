"""Fit the default scoring of `rnapipe.align` to curated pairwise alignments (pairs.tsv)."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean

import click
import pandas as pd

from benchmarks.truth import sum_of_pairs
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.api import align
from rnapipe.pairwise.scoring import LogOddsCosts
from training.optimise import Guess, Weights, maximise
from training.store import RFAM, save

GUESSES = {
    "gap_open": Guess(4.0, 0.8),
    "gap_extend": Guess(0.3, 0.1),
    "end_gap_open": Guess(1.5, 0.6),
    "end_gap_extend": Guess(0.2, 0.08),
    "arc_bonus": Guess(3.0, 0.8),
    "pair_weight": Guess(0.8, 0.25),
    "state_mismatch": Guess(0.6, 0.25),
}
BUDGET = 1_000_000  # more proves more, but hardly changes the alignments

CuratedPair = tuple[Molecule, Molecule, tuple[str, str]]


def read_pairs(path: Path) -> list[CuratedPair]:
    return [
        (
            Molecule.from_dot_bracket(row["sequence_a"], row["structure_a"]),
            Molecule.from_dot_bracket(row["sequence_b"], row["structure_b"]),
            (row["row_a"], row["row_b"]),
        )
        for row in pd.read_csv(path, sep="\t").to_dict("records")
    ]


def accuracy(weights: Weights, pairs: Sequence[CuratedPair]) -> float:
    scoring = LogOddsCosts(**weights)
    return mean(
        sum_of_pairs(align(a, b, scoring=scoring, budget=BUDGET).rows, rows) for a, b, rows in pairs
    )


@click.command(help=__doc__)
@click.argument("table", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(table: Path) -> None:
    pairs = read_pairs(table)
    weights = maximise(accuracy, pairs, GUESSES, batch=120, generations=24)
    print(f"sum-of-pairs: {accuracy(weights, pairs):.3f}")
    save("pairwise", weights, RFAM)


if __name__ == "__main__":
    main()
