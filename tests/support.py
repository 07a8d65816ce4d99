"""Helpers that several test modules share."""

import csv
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from rnapipe import HomologSet, Molecule, read_sets
from rnapipe.cli import main
from rnapipe.formats.input_files import list_sources

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "rnapipe" / "data" / "example"
EXAMPLE_SETS = [each.path for each in list_sources([EXAMPLE / "samples.tsv"])][:-1]  # no genomes
SHARED = ROOT.parent / "shared" / "data"
MARKUP = "</script><script>window.hacked = 1</script><img src=x onerror='window.hacked = 1'>"

needs_shared_data = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


@contextmanager
def serving(answer, monkeypatch):
    """The URL of a server on loopback. `answer` gives a path's body; /cut ends too early."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = answer(self.path)
            self.send_response(404 if body is None else 200)
            self.send_header("Content-Length", str(len(body or b"") + self.path.endswith("/cut")))
            self.end_headers()
            self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def random_sequence(random, length, letters="ACGU"):
    return "".join(random.choice(list(letters), length))


def mutated(sequence, share, random):
    """With that share of the bases drawn anew."""
    drawn = list(random_sequence(random, len(sequence)))
    return "".join(np.where(random.random(len(sequence)) < share, drawn, list(sequence)))


def homolog_set(*sequences):
    return HomologSet("set", tuple(Molecule(s, name=f"s{n}") for n, s in enumerate(sequences)))


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_structures(name):
    return {m.name: m for m in read_sets(SHARED / "structures" / name)[0].molecules}


def execute(module, *arguments, cwd, succeeds=True):
    done = subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout
    return done.stdout


def rnapipe(*arguments, succeeds=True, stdin=None):
    """In this process. Returns what it printed: the result, or else the error."""
    done = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
    assert (done.exit_code == 0) == succeeds, done.output
    return done.stdout if succeeds else done.stderr


def snakemake(*arguments, **options):
    return execute("snakemake", "--snakefile", ROOT / "Snakefile", *arguments, **options)


def replace_folding(monkeypatch, fold):
    """In a job, by a function of the set and the settings."""
    monkeypatch.setattr(
        "rnapipe.jobs.stage_job.run_stages",
        lambda homologs, settings, _, done: done._replace(fold=fold(homologs, settings)),
    )
