import json
import shutil
from xml.etree import ElementTree

import pytest

from tests.support import EXAMPLE, MARKUP, rnapipe

PAIR = ">a\nGGGAACCAACCCAAGG\n(((..[[..)))..]]\n>b\nGCGACCACGCAAAGG\n(((.[[.)))...]]\n"


@pytest.fixture
def svg(tmp_path):
    def svg(*arguments):
        rnapipe("draw", *arguments, "-o", tmp_path / "figure.svg")
        ElementTree.parse(tmp_path / "figure.svg")
        return (tmp_path / "figure.svg").read_text()  # each text is in a comment

    return svg


@pytest.mark.parametrize(("name", "magic"), [("x.PDF", b"%PDF"), ("x.png", b"\x89PNG")])
def test_the_name_of_the_file_chooses_the_format(awkward_results, tmp_path, name, magic):
    rnapipe("draw", awkward_results, "-o", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_a_hit_is_chosen_by_name_and_is_the_figure_of_the_report(svg, awkward_results, tmp_path):
    from rnapipe.report.page import write_report

    write_report(awkward_results, tmp_path / "report.html", tmp_path / "figures")
    best, second, _ = (path.read_text() for path in sorted((tmp_path / "figures").iterdir()))
    assert svg(awkward_results) == svg(awkward_results, "--set", MARKUP) == best
    assert "<script" not in best and "3 sequences" in best
    assert svg(awkward_results, "--set", "=1+1", "--knot", 1) == second
    assert "<!-- =1+1, knot 1 -->" in second


def test_results_without_the_later_columns_are_drawn(svg, awkward_results, tmp_path):
    folder = shutil.copytree(awkward_results, tmp_path / "results")
    lines = (folder / "pseudoknots.tsv").read_text().splitlines()
    assert lines[0].split("\t")[13:15] == ["locus", "chromosome"]
    (folder / "pseudoknots.tsv").write_text("\n".join("\t".join(x.split("\t")[:14]) for x in lines))
    record = json.loads((folder / "run.json").read_text())
    del record["versions"]
    (folder / "run.json").write_text(json.dumps(record))
    assert svg(folder) == svg(awkward_results)


def test_a_pair_is_aligned_or_drawn_as_it_was_written(svg, tmp_path):
    (tmp_path / "two.dbn").write_text(PAIR)
    assert " matched pairs · cost" in svg(tmp_path / "two.dbn")
    (tmp_path / "three.dbn").write_text(PAIR + ">c\nGGGAAACCC\n(((...)))\n")
    assert "c (above) and a (below)" in svg(tmp_path / "three.dbn", "--pair", "c", "a")
    rnapipe(
        "align",
        tmp_path / "three.dbn",
        "--scoring",
        "edit",
        "--format",
        "stockholm",
        "-o",
        tmp_path / "all.sto",
    )
    assert "<!-- 5 matched pairs -->" in svg(tmp_path / "all.sto", "--pair", "b", "a")
    error = rnapipe("draw", tmp_path / "all.sto", "-o", tmp_path / "x.svg", succeeds=False)
    assert "there are 3 alignments: choose one with --pair" in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["DIR", "--set", "absent"], "there is no knot 1 of 'absent'"),
        (["DIR", "--genome"], "no knot of these results has genome coordinates"),
        (["DIR", "-o", "x.jpg"], "must end in .svg, .pdf or .png"),
        ([EXAMPLE], "this is not a folder of results"),
        ([EXAMPLE / "Ciona.fa"], "expected two RNAs, not 3"),
        ([EXAMPLE / "Ciona.fa", "--pair", "x", "y"], "there is no RNA named 'x'"),
        ([EXAMPLE / "Ciona.fa", "--set", "x"], "need a folder of results"),
    ],
)
def test_what_cannot_be_drawn_is_explained(awkward_results, tmp_path, arguments, message):
    arguments = [awkward_results if each == "DIR" else each for each in arguments]
    assert message in rnapipe("draw", "-o", tmp_path / "x.svg", *arguments, succeeds=False)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("run.json", '"format": 1', '"format": 2', "format 2: use a later rnapipe"),
        ("basepairs.tsv", "\t1\t", "\tone\t", "a cell is missing or damaged"),
        ("basepairs.tsv", "script", "other", "the tables disagree"),
    ],
)
def test_damaged_results_are_refused(awkward_results, tmp_path, file, old, new, message):
    folder = shutil.copytree(awkward_results, tmp_path / "results")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    assert message in rnapipe("draw", folder, "-o", tmp_path / "x.svg", succeeds=False)
