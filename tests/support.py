"""Helpers that several test modules share."""

import csv
import shutil
from pathlib import Path

import pytest

from rnapipe import HomologSet, Molecule

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "rnapipe" / "data" / "example"
SHARED = ROOT.parent / "shared" / "data"

needs_shared_data = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


def random_sequence(random, length, letters="ACGU"):
    return "".join(random.choice(list(letters), length))


def homolog_set(*sequences):
    return HomologSet("set", tuple(Molecule(s, name=f"s{n}") for n, s in enumerate(sequences)))


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_structures(name):
    lines = (SHARED / "structures" / name).read_text().split("\n")
    entries = zip(lines[::3], lines[1::3], lines[2::3], strict=False)
    return {h[1:].split()[0]: Molecule.from_dot_bracket(s, brackets) for h, s, brackets in entries}


def has_knot(pairs):
    """Whether two stacked pairs cross two other stacked pairs."""
    stacks = [(i, j) for i, j in pairs if (i + 1, j - 1) in pairs]
    return any(i < k < j < l for i, j in stacks for k, l in stacks)
