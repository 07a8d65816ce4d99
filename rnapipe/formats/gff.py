"""The features of GFF3 and GTF, as NCBI, Ensembl, Prokka and Bakta write them."""

import logging
import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from itertools import dropwhile, pairwise, takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from rnapipe.formats.features import check_count, faulty, gene_of, kind_of, name_in
from rnapipe.formats.text import Line, Lines, limited, stream_lines
from rnapipe.model.genes import CODING, Gene, Span
from rnapipe.support.errors import FileError

_GTF_ATTRIBUTE = re.compile(r'(\w+)\s+(?:"([^"]*)"|([^\s;]+))')
_IS_GTF = re.compile(r'\s*\w+\s+["\w]')
_TRANSCRIPTS = ("mRNA", "transcript")
_KEPT_FACTS = {
    *("ID", "Parent", "gene", "gene_name", "product", "Name", "locus_tag", "gene_id", "Note"),
    *("transcript_id", "protein_id", "transl_table", "transl_except", "Dbxref", "Is_circular"),
    *("start_range", "end_range", "regulatory_class", "db_xref", "note"),
}

log = logging.getLogger(__name__)


class _Row(NamedTuple):
    line: int
    record: str
    type: str
    span: Span
    strand: str
    phase: str
    facts: dict[str, str]
    gtf: bool


def is_gff(head: Lines) -> bool:
    """Whether a file starts with a version line, or a row of eight columns with its numbers."""
    rows = (line for _, line in head if not line.startswith("#"))
    versioned = any(line.startswith(("##gff-version", "#gtf-version")) for _, line in head[:1])
    return versioned or _is_row(next(rows, "").split("\t"))


def fasta_section(pieces: Iterable[Line]) -> Iterator[Line]:
    """The lines of the sequences that may follow the features."""
    return dropwhile(lambda line: not line[1].startswith(">"), pieces)


def read_gff(path: Path) -> Iterator[tuple[str, Gene]]:
    """Each feature with its record. A faulty line costs only itself."""
    features: dict[tuple[str, ...], list[_Row]] = {}
    parents, circles = dict[str, _Row](), dict[str, int]()
    for count, row in enumerate(_rows(path), 1):
        check_count(count, path, row.line)
        if row.facts.get("Is_circular") == "true":
            circles[row.record] = row.span[1]
        if row.type in (*_TRANSCRIPTS, "gene") and "ID" in row.facts:
            parents[row.facts["ID"]] = row
        if row.type == "stop_codon" or kind_of(row.type, row.facts):
            features.setdefault(_feature_of(row, parents), []).append(row)
    for rows in features.values():
        if first := next((row for row in rows if row.type != "stop_codon"), None):
            try:
                yield first.record, _gene(first, rows, parents, circles.get(first.record))
            except ValueError as error:
                log.warning("%s, so that feature was left out", faulty(path, error, first.line))


def _rows(path: Path) -> Iterator[_Row]:
    """The rows of the features that are kept, and of their transcripts and records."""
    lines = takewhile(lambda line: not line[1].startswith(("##FASTA", ">")), stream_lines(path))
    sound = 0
    for number, line in (each for each in limited(path, lines) if not each[1].startswith("#")):
        cells = line.split("\t")
        if not _is_row(cells):
            error = FileError(path, "expected the nine columns of GFF3 or GTF", number)
            if not sound:
                raise FileError(path, f"{error.cause}, or GenBank or EMBL", number)
            log.warning("%s, so that line was left out", error)
            continue
        sound, text = sound + 1, "".join(cells[8:9])
        if gtf := bool(_IS_GTF.match(text)):
            facts = {key: quoted or bare for key, quoted, bare in _GTF_ATTRIBUTE.findall(text)}
        else:
            pairs = (each.strip().partition("=") for each in text.split(";"))
            facts = {key: unquote(value) for key, _, value in pairs}
        facts = {key: value for key, value in facts.items() if key in _KEPT_FACTS}
        wanted = cells[2] in (*_TRANSCRIPTS, "stop_codon") or "Is_circular" in facts
        if wanted or kind_of(cells[2], facts):
            span, strand = (int(cells[3]) - 1, int(cells[4])), "-" if cells[6] == "-" else "+"
            yield _Row(number, unquote(cells[0]), cells[2], span, strand, cells[7], facts, gtf)


def _is_row(cells: Sequence[str]) -> bool:
    numbers = len(cells) >= 8 and all(cell.isdecimal() and len(cell) < 12 for cell in cells[3:5])
    return numbers and 0 < int(cells[3]) <= int(cells[4])


def _feature_of(row: _Row, parents: dict[str, _Row]) -> tuple[str, ...]:
    """What the rows of one feature share. A gene may have several CDSs, and a transcript one."""
    facts, coding = row.facts, row.type in (CODING, "stop_codon")
    parent = parents.get(facts.get("Parent", "").partition(",")[0])
    if coding and row.gtf:
        key = facts.get("transcript_id") or facts.get("protein_id") or facts.get("gene_id")
    elif coding and parent and parent.type in _TRANSCRIPTS:
        key = facts["Parent"]
    else:
        key = facts.get("ID") or (facts.get("Parent") if coding else None)
    return row.record, row.strand, CODING if coding else row.type, key or str(row.line)


def _gene(first: _Row, rows: Sequence[_Row], parents: dict[str, _Row], circle: int | None) -> Gene:
    parts = [row for row in rows if row.type != "stop_codon"]
    parts = _from_5_to_3(parts, circle)
    stops = [row.span for row in _from_5_to_3([x for x in rows if x.type == "stop_codon"], circle)]
    spans = [row.span for row in parts]
    # GTF leaves the stop codon out of the CDS, and GFF3 may list it a second time.
    for start, stop in (x for x in stops if not any(a <= x[0] < b for a, b in spans)):
        adjoining = start == spans[-1][1] or stop == spans[-1][0]
        merged = min(start, spans[-1][0]), max(stop, spans[-1][1])
        spans[len(spans) - adjoining :] = [merged if adjoining else (start, stop)]
    facts = ChainMap({"codon_start": {"1": "2", "2": "3"}.get(parts[0].phase, "1")}, first.facts)
    if not name_in(facts):
        facts["Name"] = _inherited_name(first, parents)
    gene = gene_of(first.type, facts, spans, first.strand)
    partial = any(("end_range" if x.strand == "+" else "start_range") in x.facts for x in parts)
    gene = gene._replace(has_stop=bool(stops) or not (first.gtf or partial))
    return gene.wrapped(circle) if circle else gene


def _from_5_to_3(rows: Sequence[_Row], circle: int | None) -> list[_Row]:
    """A feature's rows from 5' to 3', also across the origin. Tools differ in their order."""
    ranked = sorted(rows, key=lambda row: row.span)
    if len(ranked) > 1 and ranked[0].span[0] == 0:
        listed_so = rows[0].strand == "+" and rows[0] is not ranked[0]
        if listed_so or ranked[-1].span[1] == circle:
            gaps = [b.span[0] - a.span[1] for a, b in pairwise(ranked)]
            after = gaps.index(max(gaps)) + 1
            ranked = ranked[after:] + ranked[:after]
    return ranked[::-1] if rows and rows[0].strand == "-" else ranked


def _inherited_name(row: _Row, parents: dict[str, _Row]) -> str:
    """The name of its gene, or else of its transcript."""
    parent = parents.get(row.facts.get("Parent", "").partition(",")[0])
    grandparent = parent and parents.get(parent.facts.get("Parent", ""))
    return next(filter(None, (name_in(x.facts) for x in (grandparent, parent) if x)), "")
