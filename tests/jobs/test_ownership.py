"""A run leaves the user's files alone, and never leaves results of two runs."""

import shutil
import tarfile

import pytest

from rnapipe import RnapipeError
from rnapipe.jobs.ownership import publishing, refuse_foreign, withdraw
from tests.support import EXAMPLE, ROOT, execute, read_table, rnapipe, snakemake

GROUPS = ["tables", "report", "libraries"]


def write(path, text="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def released(tmp_path):
    """Commit 0bc8fe7's results for Corona_pk3.fa, with export_library and with their work/."""
    with tarfile.open(ROOT / "tests" / "released" / "format1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "format1"


@pytest.mark.parametrize(
    "name",
    [
        *("libraries", "sets.tsv", "run.json"),
        *("report.html", "work", "logs/read.log", "work/fold/000.shard"),
    ],
)
def test_a_file_in_the_way_stops_the_run_before_any_work(tmp_path, name):
    mine = write(tmp_path / name)
    arguments = ("run", EXAMPLE / "Ciona.fa", "-o", tmp_path, "--config", "export_library=true")
    assert f"{mine}: a run would replace this" in rnapipe(*arguments, succeeds=False)
    assert files(tmp_path) == {mine: b"mine"}


@pytest.mark.slow
def test_snakemake_stops_too_and_an_input_is_never_replaced(tmp_path):
    mine = write(tmp_path / "alignments.sto")
    printed = snakemake("-c", 1, "--config", "input=.", "outdir=.", cwd=tmp_path, succeeds=False)
    assert "alignments.sto: a run would replace this" in printed and mine.read_text() == "mine"


def test_only_what_is_on_record_is_ours(tmp_path):
    with publishing(tmp_path, "libraries") as staged:
        write(staged / "libraries" / "a.tc_lib", "ours")
        write(staged / "libraries" / "b.tc_lib", "ours")
    refuse_foreign(tmp_path, GROUPS)
    edited, added = (write(tmp_path / "libraries" / name) for name in ("b.tc_lib", "b.aln"))
    withdraw(tmp_path, "tables")
    assert len(files(tmp_path / "libraries")) == 3
    withdraw(tmp_path, "align")
    assert set(files(tmp_path / "libraries")) == {edited, added}
    added.unlink()
    with pytest.raises(RnapipeError, match=r"b\.tc_lib: .* was changed after"):
        refuse_foreign(tmp_path, GROUPS)


def test_a_users_file_in_one_of_our_folders_outlasts_any_run_or_stops_it(tmp_path):
    with publishing(tmp_path, "libraries") as staged:
        write(staged / "libraries" / "a.tc_lib", "ours")
        mine = write(tmp_path / "libraries" / "b.tc_lib")  # while the job runs
    with pytest.raises(RnapipeError, match=r"b\.tc_lib"), publishing(tmp_path, "libraries") as new:
        write(new / "libraries" / "b.tc_lib", "ours")
    assert mine.read_text() == "mine" and (tmp_path / "libraries" / "a.tc_lib").exists()


@pytest.mark.slow
def test_no_target_removes_a_users_folder_and_genomes_may_share_theirs(tmp_path):
    shutil.copy(EXAMPLE / "simulated_genomes.fa", tmp_path)
    mine = [write(tmp_path / name / "mine.pdf") for name in ("libraries", "report_figures")]
    run = ("rnapipe", "run", EXAMPLE / "Ciona.fa", "--genomes", ".", "-o", ".")
    execute(*run, "--", "libraries", cwd=tmp_path)
    assert "0 failed" in execute(*run, cwd=tmp_path)
    assert "Nothing to be done" in execute(*run, cwd=tmp_path)
    assert all(path.read_text() == "mine" for path in mine)


@pytest.mark.parametrize(
    "name", ["libraries/x.tc_lib", "report_figures/02_x.svg", "alignments.sto"]
)
def test_the_users_files_are_told_from_those_of_the_first_release(released, name):
    refuse_foreign(released, GROUPS)
    mine = write(released / name)
    with pytest.raises(RnapipeError, match=name):
        refuse_foreign(released, GROUPS, [name])
    withdraw(released, "read")
    assert [path for path in files(released) if {"work", ".rnapipe"}.isdisjoint(path.parts)] == [
        mine
    ]


@pytest.mark.slow
def test_results_of_the_first_release_open_and_a_rerun_replaces_them(released, tmp_path):
    rnapipe("draw", released, "-o", tmp_path / "knot.svg")
    message = rnapipe("run", released / "alignments.sto", "-o", released, succeeds=False)
    assert "it is the input" in message
    execute("rnapipe", "run", EXAMPLE / "Corona_pk3.fa", "-o", released, cwd=tmp_path)
    assert read_table(released / "sets.tsv")[0]["verdict"] == "covarying_knot"
    assert not (released / "libraries").exists()


@pytest.mark.slow
def test_in_the_input_folder_no_script_is_run_and_a_failure_leaves_no_old_table(tmp_path):
    def run(**options):
        return execute("rnapipe", "run", folder, "-o", folder, cwd=tmp_path, **options)

    folder = tmp_path / "mine"
    script = "open('executed', 'w').close()"
    mine = [write(folder / name, script) for name in ("random.py", "click.py", "logs/own.log")]
    shutil.copy(EXAMPLE / "Ciona.fa", folder)
    run()
    assert [row["set"] for row in read_table(folder / "sets.tsv")] == ["Ciona", "click", "random"]
    assert "Nothing to be done" in run()
    write(folder / "Ciona.fa", "spoilt")
    assert "no set could be read" in run(succeeds=False)
    assert {path.name for path in folder.glob("[!.]*")} == {
        *["Ciona.fa", "random.py", "click.py", "logs", "work"]
    }
    assert all(path.read_text() == script for path in mine)
