"""Simulate knot-free families, pass them through the pipeline, and fit the tail of their scores."""

import multiprocessing
import pickle
from collections.abc import Sequence
from itertools import product

import click
import numpy as np
from scipy.optimize import minimize

from rnapipe.analysis import align_set, compare_set, fold_set
from rnapipe.evidence.significance import Null, Traits, terms
from rnapipe.evidence.stage import best_consensus
from rnapipe.model.arrays import Floats
from rnapipe.settings import Settings
from rnapipe.simulate.nulls import null_family
from training.examples import CACHE
from training.store import save

MODES = list(product(("combined", "candidates"), ("redo", "keep")))
TAIL = 0.25  # the share of the scores that is fitted; the rest count only as being lower
LEVELS = (0.05, 0.01, 0.001)

Draw = tuple[float, Traits] | None  # None if the family has no knot at all


def draw(seed: int) -> list[Draw]:
    """One family's best score in each mode."""
    homologs = null_family(seed)
    foldings, draws = fold_set(homologs), []
    for strategy, alignment in MODES:
        settings = Settings(strategy=strategy, alignment=alignment)
        alignments = align_set(homologs, compare_set(homologs, foldings, settings), settings)
        best = best_consensus(alignments, foldings, strategy == "candidates")
        draws.append((best.consensus.score, best.traits) if best and best.consensus.knots else None)
    return draws


def fit_tail(draws: Sequence[Draw]) -> Null:
    """Maximum likelihood, censored below each family's own upper quantile.

    That quantile comes from the fit before, so that every kind of family has its say in the tail.
    """
    scores = np.array([each[0] for each in draws if each])
    traits = np.array([each[1] for each in draws if each])
    design = np.array([terms(Traits(*each)) for each in traits])

    def loss(coefficients: Floats, floor: Floats) -> float:
        location, log_scale = coefficients.reshape(2, -1) @ design.T
        excess = (np.maximum(scores, floor) - location) / np.exp(log_scale)
        return float(
            (np.exp(np.minimum(-excess, 50)) + (scores > floor) * (excess + log_scale)).mean()
        )

    fit = np.zeros((2, design.shape[1]))
    fit[0], fit[1, 0] = np.linalg.lstsq(design, scores)[0], np.log(scores.std())
    for _ in range(3):
        location, scale = fit[0] @ design.T, np.exp(fit[1] @ design.T)
        floor = location + scale * np.quantile((scores - location) / scale, 1 - TAIL)
        fit = minimize(loss, fit.ravel(), (floor,), "L-BFGS-B").x.reshape(2, -1)
    return Null(fit[0], fit[1], traits.min(axis=0), traits.max(axis=0))


@click.command(help=__doc__)
@click.option("--sets", default=2500, show_default=True, help="Families to fit.")
@click.option(
    "--check", default=2000, show_default=True, help="Further families to check the fit on."
)
@click.option("--reuse", is_flag=True, help="Fit the scores that the last run simulated.")
def main(sets: int, check: int, reuse: bool) -> None:
    cached = CACHE / "null.pickle"
    if not reuse:
        first = draw(0)  # compiles before the fork
        with multiprocessing.get_context("fork").Pool() as pool:
            simulated = [first, *pool.map(draw, range(1, sets + check), chunksize=4)]
        CACHE.mkdir(parents=True, exist_ok=True)
        cached.write_bytes(pickle.dumps(simulated))
    families, values = pickle.loads(cached.read_bytes()), {}
    for mode, draws in zip(map("/".join, MODES), zip(*families, strict=True), strict=True):
        null = fit_tail(draws[:sets])
        values[mode] = {name: array.round(4).tolist() for name, array in null._asdict().items()}
        p_values = np.array([null.p_value(*each) if each else 1.0 for each in draws[sets:]])
        print(
            mode, *(f"p <= {level}: {(p_values <= level).mean():.4f}" for level in LEVELS), sep="\t"
        )
    save("null", values, f"{sets} simulated knot-free families")


if __name__ == "__main__":
    main()
