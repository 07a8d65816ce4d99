"""Reading Rfam's seed alignments, or a lab's own Stockholm files in their form."""

import re
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from rnapipe.formats.input_files import list_sources
from rnapipe.formats.records import Block
from rnapipe.formats.sequence_files import read_blocks
from rnapipe.lab.curated import CuratedSet
from rnapipe.model.alphabet import BASES, NO_PAIR, PAIR_TYPE, UNKNOWN, encode
from rnapipe.model.arrays import Floats
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.names import Namer
from rnapipe.model.structure import Pair, knots
from rnapipe.support.errors import FileError, RnapipeError

# Many families of these types have a knot in their solved structures and none in SS_cons.
_KNOT_PRONE = re.compile("riboswitch|ribozyme|frameshift_element|IRES")
_KNOT_WORD = re.compile("pseudo-?knot", re.IGNORECASE)


class Seed(NamedTuple):
    """One alignment of the seed file."""

    name: str  # its ID, unique within the file
    accession: str  # without a version; its name if it has none
    clan: str  # its accession if it is in none
    kind: str  # Rfam's type, such as "Cis-reg; riboswitch;"
    members: int | None
    length: float | None  # median
    curated: CuratedSet | None  # None if it cannot be used
    fault: str = ""  # why not
    doubt: str = ""  # why it may have a knot although none is annotated


def read_seeds(seeds: Path, shortest: int, longest: int) -> Iterator[Seed]:
    """Every alignment of a file or a folder, with its members of `shortest` to `longest` bases."""
    namer = Namer()
    for path, *_ in list_sources([seeds]):
        for block in read_blocks(path):
            name = namer.unique((isinstance(block, Block) and block.title) or path.stem)
            if isinstance(block, FileError):
                yield Seed(name, name, name, "", None, None, None, str(block))
                continue
            accession = block.accession.partition(".")[0] or name
            clan, kind = block.remarks.get("CL") or accession, block.remarks.get("TP", "")
            length = median(record.row.bases for record in block.records)
            seed = Seed(name, accession, clan, kind, len(block.records), length, None)
            try:
                if length > longest:
                    raise RnapipeError("too long")
                curated = _curated(name, block, Path(path.name), shortest, longest)
            except RnapipeError as error:
                yield seed._replace(fault=str(error))
            else:
                doubt = _doubt(block) if curated.label == "nested" else ""
                yield seed._replace(curated=curated, doubt=doubt)


def identities(alignment: MultipleAlignment) -> Floats:
    """(rows, rows): the columns with the same base, over the length of the shorter sequence."""
    codes = alignment.codes()
    has_base = np.hstack([codes == base for base in range(UNKNOWN)]).astype(np.float32)
    same = has_base @ has_base.T
    return same / np.minimum.outer(same.diagonal(), same.diagonal())


def _doubt(block: Block) -> str:
    if prone := _KNOT_PRONE.search(block.remarks.get("TP", "")):
        return f"its type is {prone[0]}"
    if any(_KNOT_WORD.search(text) for text in block.remarks.values()):
        return "its text mentions a pseudoknot"
    return ""


def _curated(name: str, block: Block, path: Path, shortest: int, longest: int) -> CuratedSet:
    """The distinct members, each with the consensus pairs that it can form."""
    block.check_aligned(path)
    if not block.consensus:
        raise RnapipeError("there is no SS_cons")
    pairs, namer = block.consensus_pairs(path), Namer()
    members: dict[str, tuple[str, str]] = {}
    for record in block.records:
        row = record.row.text
        sequence = row.replace("-", "")
        if sum(map(sequence.count, BASES)) >= shortest and len(sequence) <= longest:
            members.setdefault(sequence, (namer.unique(record.name), row))
    if len(members) < 2:
        raise RnapipeError("fewer than two distinct members")
    names, rows = zip(*members.values(), strict=True)
    alignment = MultipleAlignment(names, rows, (0,) * len(rows))
    structures = tuple(_formed(pairs, row) for row in rows)
    return CuratedSet(name, "knot" if knots(pairs) else "nested", name, alignment, structures)


def _formed(pairs: list[Pair], row: str) -> frozenset[Pair]:
    codes, columns = encode(row), np.array(pairs, int).reshape(-1, 2)
    formed = columns[PAIR_TYPE[*codes[columns].T] != NO_PAIR]
    positions = np.cumsum(np.array(list(row)) != "-") - 1
    return frozenset((i, j) for i, j in positions[formed].tolist())
