"""The one way into a sequence file, with the format told from the content."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import chain
from pathlib import Path

from rnapipe.formats import text
from rnapipe.formats.clustal import is_clustal, read_clustal
from rnapipe.formats.ct_bpseq import HEADER_LINES, is_bpseq, is_ct, read_bpseq, read_ct
from rnapipe.formats.dotplot import is_postscript, read_dot_plots
from rnapipe.formats.fasta import read_fasta
from rnapipe.formats.genbank_embl import flat_file_kind, read_flat_file
from rnapipe.formats.gff import is_gff
from rnapipe.formats.maf import is_maf, read_maf
from rnapipe.formats.msf import is_msf, read_msf
from rnapipe.formats.nexus import is_nexus, read_nexus
from rnapipe.formats.phylip import is_phylip, read_phylip, split_phylip
from rnapipe.formats.placed import PlacedBlock
from rnapipe.formats.records import Block, file_stem
from rnapipe.formats.rnaz import is_rnaz, read_rnaz
from rnapipe.formats.stockholm import is_stockholm, read_stockholm, split_stockholm
from rnapipe.formats.text import Line, Lines, joined, limited, stream_lines, stream_pieces
from rnapipe.support.errors import FileError

PLACED_READERS = {"maf": read_maf, "rnaz": read_rnaz}

_FORMATS = (
    "FASTA, Stockholm, Clustal, PHYLIP, NEXUS, MSF, GenBank, EMBL, MAF, RNAz output, CT, BPSEQ "
    "or a dot plot"
)
_BY_FIRST_LINE = {"stockholm": is_stockholm, "maf": is_maf, "rnaz": is_rnaz, "nexus": is_nexus}
_READERS: dict[str, Callable[[Path, Iterator[Line], int | None], Block]] = {
    "clustal": read_clustal,
    "msf": read_msf,
    "genbank": partial(read_flat_file, "genbank"),
    "embl": partial(read_flat_file, "embl"),
    "ct": read_ct,
    "bpseq": read_bpseq,
    "dot plot": read_dot_plots,
}
_BARE_SEQUENCE = re.compile(r"[ACGUTN]{4,}(\s+-?\d+\.\d+)*", re.IGNORECASE)
# Its text, XML, JSON or tables.
_BLAST = re.compile(
    r"^(# )?T?BLAST[NPX] \d|^RID: |BlastOutput|<BlastXML2"
    r"|^([^\t,]+[\t,]){2}\d+\.\d+([\t,]\d+){7}[\t,]"
)
_BLAST_ADVICE = (
    "this is a BLAST report, and not its sequences: download the hits as 'FASTA (aligned "
    "sequences)', or give the query and use --genomes"
)
_GLANCE = 2000  # characters of a line that tell its format


def detect_format(path: Path) -> str:
    head: Lines = []
    with closing(stream_pieces(path)) as pieces:
        last = 0
        for number, line in pieces:
            if number != last and not head:
                if kind := next((k for k, test in _BY_FIRST_LINE.items() if test(line)), None):
                    return kind
                if line.lstrip().startswith(">"):
                    return "fasta"
            if number != last and not _is_comment(line):
                head.append((number, line[:_GLANCE].strip()))
            if len(head) > HEADER_LINES:
                break
            last = number
    if not last:
        raise FileError(path, "the file is empty")
    if not _advice(path) and (kind := _by_head(head or [(1, "")])):
        return kind
    if advice := _advice(path):
        raise FileError(path, advice)
    raise FileError(path, f"this is not {_FORMATS}", head[0][0] if head else 1)


def _advice(path: Path) -> str:
    """What to do with a file that users take for sequences."""
    head = text.first_lines(path, HEADER_LINES)
    if any(_BLAST.search(line[:_GLANCE]) for _, line in head):
        return _BLAST_ADVICE
    if is_gff(head):
        return "this is an annotation: give it with --genomes, or as the key `annotation`"
    return ""


def _by_head(head: Lines) -> str | None:
    first, bare = head[0][1], [bool(_BARE_SEQUENCE.fullmatch(line)) for _, line in head]
    tests = {
        "dot plot": is_postscript(first),
        "ct": is_ct(head),
        "bpseq": is_bpseq(head),
        "msf": is_msf(head),
        "clustal": is_clustal(first),
        "phylip": is_phylip(first),
        # One sequence without a header, or several that each have a structure.
        "bare": bare[0] and (len(head) == 1 or head[1][1].startswith(tuple(".([{<"))),
    }
    return flat_file_kind(head) or next((kind for kind, fits in tests.items() if fits), None)


def read_blocks(
    path: Path, most: int | None = None, kind: str | None = None
) -> Iterator[Block | FileError]:
    """Each alignment of a file, or what is wrong with it. None may have over `most` sequences."""
    try:
        for read in _readers(path, kind or detect_format(path), most):
            try:
                block = read()
                block.settle(path)
            except FileError as error:
                yield error
            else:
                yield block
    except FileError as error:
        yield error


def _readers(path: Path, kind: str, most: int | None) -> Iterator[Callable[[], Block]]:
    if kind in PLACED_READERS:
        placed = PLACED_READERS[kind](path, stream_lines(path), most)
        yield from (partial(_unplaced, path, block) for block in placed)
    elif kind == "stockholm":
        alignments = split_stockholm(stream_lines(path))
        yield from (partial(read_stockholm, path, lines, most) for lines in alignments)
    elif kind == "phylip":
        alignments = split_phylip(_content(stream_lines(path)))
        yield from (partial(read_phylip, path, lines, most) for lines in alignments)
    else:
        yield partial(_read_whole, path, kind, most)


def _read_whole(path: Path, kind: str, most: int | None) -> Block:
    with suppress(OSError):
        if path.stat().st_size > text.MAX_SIZE:
            raise FileError(path, f"too large: the limit is {text.MAX_SIZE:,} characters")
    pieces = limited(path, stream_pieces(path))
    if kind in ("fasta", "bare"):
        header = [(-1, f">{file_stem(path)}")] if kind == "bare" else []
        return read_fasta(path, chain(header, pieces), most)
    lines = limited(path, joined(pieces))
    if kind == "nexus":
        return read_nexus(path, lines, most)
    return _READERS[kind](path, _content(lines), most)


def _content(lines: Iterator[Line]) -> Iterator[Line]:
    return (line for line in lines if not _is_comment(line[1]))


def _is_comment(line: str) -> bool:
    return line.startswith(("#", ";"))


def _unplaced(path: Path, placed: PlacedBlock | FileError) -> Block:
    if isinstance(placed, FileError):
        raise placed
    block = Block()
    block.flaws.extend(placed.notes)
    for row in filter(lambda each: each.positions, placed.rows):
        block.new_record(row.source, path, 0).row.append(row.text)
    return block
