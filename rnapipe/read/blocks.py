"""The one way into a sequence file, with the format told from the content."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.clustal import read_clustal
from rnapipe.formats.dotplot import is_postscript, read_dot_plots
from rnapipe.formats.fasta import read_fasta
from rnapipe.formats.maf import is_maf, read_maf
from rnapipe.formats.pairlists import HEADER_LINES, is_bpseq, is_ct, read_bpseq, read_ct
from rnapipe.formats.placed import PlacedRow
from rnapipe.formats.records import Block, Record, file_stem
from rnapipe.formats.rnaz import is_rnaz, read_rnaz
from rnapipe.formats.stockholm import read_stockholm, split_stockholm
from rnapipe.formats.text import Line, limited, stream_lines

_FORMATS = "FASTA, Stockholm, Clustal, MAF, RNAz output, CT, BPSEQ or a dot plot"
_CLUSTAL_HEADER = re.compile(
    r"CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|MAFFT|T-COFFEE|.*multiple (sequence )?alignment",
    re.IGNORECASE,
)
_BARE_SEQUENCE = re.compile(r"[ACGUTN]{4,}", re.IGNORECASE)


def read_blocks(path: Path) -> Iterator[Block | FileError]:
    """Each alignment of a file that may hold several, or else the whole file; or what is wrong."""
    try:
        stream = stream_lines(path)
        first = next(stream, None)
        if first is None:
            raise FileError(path, "the file is empty")
        lines = chain([first], stream)
        if is_maf(first[1]):
            yield from map(_unplaced, read_maf(path, lines))
        elif is_rnaz(first[1]):
            windows = read_rnaz(path, lines)
            yield from (w if isinstance(w, FileError) else _unplaced(w.rows) for w in windows)
        elif first[1].lstrip().startswith("# STOCKHOLM"):
            for record in split_stockholm(path, lines):
                try:
                    yield _not_empty(read_stockholm(path, record), path)
                except FileError as error:
                    yield error
        else:
            yield _not_empty(_read_other(path, limited(path, lines, path.stat().st_size)), path)
    except FileError as error:
        yield error


def _unplaced(rows: list[PlacedRow] | FileError) -> Block | FileError:
    if isinstance(rows, FileError):
        return rows
    block = Block()
    for row in filter(lambda each: each.positions, rows):
        block.records.append(Record(row.source, 0))
        block.records[-1].row.append(row.text)
    return block


def _read_other(path: Path, lines: Iterator[Line]) -> Block:
    rest = ((n, line.strip()) for n, line in lines if not line.startswith(("#", ";")))
    number, first = next(rest, (1, ""))
    head = [(number, first)]
    if first.startswith(">"):  # before more is held, as each line may be a genome
        return read_fasta(path, chain(head, rest))
    head += islice(rest, HEADER_LINES)
    content = chain(head, rest)
    if is_postscript(first):
        return read_dot_plots(path, list(content))
    if is_ct(head):
        return read_ct(path, list(content))
    if is_bpseq(head):
        return read_bpseq(path, list(content))
    if _CLUSTAL_HEADER.match(first):
        return read_clustal(path, content)
    if [bool(_BARE_SEQUENCE.fullmatch(line)) for _, line in head] in ([True], [True, False]):
        # One sequence without a header, and perhaps its structure.
        return read_fasta(path, [(number, f">{file_stem(path)}"), *content])
    raise FileError(path, f"this is not {_FORMATS}", number)


def _not_empty(block: Block, path: Path) -> Block:
    if not block.records:
        raise FileError(path, "there are no sequences")
    return block
