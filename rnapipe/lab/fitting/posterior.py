"""The trees of posterior decoding, and the cross-validated accuracy of pairwise alignments."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rnapipe.lab.curated import CuratedPair
from rnapipe.lab.fitting.boosting import boosted_trees
from rnapipe.lab.fitting.draws import pairs_of
from rnapipe.lab.fitting.families import KNOTTED, NESTED, Family, in_roles
from rnapipe.lab.fitting.folds import HELD_OUT, Models, each_on_workers, with_part
from rnapipe.lab.measures import mates_in
from rnapipe.model.arrays import Bools, Floats
from rnapipe.model.forest import fitted_forest
from rnapipe.pairwise.api import align
from rnapipe.pairwise.posterior.decoding import decode
from rnapipe.pairwise.posterior.features import Optimum, candidate_matches
from rnapipe.pairwise.scoring.log_odds import default_scoring
from rnapipe.support.parameters import using

_BOOSTING = {
    "objective": "binary",
    "num_iterations": 150,
    "learning_rate": 0.12,
    "num_leaves": 32,
    "min_data_in_leaf": 300,
    "feature_fraction": 0.4,
    "max_bin": 63,
}
_FITTED_PAIRS, _JUDGED_PAIRS = {KNOTTED: 20, NESTED: 1.5}, 4  # from each family


class JudgedPair(NamedTuple):
    """Sum-of-pairs of two members of a knotted family, by a model that has not seen their clan."""

    family: str
    optimum: float
    posterior: float
    confidence: Floats  # of each match of the posterior alignment
    right: Bools  # whether the curators have that match too


class Decoders(NamedTuple):
    models: Models
    judged: list[JudgedPair]


def fit_posterior(families: Sequence[Family], models: Models, workers: int) -> Decoders:
    pairs = [
        (family.fold, pair)
        for family in in_roles(families, *_FITTED_PAIRS)
        for pair in pairs_of(family, "posterior", _FITTED_PAIRS[family.role])
    ]
    tables, labels = zip(*each_on_workers(partial(_labelled, models), pairs, workers), strict=True)
    folds = np.repeat([fold for fold, _ in pairs], [len(each) for each in labels])
    table, right = np.concatenate(tables), np.concatenate(labels)

    def trees(held: int) -> list[Any]:
        return boosted_trees(table[folds != held], right[folds != held], _BOOSTING)

    fits = dict(zip(HELD_OUT, each_on_workers(trees, HELD_OUT, workers, False), strict=True))
    models = with_part(models, "posterior", lambda held: {"trees": fits[held]})
    knotted = in_roles(families, KNOTTED)
    tests = [(x.fold, pair) for x in knotted for pair in pairs_of(x, "judged", _JUDGED_PAIRS)]
    return Decoders(models, list(each_on_workers(partial(_judged, models), tests, workers)))


def _optimum(pair: CuratedPair) -> Optimum:
    found = align(pair.a, pair.b)
    arcs = np.array(found.matched_arcs, int).reshape(-1, 2, 2)
    return Optimum((pair.a, pair.b), found.matches(), arcs)


def _labelled(models: Models, task: tuple[int, CuratedPair]) -> tuple[Floats, Bools]:
    fold, pair = task
    with using(models[fold]):
        cells, features = candidate_matches(_optimum(pair), default_scoring())
    return features.astype(np.float32), mates_in(*pair.rows)[cells[:, 0]] == cells[:, 1]


def _judged(models: Models, task: tuple[int, CuratedPair]) -> JudgedPair:
    fold, pair = task
    with using(models[fold]):
        true, optimum = mates_in(*pair.rows), _optimum(pair)
        mates, probabilities = decode(optimum, default_scoring(), fitted_forest("posterior"))
    matched, curated = np.flatnonzero(mates >= 0), max((true >= 0).sum(), 1)
    right = true[matched] == mates[matched]
    agreed = (true[optimum.matches[:, 0]] == optimum.matches[:, 1]).sum()
    confidence = probabilities[matched, mates[matched]]
    return JudgedPair(pair.family, agreed / curated, right.sum() / curated, confidence, right)
