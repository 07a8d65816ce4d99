import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from rnapipe import read_sets
from rnapipe.model.structure import knots
from tests.support import EXAMPLE, MARKUP, needs_program, read_table, rnapipe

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
    best, fold, second, *_ = (path.read_text() for path in sorted((tmp_path / "figures").iterdir()))
    assert svg(awkward_results, "--style", "fold") == fold
    assert svg(awkward_results) == svg(awkward_results, "--set", "=1+1", "--knot", 1) == best
    assert "<!-- =1+1, knot 1 -->" in best
    assert svg(awkward_results, "--set", MARKUP) == second and "3 sequences" in second
    assert "<script" not in second + svg(awkward_results, "--set", MARKUP, "--style", "fold")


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
        ("basepairs.tsv", "=1+1", "other", "the tables disagree"),
    ],
)
def test_damaged_results_are_refused(awkward_results, tmp_path, file, old, new, message):
    folder = shutil.copytree(awkward_results, tmp_path / "results")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    assert message in rnapipe("draw", folder, "-o", tmp_path / "x.svg", succeeds=False)


def test_a_member_is_saved_with_its_own_bases_pairs_and_positions(awkward_results, tmp_path):
    for member in read_table(awkward_results / "members.tsv")[6:9]:
        chosen = "--set", member["set"].removeprefix("'"), "--member", member["sequence"]
        rnapipe("draw", awkward_results, *chosen, "-o", tmp_path / "x.ct")
        (rna,) = read_sets(tmp_path / "x.ct")[0].molecules
        numbers = [int(x.split()[-1]) for x in (tmp_path / "x.ct").read_text().splitlines()[1:]]
        knot = rna.part(numbers.index(int(member["start"])), numbers.index(int(member["end"])) + 1)
        assert (knot.sequence, knot.to_dot_bracket()) == (member["bases"], member["structure"])
    refusal = rnapipe(
        "draw", awkward_results, "--member", "x", "-o", tmp_path / "x.ct", succeeds=False
    )
    assert "'x' is not among the members" in refusal


@needs_program("cmbuild")
@pytest.mark.parametrize("options", [[], ["--whole"]])
def test_cmbuild_takes_a_saved_hit(awkward_results, tmp_path, options):
    rnapipe("draw", awkward_results, *options, "-o", tmp_path / "hit.sto")
    subprocess.run(["cmbuild", "hit.cm", "hit.sto"], cwd=tmp_path, check=True, capture_output=True)
    rnapipe("draw", awkward_results, *options, "-o", tmp_path / "hit.dbn")
    assert knots(read_sets(tmp_path / "hit.dbn")[0].molecules[0].pairs)


def test_one_rna_is_drawn_with_its_structure_or_folded(svg, tmp_path):
    (tmp_path / "two.dbn").write_text(PAIR)
    assert "15 bases · 5 pairs -->" in svg(tmp_path / "two.dbn", "--style", "fold", "--member", "b")
    assert "minimum free energy" in svg(EXAMPLE / "Corona_pk3.fa", "--style", "fold")
    refusal = rnapipe(
        "draw", tmp_path / "two.dbn", "--whole", "-o", tmp_path / "x.svg", succeeds=False
    )
    assert "need --style fold" in refusal
