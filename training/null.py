"""Simulate knot-free families, pass them through the pipeline, and fit the tail of their scores."""

import math
import multiprocessing
from itertools import product

import click
import numpy as np
from scipy.optimize import minimize

from rnapipe.analysis import align_set, compare_set, fold_set
from rnapipe.evidence.significance import Null, Traits, terms
from rnapipe.evidence.stage import best_consensus
from rnapipe.model.arrays import Floats
from rnapipe.settings import Settings
from rnapipe.simulate.family import simulate_family
from training.store import save

MODES = list(product(("combined", "candidates"), ("redo", "keep")))
TAIL = 0.25  # the share of the scores that is fitted; the rest count only as being lower
LEVELS = (0.05, 0.01, 0.001)

Draw = tuple[float, Traits]


def draw(seed: int) -> list[Draw]:
    """One family's best score in each mode."""
    random = np.random.default_rng([seed, 1])

    def log_uniform(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    # Long and deep families are slow, and rarer in use: a few are enough to anchor the trend.
    large = random.random(2) < 0.08
    homologs = simulate_family(
        seed,
        length=round(log_uniform(200, 450) if large[0] else log_uniform(28, 200)),
        depth=round(log_uniform(12, 48) if large[1] else log_uniform(2, 12)),
        height=random.uniform(0.01, 0.5),
        gc=random.uniform(0.25, 0.75),
    ).homologs
    assert homologs.alignment is not None
    foldings, draws = fold_set(homologs), []
    for strategy, alignment in MODES:
        settings = Settings(strategy=strategy, alignment=alignment)
        alignments = align_set(homologs, compare_set(homologs, foldings, settings), settings)
        best, score = homologs.alignment, -math.inf
        if alignments:
            best, consensus = best_consensus(alignments, foldings, strategy == "candidates")
            score = consensus.score
        draws.append((score, Traits.of(homologs.molecules, best)))
    return draws


def fit_tail(draws: list[Draw]) -> Null:
    """Censored maximum likelihood."""
    scores = np.array([score for score, _ in draws])
    design = np.array([terms(traits) for _, traits in draws])
    floor = max(np.sort(scores)[int((1 - TAIL) * len(scores))], scores[np.isfinite(scores)].min())
    seen = scores > floor

    def loss(coefficients: Floats) -> float:
        location, log_scale = coefficients.reshape(2, -1) @ design.T
        excess = (np.maximum(scores, floor) - location) / np.exp(log_scale)
        return float((np.exp(np.minimum(-excess, 50)) + seen * (excess + log_scale)).mean())

    start = np.zeros((2, design.shape[1]))
    start[:, 0] = floor - 2, 1.0
    location, log_scale = minimize(loss, start.ravel(), method="L-BFGS-B").x.reshape(2, -1)
    traits = np.array([traits for _, traits in draws])
    return Null(location, log_scale, traits.min(axis=0), traits.max(axis=0))


@click.command(help=__doc__)
@click.option("--sets", default=3000, show_default=True, help="Families to fit.")
@click.option(
    "--check", default=1000, show_default=True, help="Further families to check the fit on."
)
def main(sets: int, check: int) -> None:
    first = draw(0)  # compiles before the fork
    with multiprocessing.get_context("fork").Pool() as pool:
        families = [first, *pool.map(draw, range(1, sets + check), chunksize=4)]
    values = {}
    for mode, draws in zip(map("/".join, MODES), zip(*families, strict=True), strict=True):
        null = fit_tail(list(draws[:sets]))
        values[mode] = {name: array.round(4).tolist() for name, array in null._asdict().items()}
        p_values = np.array([null.p_value(*each) for each in draws[sets:]])
        print(
            mode, *(f"p <= {level}: {(p_values <= level).mean():.4f}" for level in LEVELS), sep="\t"
        )
    save("null", values, f"{sets} simulated knot-free families")


if __name__ == "__main__":
    main()
