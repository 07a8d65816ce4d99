import gzip
import re
import subprocess
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from rnapipe import RnapipeError, Settings, align
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.jobs.rfam_options import Options
from rnapipe.lab.measures import compalign, sum_of_pairs
from rnapipe.lab.rfam.download import download
from rnapipe.lab.rfam.experiments import align_pair
from rnapipe.lab.rfam.report import write_report
from rnapipe.lab.rfam.selection import select
from rnapipe.lab.rfam.summary import detection
from rnapipe.lab.seeds import identities
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.model.structure import knots, nested_part, wuss
from tests.pairwise.inputs import random_molecule
from tests.support import needs_program, read_table, serving, snakemake


def seed_alignment(name, seed, length, depth, knot):
    family = simulate_family(seed, length, depth, knot=knot)
    alignment = family.homologs.alignment
    return format_stockholm(alignment, wuss(family.pairs, alignment.width), {"ID": name})


SEEDS = "".join(
    [
        seed_alignment("=knot$", 1, 70, 9, True),
        seed_alignment("shallow", 2, 60, 3, True),
        seed_alignment("long", 3, 200, 6, True),
        seed_alignment("near", 4, 72, 7, False),
        seed_alignment("far", 5, 110, 7, False),
        "# STOCKHOLM 1.0\na ACGU\nb ACG\n//\n",
    ]
)


def options(**changes):
    defaults = {"max_length": 125, "set_size": 6, "samples": 2, "controls": 1, "random_seed": 1}
    return Options("", **defaults | changes)


@pytest.fixture
def seeds(tmp_path):
    (tmp_path / "Rfam.seed").write_text(SEEDS)
    return tmp_path / "Rfam.seed"


@pytest.fixture
def server(monkeypatch):
    def answer(path):
        requests.append(path)
        return None if path == "/absent" else gzip.compress(SEEDS.encode())

    requests = []
    with serving(answer, monkeypatch) as url:
        yield url, requests


def test_families_are_chosen_by_the_papers_rule(seeds):
    selection = select(seeds, options(), Settings())
    rows = {row.family: (row.use, row.message) for row in selection.families}
    assert "ragged" in rows.pop("Rfam")[1]
    assert rows == {
        "=knot$": ("knot", ""),
        "shallow": ("knot", "too few for a set"),
        "long": ("unused", "too long"),
        "near": ("control", ""),
        "far": ("unused", "enough controls"),
    }
    assert [each.label for each in selection.sets] == ["knot", "knot", "shuffled", "nested"]
    assert {len(each.molecules()) for each in selection.sets} == {6}
    assert selection == select(seeds, options(), Settings())
    assert selection.sets != select(seeds, options(random_seed=2), Settings()).sets
    assert len(select(seeds, options(max_length=250), Settings()).pairs) == 3


def test_the_pair_is_the_least_identical(seeds):
    def identity(a, b):
        same = sum(x == y != "-" for x, y in zip(a, b, strict=True))
        return same / min(len(row.replace("-", "")) for row in (a, b))

    rows = simulate_family(1, 70, 9, knot=True).homologs.alignment.rows
    pair = select(seeds, options(), Settings()).pairs[0]
    assert identity(*pair.alignment.rows) == min(identity(*two) for two in combinations(rows, 2))
    assert identities(pair.alignment)[0, 1] == pytest.approx(identity(*pair.alignment.rows))


def test_a_family_is_seen_if_the_model_was_fitted_to_it_or_its_clan(seeds):
    text = SEEDS.replace("ID =knot$", "ID =knot$\n#=GF AC RF00023")
    seeds.write_text(text.replace("ID near", "ID near\n#=GF AC RF99999\n#=GF CL CL00001"))
    families = select(seeds, options(), Settings()).families
    assert {row.family for row in families if row.seen} == {"=knot$", "near"}


def test_seeds_without_a_knot_are_refused(seeds):
    with pytest.raises(RnapipeError, match="no family has an annotated knot and at most 30 bases"):
        select(seeds, options(max_length=30), Settings())


