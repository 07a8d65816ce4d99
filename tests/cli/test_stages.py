import csv
import subprocess
from io import StringIO

import pytest
from Bio import AlignIO

from rnapipe import KnotFolder, Settings, analyse, fold_set, read_sets
from tests.support import EXAMPLE, needs_program, rnapipe

CORONA = EXAMPLE / "Corona_pk3.fa"


def table(text):
    return list(csv.DictReader(StringIO(text), delimiter="\t"))


def test_fold_writes_what_the_other_commands_read(tmp_path):
    rnapipe("fold", CORONA, "-o", tmp_path / "folded.dbn")
    for rna in read_sets(tmp_path / "folded.dbn")[0].molecules:
        assert rna.pairs == KnotFolder(rna.sequence).minimum_free_energy().pairs
    assert "H-type" in rnapipe("classify", "-", stdin=rnapipe("fold", CORONA))


def test_fold_lists_what_the_workflow_goes_on_with():
    foldings = fold_set(read_sets(CORONA)[0], Settings(threshold=0.3, local_knots=2))
    config = ("--config", "threshold=0.3", "local_knots=2")
    pairs = table(rnapipe("fold", CORONA, "--format", "pairs", *config))
    assert [(int(row["i"]) - 1, int(row["j"]) - 1) for row in pairs] == [
        pair for folding in foldings for pair in folding.structure.pairs
    ]
    knots = table(rnapipe("fold", CORONA, "--format", "knots", *config))
    assert [float(row["energy"]) for row in knots] == [k.energy for f in foldings for k in f.knots]


@pytest.mark.parametrize("layout", ["stockholm", "fasta"])
def test_msa_and_then_evidence_score_as_the_whole_analysis(layout):
    findings, aligned = analyse(read_sets(CORONA)[0]), rnapipe("msa", CORONA, "--format", layout)
    rows = AlignIO.read(StringIO(aligned), layout)
    assert tuple(str(row.seq) for row in rows) == findings.alignment.rows
    (knot,) = table(rnapipe("evidence", "-", stdin=aligned))
    assert float(knot["score"]) == round(findings.knots[0].score, 2)
    pairs = table(rnapipe("evidence", "-", "--format", "basepairs", stdin=aligned))
    assert len(pairs) == len(findings.pairs)


@needs_program("cmbuild")
def test_infernal_reads_the_alignments_of_awkward_names(awkward_results, tmp_path):
    command = ["cmbuild", tmp_path / "all.cm", awkward_results / "alignments.sto"]
    subprocess.run(command, check=True, capture_output=True)
    assert "NAME     =1+1" in (tmp_path / "all.cm").read_text()


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        (
            ["evidence", "-"],
            f">a\n{'ACGU' * 9}\n>b\n{'ACGU' * 8}",
            "stdin, line 3: the alignment is ragged",
        ),
        (["msa", "-"], ">a\n" + "ACGU" * 9, "skipped: only one sequence"),
        (["msa", "-"], ">a\nMKLF\n", "stdin, line 2: in sequence 'a'"),
        (["msa", EXAMPLE, "--format", "fasta"], None, "FASTA cannot hold several alignments"),
        (["fold", "-"], ">a\n" + "A" * 1001, "too long: 'a' has 1001 bases"),
        (["fold", CORONA, "--config", "treshold=1"], None, "did you mean 'threshold'"),
    ],
)
def test_a_stage_says_what_is_wrong_and_writes_nothing(tmp_path, arguments, stdin, message):
    assert message in rnapipe(*arguments, "-o", tmp_path / "out", succeeds=False, stdin=stdin)
    assert not list(tmp_path.iterdir())
