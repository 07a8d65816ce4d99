import numpy as np
import pytest

from rnapipe import HomologSet, Settings
from rnapipe.columns.column_pairs import ANY_KNOT
from rnapipe.model.forest import Forest
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.stages.analysis import run_stages
from rnapipe.stages.evidence.classifier import THEMES
from rnapipe.stages.evidence.features import FEATURES
from rnapipe.stages.evidence.searches import KnotSearch
from rnapipe.support.parameters import fitted
from tests.support import homolog_set

TREES = fitted("classifier")["trees"]
NAMES = [feature.name for feature in FEATURES]


def walk(tree, row):
    return walk(tree[3 + (row[tree[1]] > tree[2])], row) if isinstance(tree, list) else tree


@pytest.fixture(scope="module")
def table():
    return np.random.default_rng(0).lognormal(-0.5, 1.5, (20, len(FEATURES)))


def test_the_shipped_trees_were_fitted_to_these_features():
    assert fitted("classifier")["features"] == NAMES
    assert {feature.theme for feature in FEATURES} == {"", *THEMES}


def test_scores_are_those_of_walking_each_tree_and_the_moves_add_up(table):
    scores, moves = Forest.of(TREES).scores(table)
    assert scores == pytest.approx(
        [sum(walk(tree, row.tolist()) for tree in TREES) for row in table]
    )
    assert np.ptp(scores - moves.sum(axis=1)) < 1e-9 < np.ptp(scores)


def test_no_feature_moves_the_score_against_its_direction(table):
    forest = Forest.of(TREES)
    for column, feature in enumerate(FEATURES):
        more = table + (np.arange(len(FEATURES)) == column)
        assert (
            feature.direction * (forest.scores(more)[0] - forest.scores(table)[0]) > -1e-3
        ).all()


def test_the_features_of_a_plain_knot():
    rows = ("GGCGCAAGUCCAGCGCCAAAAAAGGAC", "GGAGCAAGUGCAGCUCCAAAAAAGCAC")
    #        (((((..[[[[.)))))......]]]]
    molecules = homolog_set(*rows).molecules[::-1]
    alignment = MultipleAlignment(("s1", "s0"), rows[::-1], (0, 0))
    foldings = run_stages(HomologSet("set", molecules, alignment), Settings(), ["fold"]).fold
    search = KnotSearch(alignment, foldings, ANY_KNOT)
    described = (dict(zip(NAMES, row, strict=True)) for row in search.candidates.features)
    found = next(each for each in described if (each["helix pairs"], each["stem pairs"]) == (4, 5))
    expected = {"span": 27, "first loop": 2, "middle loop": 1, "last loop": 6, "loops A": 1}
    expected |= {"helix GC": 0.75, "stem GC": 0.9, "helix compensated": 0.5**0.5, "helix first": 0}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
