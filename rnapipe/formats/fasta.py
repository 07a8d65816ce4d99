"""FASTA, aligned or not, where a dot-bracket structure may follow each sequence."""

import re
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.records import Block, Record
from rnapipe.formats.text import Lines

_BRACKET = re.compile(r"[()\[\]{}<>]")
_TRAILER = re.compile(r"\s+(\(\s*[-+]?\d[^)]*\)|[-+]?\d[\d.]*|#\w+)$")  # an energy, or a tag


def read_fasta(path: Path, lines: Lines) -> Block:
    entries: list[tuple[Record, Lines]] = []
    for number, line in lines:
        line = line.strip()
        if line.startswith(">") and not _continues_structure(line, entries):
            entries.append((Record("".join(line[1:].split()[:1]), number), []))
        elif line.startswith((";", "#")):
            continue
        elif not entries:
            raise FileError(path, "expected a header that starts with '>'", number)
        else:
            entries[-1][1].append((number, line))
    for record, body in entries:
        split = _structure_start(body)
        for number, line in body[:split]:
            record.add_bases(line, path, number)
        for number, line in body[split:]:
            record.add_structure(_symbols(line), number)
    return Block([record for record, _ in entries])


def _symbols(line: str) -> str:
    return "".join(_TRAILER.sub("", line).split())


def _continues_structure(line: str, entries: list[tuple[Record, Lines]]) -> bool:
    """Whether a leading '>' closes a '<' of a wrapped structure, rather than starting a header."""
    text = "".join(line for _, line in entries[-1][1]) if entries else ""
    return text.count("<") > text.count(">") and bool(re.fullmatch(r"[\W_A-Za-z]+", _symbols(line)))


def _structure_start(body: Lines) -> int:
    """The index of an entry's first structure line.

    A line of dots alone could be gaps. It is structure if that makes both halves equally long.
    """
    texts = [_symbols(line) for _, line in body]
    bracketed = next((k for k, text in enumerate(texts) if _BRACKET.search(text)), len(body))
    total = sum(map(len, texts))
    start = bracketed
    while start > 1 and not texts[start - 1].strip("."):
        start -= 1
        if 2 * sum(map(len, texts[:start])) == total:
            return start
    return max(bracketed, 1)
