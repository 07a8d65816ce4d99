"""GenBank and EMBL records, through Biopython."""

import re
from collections.abc import Iterable, Iterator
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING

from rnapipe.formats.biopython import as_ascii, parsing
from rnapipe.formats.records import Block
from rnapipe.formats.text import Line, Lines, held
from rnapipe.support.errors import FileError

if TYPE_CHECKING:
    from Bio.SeqRecord import SeqRecord

_STARTS = {"genbank": re.compile(r"LOCUS\s+\S"), "embl": re.compile(r"ID {3}\S")}
_KEPT = {"genbank": ("ACCESSION", "VERSION"), "embl": ("AC   ", "SV   ")}
_SEQUENCE = {"genbank": "ORIGIN", "embl": "SQ   "}
_FEATURES = {"genbank": "FEATURES", "embl": "FH   "}
_NOT_BASES = str.maketrans("", "", "0123456789 \t/")

NO_SEQUENCE = (
    "the record has no sequence: download it as 'GenBank (full)', or give its FASTA file as the "
    "genome and this one as `annotation`"
)


def flat_file_kind(lines: Lines) -> str | None:
    """A release of GenBank has a few lines before its first record."""
    kinds = (kind for _, line in lines for kind, start in _STARTS.items() if start.match(line))
    return next(kinds, None)


def read_flat_file(kind: str, path: Path, lines: Iterable[Line], most: int | None) -> Block:
    """Each record is parsed apart, so that a fault has a place and costs only that record."""
    block, faults = Block(most), list[FileError]()
    for own in flat_records(kind, path, lines):
        try:
            name, record = parse_record(kind, path, own)
        except FileError as error:
            block.flaws.add(error, "that record was left out")
            faults[1:] = [error]
        else:
            block.new_record(name, path, own[0][0]).add_bases(str(record.seq), path, own[0][0])
    if faults and not block.records:
        raise faults[0]
    return block


def flat_records(
    kind: str, path: Path, lines: Iterable[Line], with_features: bool = False
) -> Iterator[Lines]:
    """The lines of each record, without the other annotation, which is slow and often faulty."""
    rest = iter(lines)
    kept_from = (_SEQUENCE[kind], *[_FEATURES[kind]] * with_features)
    for number, line in rest:
        if _STARTS[kind].match(line):
            yield [(number, line), *held(path, _needed(kind, path, rest, number, kept_from))]


def _needed(
    kind: str, path: Path, lines: Iterator[Line], number: int, kept_from: tuple[str, ...]
) -> Iterator[Line]:
    keeping = False
    for number, line in lines:
        keeping |= line.startswith(kept_from)
        if keeping or line.startswith((*_KEPT[kind], "//")):
            yield number, line
        if line.startswith("//"):
            return
    raise FileError(path, "the record does not end with '//': is it cut off?", number)


def parse_record(
    kind: str, path: Path, lines: Lines, with_sequence: bool = True
) -> tuple[str, "SeqRecord"]:
    """A record's name, and the record. Raises FileError if it must have a sequence and has none."""
    from Bio import SeqIO

    (number, first), *rest = lines
    start = next((n for n, (_, x) in enumerate(rest) if x.startswith(_SEQUENCE[kind])), len(rest))
    length = sum(len(line.translate(_NOT_BASES)) for _, line in rest[start + 1 :])
    if with_sequence and not length:
        raise FileError(path, NO_SEQUENCE, number)
    # Editors write the first line in many ways that Biopython refuses, and only its name matters.
    name = _name_in(first, length)
    texts = [f"LOCUS       {name}" if kind == "genbank" else first, *(line for _, line in rest)]
    if not length:  # features alone, which Biopython reads if some sequence follows them
        texts = [*texts[: min(start + 1, len(rest))], _SEQUENCE[kind], "        1 n", "//"]
        texts[-2] = texts[-2] if kind == "genbank" else f"     n{'1':>74}"
    with parsing(path, "GenBank" if kind == "genbank" else "EMBL", number):
        record = SeqIO.read(StringIO("".join(f"{as_ascii(line)}\n" for line in texts)), kind)
        bytes(record.seq)  # which fails here, if the record has no bases after all
        known = record.id.strip(".X") and "unknown" not in record.id
        return record.id if known else name, record


def _name_in(first: str, length: int) -> str:
    """Prokka's long names fill the gap before the length, which then seems to end the name."""
    name, *rest = first.split()[1:]
    joined = rest[:1] in (["bp"], ["aa"]) and length
    return name.removesuffix(str(length)) if joined else name.rstrip(";")
