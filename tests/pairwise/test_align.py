from functools import partial
from itertools import combinations

import numpy as np
import pytest

from rnapipe import EditCosts, Molecule, RnapipeError, align
from rnapipe.pairwise.grid import full_band
from rnapipe.pairwise.jiang import nested_optimum
from rnapipe.pairwise.scoring import default_scoring
from tests.reference.alignment import edit_cost, optimum, problem_cost
from tests.support import SHARED, needs_shared_data, random_sequence, read_structures, read_table


def random_molecule(random, length):
    ends = random.permutation(length)[: 2 * random.integers(length // 4, length // 2 + 1)]
    return Molecule(random_sequence(random, length), np.sort(ends.reshape(-1, 2)).tolist())


def random_ensemble(random, length):
    pairs = [pair for pair in combinations(range(length), 2) if random.random() < 3 / length]
    return Molecule(random_sequence(random, length), pairs, "", random.uniform(0.1, 1, len(pairs)))


def random_costs(random):
    weights = random.uniform(0, 3, 6) * (random.random(6) < 0.85) * [1, 1, 1, 2, 2, 1]
    return EditCosts(*weights.round(random.choice([0, 1, 8])).tolist())


def matches_of(result):
    return [tuple(match) for match in result.matches().tolist()]


@pytest.mark.parametrize("method", ["auto", "jiang"])
@pytest.mark.parametrize("seed", range(60))
def test_edit_costs_agree_with_brute_force(seed, method):
    random = np.random.default_rng(seed)
    a, b = (random_molecule(random, random.integers(4, 8)) for _ in range(2))
    costs = random_costs(random)
    result = align(a, b, method, costs)
    assert result.optimal
    assert result.cost == pytest.approx(
        optimum(a, b, method == "jiang", partial(edit_cost, a, b, w=costs)), abs=1e-5
    )


@pytest.mark.parametrize("kinds", ["mm", "me", "ee"])
@pytest.mark.parametrize("seed", range(25))
def test_default_scoring_and_alternative_pairs_agree_with_brute_force(seed, kinds):
    random = np.random.default_rng(seed)
    make = {"m": random_molecule, "e": random_ensemble}
    a, b = (make[kind](random, random.integers(4, 7)) for kind in kinds)
    cost = partial(problem_cost, default_scoring().problem(a, b))
    result = align(a, b)
    assert result.optimal
    assert result.cost == pytest.approx(optimum(a, b, kinds == "ee", cost))
    assert result.cost == pytest.approx(cost(matches_of(result), result.matched_arcs))


@pytest.mark.parametrize("seed", range(12))
def test_branching_closes_the_gap_on_tangled_structures(seed):
    random = np.random.default_rng(seed)
    a, b = (
        Molecule("A" * n, np.sort(random.permutation(n).reshape(-1, 2)).tolist()) for n in (8, 10)
    )
    costs = EditCosts(w_b=3, w_r=2.2)
    assert align(a, b, scoring=costs).cost == pytest.approx(
        optimum(a, b, False, partial(edit_cost, a, b, w=costs))
    )


@pytest.mark.parametrize("method", ["auto", "jiang"])
@pytest.mark.parametrize("seed", range(15))
def test_rescoring_gives_the_cost_and_swapping_changes_nothing(seed, method):
    random = np.random.default_rng(seed)
    a, b = (random_molecule(random, random.integers(15, 30)) for _ in range(2))
    costs = random_costs(random)
    result, swapped = align(a, b, method, costs), align(b, a, method, costs)
    assert [row.replace("-", "") for row in result.rows] == [a.sequence, b.sequence]
    assert edit_cost(a, b, matches_of(result), result.matched_arcs, costs) == pytest.approx(
        result.cost, abs=1e-5
    )
    assert (swapped.cost, swapped.rows[::-1]) == (result.cost, result.rows)


@pytest.mark.parametrize("seed", range(15))
def test_pruning_keeps_the_nested_optimum(seed):
    random = np.random.default_rng(seed)
    a, b = (random_ensemble(random, random.integers(25, 45)) for _ in range(2))
    problem = default_scoring().problem(a, b)
    _, unpruned = nested_optimum(problem.steps, problem.arcs, full_band(len(a), len(b)))
    assert align(a, b, "jiang").cost == pytest.approx(unpruned + problem.offset)


def test_a_small_budget_gives_an_honest_gap():
    random = np.random.default_rng(3)
    a, b = (
        Molecule("A" * 24, np.sort(random.permutation(24).reshape(-1, 2)).tolist())
        for _ in range(2)
    )
    hurried, proved = (align(a, b, scoring=EditCosts(), budget=budget) for budget in (0, 10**9))
    assert proved.optimal and not hurried.optimal
    assert -np.inf < hurried.lower_bound < proved.cost <= hurried.cost


@pytest.mark.parametrize("scoring", [None, EditCosts()])
def test_a_molecule_is_at_no_distance_from_itself(scoring):
    a = Molecule.from_dot_bracket("GGGAACCAACCCNAGG", "(((..[[..)))..]]")
    result = align(a, a, scoring=scoring)
    assert (result.cost, result.rows, len(result.matched_arcs)) == (0, (a.sequence,) * 2, 5)


def test_an_empty_molecule_aligns_to_gaps():
    result = align(Molecule(""), Molecule("ACG"), scoring=EditCosts())
    assert (result.cost, result.rows) == (6, ("---", "ACG"))


def test_wrong_arguments_are_named():
    with pytest.raises(RnapipeError, match="unknown method 'fast'"):
        align(Molecule("A"), Molecule("A"), "fast")
    with pytest.raises(RnapipeError, match="w_b must be finite and not negative"):
        EditCosts(w_b=-1)


@needs_shared_data
def test_costs_agree_with_an_integer_programme():
    rows = read_table(SHARED / "structures" / "optimal_costs.tsv")
    files = {name: read_structures(name) for name in {row["file"] for row in rows}}
    proved = 0
    for row in rows:
        result = align(
            *(files[row["file"]][row[side]] for side in "ab"), scoring=EditCosts(), budget=10**7
        )
        assert result.lower_bound - 1e-6 <= float(row["cost"]) <= result.cost + 1e-6
        proved += result.optimal
    assert proved >= len(rows) / 2
