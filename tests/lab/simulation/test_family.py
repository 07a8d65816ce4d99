from collections import Counter

import numpy as np
import pytest

from rnapipe import read_sets
from rnapipe.columns.phylogeny import differences
from rnapipe.lab.simulation.decoys import decoy
from rnapipe.lab.simulation.example import SETS
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.lab.simulation.genomes import as_curated
from rnapipe.model.alphabet import NO_PAIR, PAIR_TYPE
from rnapipe.model.structure import knots
from tests.support import EXAMPLE


def test_the_seed_decides_the_family():
    assert simulate_family(1) == simulate_family(1) != simulate_family(2)


@pytest.mark.parametrize("knot", [False, True])
def test_the_planted_structure_is_kept(knot):
    for seed in range(10):
        family = simulate_family(seed, length=100, knot=knot)
        codes = family.homologs.alignment.codes()
        left, right = np.array(family.pairs).T
        assert bool(knots(family.pairs)) == knot
        assert (PAIR_TYPE[codes[:, left], codes[:, right]] != NO_PAIR).mean() > 0.85


def test_height_and_composition_are_followed():
    close, far = (
        simulate_family(0, 600, height=h, gc=0.7).homologs.alignment.codes() for h in (0.03, 0.4)
    )
    assert 0 < differences(close).max() < 0.1 < 0.25 < differences(far).max()
    assert np.isin(close, [1, 2]).mean() == pytest.approx(0.72, abs=0.06)


@pytest.mark.parametrize("name", SETS)
def test_the_bundled_sets_are_what_the_simulator_gives(name):
    seed, length, depth, knot = SETS[name]
    expected = simulate_family(seed, length, depth, knot=knot).homologs.molecules
    assert read_sets(EXAMPLE / f"{name}.fa")[0].molecules == expected


def test_a_decoy_keeps_its_pairs_gaps_and_bases_but_not_its_loops():
    curated = as_curated(simulate_family(1, 80, 5))
    made = decoy(curated, np.random.default_rng(0))
    assert (made.alignment.positions() == curated.alignment.positions()).all()
    for ours, theirs, pairs in zip(
        made.molecules(), curated.molecules(), curated.structures, strict=True
    ):
        assert ours != theirs
        assert (Counter(ours.sequence) - Counter(theirs.sequence)).total() <= 4  # by way of gaps
        assert all(ours.sequence[x] == theirs.sequence[x] for pair in pairs for x in pair)
