"""The project's scorers, and the download of the benchmark's genomes."""

import json
import subprocess
import sys
from urllib.parse import parse_qs, urlparse

import pytest

from rnapipe import RnapipeError, Settings, read_sets
from rnapipe.formats.table import format_rows
from rnapipe.lab import ncbi
from rnapipe.lab.detection import figures, read_outcomes
from rnapipe.lab.known_knots import known_knots, score_screen
from rnapipe.lab.truth import read_truth
from rnapipe.report.tables.per_set import tabulate
from rnapipe.report.tables.writing import write_tables
from rnapipe.stages.analysis import run_stages
from rnapipe.stages.read.stage import read
from tests.support import SHARED, needs_shared_data, serving


def theirs(script, *arguments):
    command = [sys.executable, "-B", SHARED.parent / "bench" / script, *arguments]
    return json.loads(subprocess.check_output(command))


@pytest.fixture
def screen(tmp_path):
    hits = [  # the locus, its q-value, and its place in tobacco mosaic virus
        ("right", 0.01, 6238, 6259, "+"),
        ("mirror", 0.01, 6260, 6289, "-"),
        ("weak", 0.2, 6216, 6237, "+"),
        ("two", 0.05, 6292, 6394, "+"),
        ("long", 0.05, 6100, 6237, "+"),
    ]
    knots = [("set", "knot", "locus", "q_value"), *((x, 1, x, q) for x, q, *_ in hits)]
    members = [("set", "knot", "sequence", "start", "end", "strand")]
    members += [(name, 1, "NC_001367.1", *place) for name, _, *place in hits]
    (tmp_path / "pseudoknots.tsv").write_text(format_rows(knots))
    (tmp_path / "members.tsv").write_text(format_rows(members))
    return tmp_path


def test_a_known_knot_needs_a_hit_of_its_own_on_its_strand(screen):
    found, _, others = score_screen(known_knots("tobamovirus_genus"), screen)
    assert (found, others) == (["upstream_2", "trna_like_1"], ["mirror", "long"])


@needs_shared_data
def test_screens_are_scored_as_by_the_benchmark_datas_own_scorer(screen):
    found, missed, others = score_screen(known_knots("tobamovirus"), screen)
    expected = theirs("score_genomes.py", SHARED / "genomes" / "known.tsv", "tobamovirus", screen)
    assert {"found": found, "missed": missed, "others": len(others)} == expected


@needs_shared_data
def test_sets_are_scored_as_by_the_benchmark_datas_own_scorer(tmp_path):
    folder, settings = SHARED / "rfam" / "detect", Settings()
    entries = read(sorted((folder / "k3").iterdir())[::3], settings)
    sets = (tabulate(x, [run_stages(each) for each in x.content], settings) for x in entries)
    write_tables(sets, tmp_path, settings)
    ours = figures(read_outcomes(read_truth(folder / "k3.truth.tsv"), tmp_path))
    expected = theirs("score_detection.py", folder / "k3.truth.tsv", tmp_path)
    assert ours == pytest.approx({name: expected[name] for name in ours}, abs=1e-3)
    assert ours["recall"] > 0.1


@pytest.mark.parametrize("in_one_file", [True, False])
def test_genomes_are_downloaded_once_and_a_failure_is_resumed(tmp_path, monkeypatch, in_one_file):
    def answer(path):
        query = parse_qs(urlparse(path).query)
        asked.append(query["id"][0])
        assert (query["db"], query["rettype"]) == (["nuccore"], ["fasta"])
        return b"Error: try later" if len(asked) == 2 else f">{asked[-1]}\nACGT\n\n".encode()

    asked, group = [], ncbi.Group("viruses", "fasta", in_one_file, ["NC_2.1", "NC_1.1"])
    monkeypatch.setattr(ncbi, "_PAUSE", 0)
    with serving(answer, monkeypatch) as url:
        with pytest.raises(RnapipeError, match=r"no fasta record for NC_1\.1"):
            ncbi.fetched(group, tmp_path, url)
        path = ncbi.fetched(group, tmp_path, url)
        assert ncbi.fetched(group, tmp_path, url) == path
    assert [m.name for each in read_sets(path) for m in each.molecules] == group.accessions
    assert asked == ["NC_2.1", "NC_1.1", "NC_1.1"]
