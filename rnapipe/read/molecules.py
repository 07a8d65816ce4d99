"""Reading single RNAs with their structures, for pairwise alignment."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rnapipe.errors import FileError
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.read.blocks import read_blocks


class Given(NamedTuple):
    molecule: Molecule
    bare: bool  # it came without a structure, as against one that has no pairs


def read_molecules(path: Path, namer: Namer) -> list[Given]:
    """Every RNA of a file. One without a structure of its own takes its alignment's SS_cons."""
    entries: list[Given] = []
    for block in read_blocks(path):
        if isinstance(block, FileError):
            raise block
        for record in block.records:
            name = namer.unique(record.name or f"sequence{len(entries) + 1}")
            record = replace(record, name=name)
            if not record.structure:
                record.add_structure(block.consensus.structure, block.consensus.structure_line)
            molecule = record.molecule(path)
            if not molecule.sequence:
                raise FileError(path, f"{name!r} has no bases", record.line)
            entries.append(Given(molecule, bare=not record.structure))
    return entries
