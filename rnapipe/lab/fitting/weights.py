"""The four sets of weights that align sequences and propose knots, and what each is fitted for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import expit

from rnapipe.columns.column_pairs import ANY_KNOT, measure_pairs
from rnapipe.columns.covariation import log_likelihood_ratios
from rnapipe.columns.score_weights import EvidenceModel
from rnapipe.lab.curated import CuratedPair, CuratedSet
from rnapipe.lab.fitting.draws import LONG, Sampler, pairs_of
from rnapipe.lab.fitting.families import KNOTTED, NESTED, Family, in_roles
from rnapipe.lab.fitting.folds import Models, each_on_workers, with_part
from rnapipe.lab.fitting.response import Response, best_weights, probe
from rnapipe.lab.fitting.starts import STARTS
from rnapipe.lab.measures import crossing, f1, has_knot, sum_of_pairs
from rnapipe.model.structure import cross
from rnapipe.pairwise.api import align
from rnapipe.pairwise.scoring.log_odds import LogOddsCosts
from rnapipe.pairwise.scoring.substitution import default_substitution
from rnapipe.stages.analysis import run_stages
from rnapipe.stages.evidence.crossing_helices import find_crossings, search_space
from rnapipe.stages.fold.folding import fold_molecule
from rnapipe.support.parameters import Values, model_in_use, using
from rnapipe.support.settings import DEFAULTS

Measure = Callable[[Values], float]  # the accuracy on one example, with these weights

_BUDGET = 20_000_000  # of the exact aligner; a fit needs no proofs
_TRIALS = {"pairwise": 6, "predicted": 5, "matching": 4, "evidence": 12}  # pairs, for each example
_SOFTNESS = 3.0  # nats of gain over which a call goes from unlikely to likely


def fit_weights(part: str, families: Sequence[Family], models: Models, workers: int) -> Models:
    """The knotted families count as much as the nested ones together."""
    usable = in_roles(families, KNOTTED, NESTED)
    responses = each_on_workers(partial(_response, part, models), usable, workers)
    measured = [(family, x) for family, x in zip(usable, responses, strict=True) if x]

    def weights(held: int) -> Values:
        seen = [(family.role, x) for family, x in measured if family.fold != held]
        if not seen:
            return models[held][part]
        roles, own = zip(*seen, strict=True)
        return best_weights(own, [1 / roles.count(role) for role in roles], STARTS[part])

    return with_part(models, part, weights)


def _response(part: str, models: Models, family: Family) -> Response | None:
    random = family.random(f"{part} offsets")
    with using(models[family.fold]):
        found = [probe(x, STARTS[part], _TRIALS[part], random) for x in _MEASURES[part](family)]
    return Response(*np.mean(found, axis=0)) if found else None


def _pairwise(family: Family) -> Iterator[Measure]:
    """Sum-of-pairs of two members with their curated structures."""
    pairs = pairs_of(family, "pairwise", 6 if family.role == KNOTTED else 0.15)
    return (partial(_aligned_as_curated, pair) for pair in pairs)


def _predicted(family: Family) -> Iterator[Measure]:
    """Sum-of-pairs of two members with their predicted structures."""
    count = (3 if family.role == KNOTTED else 0.4) * (family.length <= LONG)
    for pair in pairs_of(family, "predicted", count):
        bare = (replace(molecule, pairs=()) for molecule in (pair.a, pair.b))
        a, b = (fold_molecule(molecule, DEFAULTS).structure for molecule in bare)
        yield partial(_aligned_as_curated, pair._replace(a=a, b=b))


def _aligned_as_curated(pair: CuratedPair, weights: Values) -> float:
    scoring = LogOddsCosts(default_substitution(), **weights)
    return sum_of_pairs(align(pair.a, pair.b, scoring=scoring, budget=_BUDGET).rows, pair.rows)


def _matching(family: Family) -> Iterator[Measure]:
    """Sum-of-pairs of the multiple alignment of a few members."""
    count = (4 if family.role == KNOTTED else 0.25) * (family.length <= LONG)
    return map(_multiple_alignment, Sampler(family, "matching").mixed("set", count, (3, 4)))


def _multiple_alignment(curated: CuratedSet) -> Measure:
    homologs = curated.unaligned()
    folded = run_stages(homologs, stages=["fold"])

    def measure(weights: Values) -> float:
        with using(model_in_use().with_parts(matching=weights)):
            done = run_stages(homologs, DEFAULTS, ("align", "consensus"), folded)
        return sum_of_pairs(done.consensus.alignments[0].rows, curated.alignment.rows)

    return measure


def _evidence(family: Family) -> Iterator[Measure]:
    count = (6 if family.role == KNOTTED else 0.3) * (family.length <= LONG)
    return map(_best_candidate, Sampler(family, "evidence").mixed("set", count, (3, 6, 6, 12)))


def _best_candidate(curated: CuratedSet) -> Measure:
    """How good the candidate of the highest gain is, in rnapipe's own alignment of the set.

    The measure is the F1 of all pairs, which steadies it, and half that of the crossing pairs. A
    gain above `crossing` adds 1 if the knot is right, and takes 2 away in a nested family.
    """
    results = run_stages(curated.unaligned(), stages=("fold", "align", "consensus"))
    (alignment,), foldings = results.consensus.alignments, results.fold
    core = alignment.rows_of([folding.structure.name for folding in foldings])
    measured = measure_pairs(core, [folding.views for folding in foldings])
    positions = alignment.positions()[:, measured.columns].tolist()
    rows = [(at, set(x), crossing(x)) for at, x in zip(positions, curated.structures, strict=True)]

    def measure(weights: Values) -> float:
        model = EvidenceModel(**weights)
        ratios = log_likelihood_ratios(measured.codes, measured.pairs, measured.tree, model)
        candidates, rival = find_crossings(search_space(measured, ratios, model, ANY_KNOT), 3)
        whole, knot, called = measured.pairs[rival.pairs].tolist(), [], 0.0
        if best := max(candidates, key=lambda each: each.gain, default=None):
            called = float(expit((best.gain - model.crossing) / _SOFTNESS))
            if curated.label == "knot":
                helix, around = (measured.pairs[x].tolist() for x in (best.helix, best.around))
                whole, knot = helix + around, helix + [p for p in around if cross(helix[0], p)]
        scores = []
        for at, true, true_crossing in rows:
            own, own_knot = ({(at[i], at[j]) for i, j in pairs} for pairs in (whole, knot))
            accuracy = f1(own, true) + f1(own_knot, true_crossing) / 2
            scores.append((accuracy, has_knot(own_knot & true)))
        accuracy, right = np.mean(scores, axis=0)
        return float(accuracy + called * (right >= 0.5 if curated.label == "knot" else -2))

    return measure


_MEASURES: dict[str, Callable[[Family], Iterator[Measure]]] = {
    "pairwise": _pairwise,
    "predicted": _predicted,
    "matching": _matching,
    "evidence": _evidence,
}
