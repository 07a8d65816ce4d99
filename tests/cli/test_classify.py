import csv
import io

from click.testing import CliRunner

from rnapipe.cli import main

HARD = "([{)<]A}>a"
RNAS = f""">=knot
GGACCACCAGG
((.[[.)).]]
>bare
GGGGGAAAACCCCCCAAGGGGGAAACCCC
>hard
AAAAAAAAAA
{HARD}
"""


def classify(tmp_path, *options):
    (tmp_path / "rnas.dbn").write_text(RNAS)
    return CliRunner().invoke(main, ["classify", str(tmp_path / "rnas.dbn"), *options])


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout), delimiter="\t"))


def test_each_structure_gets_a_row(tmp_path):
    knot, bare, hard = table(classify(tmp_path))
    assert (
        " ".join(knot.values()) == "'=knot 11 4 CROSSING 5 1 2 true true true true true true H-type"
    )
    assert (bare["level"], bare["type"]) == ("PLAIN", "")
    assert (hard["R&E"], hard["decomposable"]) == ("false", "false")


def test_folding_and_further_generators(tmp_path):
    _, bare, hard = table(classify(tmp_path, "--fold", "--decomposition", "--generator", HARD))
    assert (bare["level"], bare["k"], bare["decomposition"]) == ("UNLIMITED", "", "")
    assert hard["decomposition"] == f'"{HARD}"(id1, id1, id1, id1, id1)'


def test_a_wrong_generator_is_named(tmp_path):
    result = classify(tmp_path, "--generator", "(()")
    assert result.exit_code == 1 and "'(()': '(' at position 1 is never closed" in result.stderr
