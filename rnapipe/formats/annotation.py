"""The genes of a genome, from GFF3, GTF, GenBank or EMBL, and the records that they belong to."""

import logging
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from rnapipe.formats.features import check_count, faulty, gene_of, kind_of
from rnapipe.formats.genbank_embl import flat_file_kind, flat_records, parse_record
from rnapipe.formats.gff import read_gff
from rnapipe.formats.text import first_lines, limited, stream_lines
from rnapipe.model.genes import UNSPECIFIED, Annotation, Gene
from rnapipe.support.errors import FileError

HEAD = 30  # lines that tell a file's format
_NAMES_SHOWN = 3

log = logging.getLogger(__name__)


def read_annotation(path: Path) -> Annotation:
    """A faulty line or record costs only itself."""
    kind, genes = flat_file_kind(first_lines(path, HEAD)), Annotation()
    for record, gene in _in_flat_file(kind, path) if kind else read_gff(path):
        genes.setdefault(record, []).append(gene)
    return {record: _most_specific(own) for record, own in genes.items()}


def read_given_annotation(path: str) -> Annotation:
    """The genes of the key `annotation`. Raises FileError if it names a file without any."""
    genes = read_annotation(Path(path)) if path else {}
    if path and not genes:
        raise FileError(path, "this annotation has no genes")
    return genes


def without_version(name: str) -> str:
    stem, dot, version = name.rpartition(".")
    return stem if dot and version.isdecimal() and len(version) <= 2 else name


def genes_of(annotation: Annotation, *names: str) -> Sequence[Gene]:
    """The genes of a record that has these names. Either side may lack the accession's version."""
    for name in (*names, *map(without_version, names)):
        if name in annotation:
            return annotation[name]
    versioned = (f"{name}.{version}" for name in names for version in range(1, 10))
    return next((annotation[name] for name in versioned if name in annotation), ())


def unmatched(path: Path, annotated: Collection[str], records: Collection[str]) -> str:
    """The warning for an annotation that fits none of these records."""

    def some(names: Iterable[str]) -> str:
        listed = list(names)
        return ", ".join(listed[:_NAMES_SHOWN]) + ", ..." * (len(listed) > _NAMES_SHOWN)

    return (
        f"Warning: {path.name} was not used, as no record has the name {some(annotated)}. "
        f"The records are called {some(records)}."
    )


def _in_flat_file(kind: str, path: Path) -> Iterator[tuple[str, Gene]]:
    count = 0
    for lines in flat_records(kind, path, limited(path, stream_lines(path)), with_features=True):
        try:
            name, record = parse_record(kind, path, lines, with_sequence=False)
        except FileError as error:
            log.warning("%s, so its genes were left out", error)
            continue
        for feature in record.features:
            facts = {key: " ".join(values) for key, values in feature.qualifiers.items()}
            location = feature.location
            # A part on another record has no place on this one.
            if not (kind_of(feature.type, facts) and location) or any(
                x.ref for x in location.parts
            ):
                continue
            check_count(count := count + 1, path, lines[0][0])
            spans = [(int(part.start), int(part.end)) for part in location.parts]
            strand, last = "-" if location.strand == -1 else "+", location.parts[-1]
            partial = str(last.end if strand == "+" else last.start).startswith(("<", ">"))
            try:
                gene = gene_of(feature.type, facts, spans, strand)
            except ValueError as error:
                log.warning("%s, so that feature was left out", faulty(path, error, lines[0][0]))
            else:
                yield name, gene._replace(has_stop=not partial)


def _most_specific(genes: Sequence[Gene]) -> list[Gene]:
    """The genes, without each `gene` feature in which a CDS or an RNA of its strand starts."""
    starts = {
        strand: sorted(
            min(x.spans)[0] for x in genes if x.kind != UNSPECIFIED and x.strand == strand
        )
        for strand in "+-"
    }

    def is_covered(gene: Gene) -> bool:
        own = starts[gene.strand]
        return any(bisect_left(own, start) < bisect_left(own, stop) for start, stop in gene.spans)

    return [gene for gene in genes if gene.kind != UNSPECIFIED or not is_covered(gene)]
