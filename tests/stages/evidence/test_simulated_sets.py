from itertools import islice

import numpy as np
import pytest

from rnapipe import Settings, analyse, read_sets
from rnapipe.columns.phylogeny import build_tree, differences
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.model.alphabet import GAP, NO_PAIR, PAIR_TYPE
from rnapipe.model.structure import nested_part
from rnapipe.stages.evidence.confirmation import confirm
from rnapipe.stages.evidence.findings import Background
from rnapipe.stages.evidence.simulated_sets import simulated_sets
from tests.support import EXAMPLE

FAMILY = simulate_family(3, length=200, depth=8, height=0.3, gc=0.65, knot=True)
NESTED = np.array(nested_part(FAMILY.pairs))
ALIGNMENT = FAMILY.homologs.alignment
TEMPLATE = Background(ALIGNMENT, NESTED, build_tree(ALIGNMENT.codes()), None)


@pytest.fixture(scope="module")
def corona():
    return read_sets(EXAMPLE / "Corona_pk3.fa")[0]


def test_mimics_keep_everything_but_the_knot():
    real = TEMPLATE.alignment.codes()
    drawn = np.array(
        [
            m.alignment.codes()
            for m in islice(simulated_sets(TEMPLATE, np.random.default_rng(0)), 30)
        ]
    )

    def pairing(pairs):
        return (PAIR_TYPE[drawn[..., pairs[:, 0]], drawn[..., pairs[:, 1]]] != NO_PAIR).mean()

    assert ((drawn == GAP) == (real == GAP)).all()
    assert np.isin(drawn, [1, 2]).mean() == pytest.approx(np.isin(real, [1, 2]).mean(), abs=0.05)
    assert np.mean([differences(each) for each in drawn], axis=0) == pytest.approx(
        differences(real), abs=0.07
    )
    constant = (real == real[0]).all(axis=0)
    still_constant = (drawn == drawn[:, :1]).all(axis=1).mean(axis=0)
    assert still_constant[constant].mean() > still_constant[~constant].mean() + 0.25
    assert pairing(NESTED) > 0.9
    assert pairing(np.array(sorted(set(FAMILY.pairs) - set(nested_part(FAMILY.pairs))))) < 0.5


def test_a_hit_that_simulated_sets_match_loses_its_verdict_early(corona):
    findings = analyse(corona)
    p_values = iter([findings.p_value, 1.0] * 50)
    refuted = confirm(findings, TEMPLATE, lambda _: next(p_values), most=100)
    assert refuted.simulated == (19, 10)
    assert (refuted.p_value, refuted.verdict()) == (10 / 19, "no_knot")


@pytest.mark.parametrize("strategy", ["combined", "candidates"])
def test_a_true_knot_is_confirmed_and_the_result_repeats(corona, strategy):
    plain, settings = (
        analyse(corona, Settings(strategy=strategy)),
        Settings(strategy=strategy, nulls=30),
    )
    confirmed = analyse(corona, settings)
    assert plain.simulated is None and confirmed.simulated.sets == 30
    assert plain.p_value <= confirmed.p_value <= 0.05
    assert confirmed == analyse(corona, settings)


def test_only_hits_are_simulated():
    homologs = read_sets(EXAMPLE / "simulated_nested_1.fa")[0]
    assert analyse(homologs, Settings(nulls=30)) == analyse(homologs)
