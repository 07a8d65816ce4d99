"""Reading the benchmark data's sets and pairs, with Rfam's answers."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import parse_brackets
from rnapipe.rfam.curated import CuratedSet


def read_truth(path: Path) -> list[CuratedSet]:
    """A table with the columns set, label, family, sequence, structure and row."""
    return [
        CuratedSet(
            str(name),
            rows["label"].iloc[0],
            rows["family"].iloc[0],
            MultipleAlignment(tuple(rows["sequence"]), tuple(rows["row"]), (0,) * len(rows)),
            tuple(frozenset(parse_brackets(structure)) for structure in rows["structure"]),
        )
        for name, rows in pd.read_csv(path, sep="\t").groupby("set")
    ]


class CuratedPair(NamedTuple):
    family: str
    lowest: bool  # the least identical pair of its family
    a: Molecule
    b: Molecule
    rows: tuple[str, str]


def read_pairs(path: Path) -> list[CuratedPair]:
    return [
        CuratedPair(
            row["family"],
            row["kind"] == "lowest",
            Molecule.from_dot_bracket(row["sequence_a"], row["structure_a"]),
            Molecule.from_dot_bracket(row["sequence_b"], row["structure_b"]),
            (row["row_a"], row["row_b"]),
        )
        for row in pd.read_csv(path, sep="\t").to_dict("records")
    ]
