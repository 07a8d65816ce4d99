"""A tiny fit on simulated families, and the models that it gives."""

import json
import shutil

import pytest

from rnapipe import RnapipeError, Settings, analyse, read_sets
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.jobs.fit_plan import FOLDS, FitOptions
from rnapipe.jobs.plan import Plan
from rnapipe.lab.fitting.families import choose_families
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.model.structure import wuss
from rnapipe.support.parameters import SHIPPED, load_model, shipped_model
from tests.support import EXAMPLE, execute, read_table, snakemake

CLANS = 12  # of one knotted and one nested family each


def seed_alignment(number, knot, **features):
    family = simulate_family(number, 48, 7, knot=knot)
    alignment = family.homologs.alignment
    names = {"ID": f"family{number}", "AC": f"RF{number:05d}"}
    return format_stockholm(alignment, wuss(family.pairs, alignment.width), names | features)


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "Rfam.seed"
    texts = [seed_alignment(n, n % 2, CL=f"CL{n // 2:05d}") for n in range(2 * CLANS)]
    texts += [seed_alignment(90, False, TP="Cis-reg; riboswitch;")]
    texts += [seed_alignment(91, False, CC="It may form a pseudoknot.")]
    texts += [seed_alignment(92, False, TP="Gene; miRNA;")]
    path.write_text("".join(texts))
    return path


def fit(seeds, *more):
    config = (f"rfam_seeds={seeds}", "fit_effort=0.3", "shards=1")
    return snakemake("fit", "--cores", 2, *more, "--config", *config, cwd=seeds.parent)


@pytest.fixture(scope="module")
def fitted(seeds):
    assert "Cross-validated by clan" in fit(seeds)
    return seeds.parent / "results" / "fit"


def test_families_that_may_hide_a_knot_are_no_negatives(seeds):
    roles = [each.role for each in choose_families(seeds, FitOptions("", 1, 1))]
    assert roles == [*["nested", "knotted"] * CLANS, "doubtful", "doubtful", "hairpin"]


def test_a_listed_family_that_the_seeds_lack_is_named(seeds, tmp_path):
    (tmp_path / "list").write_text("RF00001\nRF07777\n")
    with pytest.raises(RnapipeError, match="lacks 1 of the families of fit_families: RF07777"):
        choose_families(seeds, FitOptions(str(tmp_path / "list"), 1, 1))


@pytest.mark.slow
def test_a_fit_keeps_its_clans_apart_and_its_model_can_be_used(seeds, fitted, tmp_path):
    judged = read_table(fitted / "sets.tsv")
    for fold in range(FOLDS):
        trained = {row["clan"] for row in read_table(fitted / "folds" / str(fold) / "families.tsv")}
        held_out = {row["clan"] for row in judged if row["fold"] == str(fold)}
        assert trained and trained.isdisjoint(held_out)
    assert len({row["fold"] for row in judged}) >= 4
    assert [row["share"] for row in read_table(fitted / "learning_curve.tsv")][:2] == [
        "0.25",
        "0.5",
    ]
    assert "Nothing to be done" in fit(seeds)

    digests, p_values = [], []
    for config in ((), ("--config", f"model={fitted}")):
        execute("rnapipe", "run", EXAMPLE / "Corona_pk3.fa", "-o", "out", *config, cwd=tmp_path)
        digests.append(json.loads((tmp_path / "out" / "run.json").read_text())["model"])
        p_values.append(float(read_table(tmp_path / "out" / "sets.tsv")[0]["p_value"]))
    assert digests == [shipped_model().digest, load_model(str(fitted)).digest]
    own = analyse(read_sets(EXAMPLE / "Corona_pk3.fa")[0], Settings(model=str(fitted))).p_value
    assert p_values[0] != p_values[1] == pytest.approx(own, rel=1e-3)


@pytest.fixture
def model(tmp_path):
    return shutil.copytree(SHIPPED, tmp_path / "model")


def test_a_model_with_other_features_is_refused_by_name(model):
    path = model / "classifier.json"
    path.write_text(path.read_text().replace('"loops A"', '"loops Z"'))
    with pytest.raises(RnapipeError, match=r"lacks feature 'loops A'.* no feature 'loops Z'"):
        Plan.from_config({"model": str(model)})
    path.unlink()
    with pytest.raises(RnapipeError, match=r"it has no classifier\.json"):
        load_model(str(model))


def test_a_model_that_changes_in_its_folder_makes_the_results_stale(model):
    before = Plan.from_config({"model": str(model)}).fingerprint("fold")
    stored = json.loads((model / "strand.json").read_text())
    stored["values"]["knot"] += 1
    (model / "strand.json").write_text(json.dumps(stored))
    assert Plan.from_config({"model": str(model)}).fingerprint("fold") != before
