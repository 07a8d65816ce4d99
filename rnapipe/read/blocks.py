"""The one way into a sequence file, with the format told from the content."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.clustal import read_clustal
from rnapipe.formats.fasta import read_fasta
from rnapipe.formats.pairlists import is_bpseq, is_ct, read_bpseq, read_ct
from rnapipe.formats.records import Block
from rnapipe.formats.stockholm import read_stockholm, split_stockholm
from rnapipe.formats.text import Lines, stream_lines

_CLUSTAL_HEADER = re.compile(
    r"CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|.*multiple sequence alignment"
)
_BARE_SEQUENCE = re.compile(r"[ACGUTN]{4,}", re.IGNORECASE)


def read_blocks(path: Path) -> Iterator[Block | FileError]:
    """Each alignment of a Stockholm file, or else the whole file; or why it cannot be read."""
    try:
        stream = stream_lines(path)
        first = next(stream, None)
        if first is None:
            raise FileError(path, "the file is empty")
        if not first[1].lstrip().startswith("# STOCKHOLM"):
            yield _not_empty(_read_other(path, [first, *stream]), path)
            return
        for record in split_stockholm(chain([first], stream)):
            try:
                yield _not_empty(read_stockholm(path, record), path)
            except FileError as error:
                yield error
    except FileError as error:
        yield error


def _read_other(path: Path, lines: Lines) -> Block:
    content = [(n, line.strip()) for n, line in lines if not line.startswith(("#", ";"))]
    number, first = content[0] if content else lines[0]
    if first.startswith(">"):
        return read_fasta(path, lines)
    if _CLUSTAL_HEADER.match(first):
        return read_clustal(path, content)
    if is_ct(content):
        return read_ct(path, content)
    if is_bpseq(content):
        return read_bpseq(path, content)
    if [bool(_BARE_SEQUENCE.fullmatch(line)) for _, line in content] in ([True], [True, False]):
        # One sequence without a header, and perhaps its structure.
        return read_fasta(path, [(number, f">{path.stem}"), *content])
    raise FileError(path, "this is not FASTA, Stockholm, Clustal, CT or BPSEQ", number)


def _not_empty(block: Block, path: Path) -> Block:
    if not block.records:
        raise FileError(path, "there are no sequences")
    return block
