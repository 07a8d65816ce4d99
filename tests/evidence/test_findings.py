import numpy as np
import pytest

from benchmarks.truth import has_knot
from rnapipe import HomologSet, Molecule, Settings, analyse, read_sets
from rnapipe.evidence.significance import Null, Traits
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.structure import knot_type, parse_brackets
from rnapipe.simulate.family import simulate_family
from tests.support import EXAMPLE, homolog_set

H_TYPE = "..((((((...[[[[[[))))))......]]]]]].."
KISSING = "..(((((((..[[[[[[.)))))))....(((((((.]]]]]]..))))))).."
LONG_RANGE = "..(((((((..[[[[[[[..)))))))" + "." * 110 + "]]]]]]].."
MODES = [
    Settings(strategy=s, alignment=a) for s in ("combined", "candidates") for a in ("redo", "keep")
]


def pairs_of(member):
    return {(i + member.start, j + member.start) for i, j in parse_brackets(member.structure)}


def covarying(structure, depth=8):
    """Sequences that differ at a quarter of their sites and all form the structure."""
    random = np.random.default_rng(1)
    pairs = parse_brackets(structure)

    def draw():
        bases = random.choice(list("ACGU"), len(structure), p=[0.6, 0.15, 0.1, 0.15])
        for pair in pairs:
            bases[list(pair)] = list(random.choice(["GC", "CG", "GC", "CG", "AU", "UA"]))
        return bases

    ancestor, sequences = draw(), []
    for _ in range(depth):
        changed = random.random(len(structure)) < 0.25
        for i, j in pairs:
            changed[j] = changed[i]
        sequences.append("".join(np.where(changed, draw(), ancestor)))
    return homolog_set(*sequences)


@pytest.mark.parametrize(
    ("structure", "types"),
    [
        (H_TYPE, ["H-type"]),
        (KISSING, ["kissing-loops"]),
        (LONG_RANGE, ["long-range"]),
        (H_TYPE + KISSING, ["H-type", "kissing-loops"]),
    ],
    ids=["H-type", "kissing", "long-range", "two knots"],
)
def test_each_kind_of_knot_is_found(structure, types):
    findings = analyse(covarying(structure))
    assert sorted(knot.type for knot in findings.knots) == types
    assert findings.verdict() == "covarying_knot"
    assert [knot.score for knot in findings.knots] == sorted(
        (k.score for k in findings.knots), reverse=True
    )
    for knot in findings.knots:
        assert has_knot(pairs_of(knot.members[0]) & set(parse_brackets(structure)))
        assert knot.p_value < 0.01


def test_a_nested_family_has_no_knot():
    assert analyse(covarying("..((((((....))))))...((((((.....))))))..")).verdict() == "no_knot"


@pytest.mark.parametrize("settings", MODES, ids=lambda s: f"{s.strategy}-{s.alignment}")
def test_every_mode_finds_a_planted_knot(settings):
    molecules = covarying(H_TYPE).molecules
    gapless = MultipleAlignment.from_positions(
        molecules, np.tile(np.arange(len(H_TYPE)), (8, 1)), [0] * 8
    )
    findings = analyse(HomologSet("planted", molecules, gapless), settings)
    assert findings.p_value < 0.05
    for member in findings.knots[0].members:
        assert has_knot(pairs_of(member) & set(parse_brackets(H_TYPE)))


def test_a_kept_alignment_is_not_touched():
    homologs = simulate_family(seed=1, length=70, depth=6, knot=True).homologs
    assert analyse(homologs, Settings(alignment="keep")).alignment == homologs.alignment
    assert analyse(homologs).alignment != homologs.alignment


@pytest.mark.parametrize("strategy", ["combined", "candidates"])
def test_both_strategies_find_the_corona_knot(strategy):
    (homologs,) = read_sets(EXAMPLE / "Corona_pk3.fa")
    best = analyse(homologs, Settings(strategy=strategy)).knots[0]
    assert best.p_value < 0.05 and best.crossing_compensatory
    for member, molecule in zip(best.members, homologs.molecules, strict=True):
        assert (member.sequence, member.start) == (molecule.name, 0)
        # Fig. 6a: the first base opens one stem, and the last base closes the other.
        assert (member.structure[0], member.structure[-1]) == ("(", "]")
        assert member.stop == len(molecule) and member.structure.count("[") >= 8


def test_near_identical_sequences_cannot_give_a_covarying_knot():
    knot, hairpin = "AGGCGCAACUGGCGCGCCAAAAAGCCAGA", "AAGGGGCGCGAAAGCGCCCCAAAAAAAAA"
    assert analyse(homolog_set(knot, knot[:-1] + "C")).verdict() == "conserved_knot"
    assert analyse(homolog_set(hairpin, hairpin[:-1] + "C")).verdict() == "too_little_variation"


@pytest.mark.parametrize("settings", MODES, ids=lambda s: f"{s.strategy}-{s.alignment}")
def test_sequences_that_cannot_pair_are_an_ordinary_result(settings):
    findings = analyse(homolog_set("A" * 30, "AC" * 15, "AAC" * 9 + "NN"), settings)
    assert (findings.knots, findings.pairs, findings.p_value) == ((), (), 1)


def test_reasons_to_doubt_the_p_value_are_noted():
    homologs = covarying(H_TYPE)
    assert analyse(homologs).notes == ()
    assert "default threshold" in analyse(homologs, Settings(threshold=0.2)).notes[0]
    assert "no alignment to keep" in analyse(homologs, Settings(alignment="keep")).notes[0]
    given = tuple(Molecule.from_dot_bracket(m.sequence, H_TYPE, m.name) for m in homologs.molecules)
    assert "structures given" in analyse(HomologSet("given", given)).notes[0]


def test_p_values_fall_with_the_score_and_rise_with_the_length():
    null, traits = Null.shipped("combined", kept=False), Traits(100, 6, 1.0, 0.5)
    p_values = [null.p_value(score, traits) for score in (-1e6, 0, 5, 10, 1e6)]
    assert p_values[0] == 1 and p_values[-1] > 0 and (np.diff(p_values) < 0).all()
    longer = traits._replace(length=900)
    assert null.p_value(5, longer) > null.p_value(5, traits)
    assert (null.outside(traits), null.outside(longer)) == ([], ["length"])


def test_knot_free_families_are_rarely_called():
    families = (simulate_family(10**6 + seed, length=60, depth=4) for seed in range(100))
    p_values = np.array([analyse(family.homologs).p_value for family in families])
    assert (p_values <= 0.05).sum() <= 11  # the binomial's 99.5th percentile
    assert (p_values <= 0.25).sum() >= 10


def test_other_shapes_are_complex():
    assert knot_type(parse_brackets("(([[{{))]]}}"), 12) == "complex"
