"""Fit the match probabilities and the library's votes to curated alignments (*.truth.tsv)."""

import multiprocessing
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean

import click

from rnapipe.compare.matching import MatchModel, match_set
from rnapipe.compare.stage import Comparisons, add_votes, compare_combined
from rnapipe.consensus.stage import align_library
from rnapipe.rfam.measures import sum_of_pairs
from rnapipe.settings import Settings
from training.examples import Example, load_examples
from training.optimise import Guess, Weights, maximise
from training.store import RFAM, save

GUESSES = {
    "substitution": Guess(0.7, 0.08),
    "match": Guess(0.0, 0.12, lowest=-3.0),
    "gap_open": Guess(4.0, 0.4),
    "gap_extend": Guess(0.4, 0.1),
    "end_gap_open": Guess(3.0, 0.6),
    "end_gap_extend": Guess(0.2, 0.05),
    "partners": Guess(1.2, 0.3),
    "same_side": Guess(0.3, 0.12),
    "helices": Guess(0.5, 0.2),
    "knots": Guess(0.5, 0.15),
    "structure_votes": Guess(0.2, 0.08, lowest=0.02),
    "knot_votes": Guess(0.1, 0.05, lowest=0.02),
}


def accuracy(weights: Weights, examples: Sequence[tuple[Example, Comparisons]]) -> float:
    """Mean sum-of-pairs. The pairwise alignments stay those of the weights now shipped."""
    model, scores = MatchModel(**weights), []
    for (curated, foldings), comparisons in examples:
        library = comparisons.libraries[0]
        matches = match_set(foldings, library.core, list(library.weights), model)
        library = replace(library, weights=add_votes(matches, comparisons.pairwise, model))
        scores.append(sum_of_pairs(align_library(library).rows, curated.alignment.rows))
    return mean(scores)


@click.command(help=__doc__)
@click.argument("truths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(truths: tuple[Path, ...]) -> None:
    examples = [example for truth in truths for example in load_examples(truth)]
    with multiprocessing.get_context("fork").Pool() as pool:
        compared = pool.starmap(compare_combined, [(e.foldings, Settings()) for e in examples])
    paired = list(zip(examples, compared, strict=True))
    knotted = [pair for pair in paired if pair[0].curated.label == "knot"]
    weights = maximise(accuracy, paired + knotted, GUESSES, batch=96, generations=27)
    print(f"sum-of-pairs on knotted sets: {accuracy(weights, knotted):.3f}")
    save("matching", weights, RFAM)


if __name__ == "__main__":
    main()
