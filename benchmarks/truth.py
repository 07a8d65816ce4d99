"""Sets with Rfam's answers, and the measures of agreement with them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, cross, parse_brackets


@dataclass(frozen=True)
class CuratedSet:
    name: str
    label: str  # knot, nested or shuffled
    family: str
    alignment: MultipleAlignment
    structures: tuple[frozenset[Pair], ...]

    def molecules(self) -> list[Molecule]:
        rows = zip(self.alignment.names, self.alignment.rows, strict=True)
        return [Molecule(row.replace("-", ""), name=name) for name, row in rows]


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


def sum_of_pairs(rows: Sequence[str], curated: Sequence[str]) -> float:
    """The share of the curated alignment's matched bases that the rows match too."""
    columns, true_columns = (
        [np.flatnonzero(np.array(list(row)) != "-") for row in each] for each in (rows, curated)
    )
    agreed = total = 0
    for a, b in combinations(range(len(rows)), 2):
        _, i, j = np.intersect1d(true_columns[a], true_columns[b], True, return_indices=True)
        agreed += int((columns[a][i] == columns[b][j]).sum())
        total += len(i)
    return agreed / total


def has_knot(pairs: Collection[Pair]) -> bool:
    """Whether two stacked pairs cross two other stacked pairs."""
    stacks = [(i, j) for i, j in pairs if (i + 1, j - 1) in pairs]
    return any(cross(p, q) for p, q in combinations(stacks, 2))
