"""Tables of sets and pairs with their curators' answers."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from rnapipe.lab.curated import CuratedPair, CuratedSet
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import dot_bracket, parse_brackets


def read_truth(path: Path) -> list[CuratedSet]:
    """The sets of a table with the columns set, label, family, sequence, structure and row."""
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


def write_sets(sets: Sequence[CuratedSet], folder: Path, truth: Path) -> None:
    """A FASTA file for each, and the table that `read_truth` reads."""
    folder.mkdir()
    rows = []
    for each in sets:
        molecules = each.molecules()
        text = "".join(f">{m.name}\n{m.sequence}\n" for m in molecules)
        (folder / f"{each.name}.fa").write_text(text)
        rows += [
            (each.name, each.label, each.family, m.name, dot_bracket(pairs, len(m)), row)
            for m, pairs, row in zip(molecules, each.structures, each.alignment.rows, strict=True)
        ]
    columns = ["set", "label", "family", "sequence", "structure", "row"]
    pd.DataFrame(rows, columns=columns).to_csv(truth, sep="\t", index=False)


def write_pairs(pairs: Sequence[CuratedSet], path: Path) -> None:
    """Sets of two, each the least identical of its family, as `read_pairs` reads them."""
    rows = []
    for each in pairs:
        cells = {"family": each.family, "kind": "lowest"}
        members = zip("ab", each.molecules(), each.structures, each.alignment.rows, strict=True)
        for side, molecule, structure, row in members:
            cells |= {f"sequence_{side}": molecule.sequence, f"row_{side}": row}
            cells[f"structure_{side}"] = dot_bracket(structure, len(molecule))
        rows.append(cells)
    pd.DataFrame(rows).to_csv(path, sep="\t", index=False)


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