def test_a_report_needs_no_sets(seeds, tmp_path):
    selection = select(seeds, options(set_size=50), Settings())
    write_report(selection, align_pair(selection.pairs[0]), [], Settings(), tmp_path)
    assert "No knotted family has enough members" in (tmp_path / "summary.txt").read_text()


@pytest.mark.parametrize("seed", range(20))
def test_the_nested_part_is_the_largest(seed):
    pairs = random_molecule(np.random.default_rng(seed), 18).pairs
    nested = (s for n in range(len(pairs) + 1) for s in combinations(pairs, n) if not knots(s))
    kept = nested_part(pairs)
    assert set(kept) <= set(pairs) and not knots(kept) and len(kept) == max(map(len, nested))


def test_the_two_scores_differ_in_counting_gaps():
    rows, curated = ("ACGU-", "AC-UA"), ("ACGU", "ACUA")
    assert (sum_of_pairs(rows, curated), compalign(rows, curated)) == (0.5, 0.5)
    assert (sum_of_pairs(curated, rows), compalign(curated, rows)) == (2 / 3, 0.5)


@needs_program("compalign")
@pytest.mark.parametrize("seed", range(3))
def test_compalign_is_squids(seed, tmp_path):
    homologs = simulate_family(seed, 90, 2, height=0.7).homologs
    both = {"curated": homologs.alignment.rows, "ours": align(*homologs.molecules).rows}
    for name, (a, b) in both.items():
        (tmp_path / name).write_text(f"# STOCKHOLM 1.0\n\na {a}\nb {b}\n//\n")
    printed = subprocess.check_output(["compalign", *both], cwd=tmp_path, text=True)
    theirs = float(re.search(r"identity:\s+(\S+)", printed)[1])
    assert (
        compalign(both["ours"], both["curated"]) == pytest.approx(theirs, abs=1e-4) and theirs < 1
    )


def test_recall_at_5_lets_one_control_in_twenty_through():
    controls = [("nested", p, False) for p in (0.01, 0.03, *[0.5] * 18)]
    knotted = [
        ("knot", p, right) for p, right in ((0.001, False), (0.02, True), (0.04, True), (0.2, True))
    ]
    sets = pd.DataFrame(controls + knotted, columns=["label", "p_value", "right"])
    sets = sets.assign(
        score=0, crossing_compensatory=True, crossing_f1=0, sum_of_pairs=0, seconds=0, way="x"
    )
    (row,) = detection(sets, "way", 0.05).to_dict("records")
    assert [row[key] for key in ("recall_at_5", "recall", "false_nested")] == [0.25, 0.5, 0.1]


@pytest.mark.parametrize(("path", "cause"), [("/absent", "404"), ("/cut", "bytes early")])
def test_a_failed_download_leaves_nothing(server, tmp_path, path, cause):
    with pytest.raises(RnapipeError, match=f"cannot download .*{cause}.*rfam_seeds"):
        download(server[0] + path, tmp_path / "seeds")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_workflow_downloads_once_and_agrees_with_a_local_file(server, seeds, tmp_path):
    def run(*config):
        return snakemake("rfam_benchmark", "--cores", 16, "--config", *config, cwd=tmp_path)

    (url, requests), folder = server, tmp_path / "results" / "rfam_benchmark"
    assert "Finding knots" in run(f"rfam_seeds={url}/Rfam.seed.gz")
    found = {row["strategy"]: row for row in read_table(folder / "detection.tsv")}
    assert list(found) == ["combined", "candidates"]
    assert (found["combined"]["controls"], found["combined"]["recall"]) == ("2", "1")
    assert len({row["sources"] for row in read_table(folder / "ablation.tsv")}) == 7
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in folder.glob("*.png"))
    pairs = read_table(folder / "pairs.tsv")
    assert [row["family"] for row in pairs] == ["'=knot$"] * 2 + ["shallow"] * 2

    assert "shuffled sets are the controls" in run(
        f"rfam_seeds={url}/Rfam.seed.gz", "rfam_controls=0"
    )
    assert requests == ["/Rfam.seed.gz"]
    run(f"rfam_seeds={seeds}", "rfam_set_size=8")
    assert read_table(folder / "pairs.tsv") == pairs
    assert "near" not in {row["family"] for row in read_table(folder / "sets.tsv")}
