"""Reading the files of a source: each genome's records, and which annotation belongs to it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from rnapipe.formats.archives import unpack
from rnapipe.formats.fasta import read_fasta
from rnapipe.formats.genbank_embl import NO_SEQUENCE
from rnapipe.formats.gff import fasta_section
from rnapipe.formats.records import Block, Record
from rnapipe.formats.sample_sheet import Entry
from rnapipe.formats.sequence_files import read_blocks
from rnapipe.formats.text import limited, stream_pieces
from rnapipe.stages.gather.downloads import (
    ARCHIVE,
    FASTA,
    FLAT_FILE,
    GFF,
    OTHER_SEQUENCES,
    PASSED_OVER,
    Download,
    by_genome,
    classify_all,
    kind_by_name,
)
from rnapipe.stages.gather.sources import Source
from rnapipe.support.errors import FileError, LimitError

MAX_BASES = 50_000_000  # of one genome; the largest bacteria have 16 million
MAX_RECORDS = 100_000  # of one file
MAX_GENOMES, MAX_TOTAL = 50_000, 10_000_000_000  # of one source, and their bases

_FILES_SHOWN = 3


class GenomeFile(NamedTuple):
    """One genome as it was read."""

    name: str
    path: Path
    records: list[Record]
    annotation: Path | None  # the file with its genes


class SourceReader:
    """Reads a source once. Archives are unpacked below `scratch` until the `files` are closed."""

    def __init__(self, source: Source, scratch: Path, files: ExitStack) -> None:
        self.errors, self.notes = list[FileError](), list[str]()
        self.loose: list[Path] = []  # annotations that are beside no sequence
        self._source, self._unpacked, self._kinds = source, dict[Path, Path](), dict(source.kinds)
        for archive in (entry.path for entry, kind in source.kinds.items() if kind == ARCHIVE):
            folder = Path(files.enter_context(TemporaryDirectory(prefix=".unpacked", dir=scratch)))
            self._unpacked[folder] = archive
            try:
                unpack(archive, folder, lambda name: not kind_by_name(name))
            except FileError as error:
                self.errors.append(error)
            else:
                self._kinds |= classify_all([folder])

    def genomes(self) -> Iterator[GenomeFile]:
        """The source's genomes. Raises LimitError once they are too many; faults go to `errors`."""
        count = total = 0
        for download in by_genome(self._kinds, self._source.by_record):
            try:
                found = list(self._read(download))
            except FileError as error:
                self.fault(error)
                continue
            for genome in found:
                count, total = count + 1, total + sum(each.row.bases for each in genome.records)
                if count > MAX_GENOMES or total > MAX_TOTAL:
                    limits = f"{MAX_GENOMES:,} genomes and {MAX_TOTAL:,} bases"
                    raise LimitError(self._source.path, f"too large: the limits are {limits}")
                yield genome
        if not count and not self.errors:
            cause = "there is no genome here"
            if any(path.name == "fetch.txt" for path, *_ in self._kinds):
                cause += ": the package is dehydrated, so run `datasets rehydrate`"
            elif self.loose:
                cause += f", only annotations. {NO_SEQUENCE.partition(': ')[2].capitalize()}"
            self.errors.append(FileError(self._source.path, cause))

    def fault(self, error: FileError) -> None:
        """Note an error. That of an unpacked file gets its place within the archive."""
        path = Path(error.path)
        for folder in (each for each in self._unpacked if path.is_relative_to(each)):
            path = self._unpacked[folder] / path.relative_to(folder)
        self.errors.append(type(error)(path, error.cause, error.line))

    def passed_over(self) -> Iterator[str]:
        for why in PASSED_OVER:
            names = Counter(entry.path.name for entry, kind in self._kinds.items() if kind == why)
            if names:
                some = ", ".join(list(names)[:_FILES_SHOWN]) + ", ..." * (len(names) > _FILES_SHOWN)
                yield f"Passed over as {why}: {names.total()} ({some})."

    def _read(self, download: Download) -> Iterator[GenomeFile]:
        annotations, faults = download.of_kind(GFF, FLAT_FILE), []
        for paths in _choices(download):
            try:
                records = [record for path in paths for record in self._records(path, download)]
            except FileError as error:
                if error.cause != NO_SEQUENCE:
                    raise
                faults.append(error)
                continue
            if records:
                break
        else:
            if faults and (download.by_record or not _has_siblings(self._kinds)):
                raise faults[0]
            self.loose += annotations[:1]
            return
        for own in [[each] for each in records] if download.by_record else [records]:
            name = own[0].name if download.by_record else download.name
            if (bases := sum(each.row.bases for each in own)) > MAX_BASES:
                sizes = f"{name!r} has {bases:,} bases, and the limit is {MAX_BASES:,}"
                raise LimitError(paths[0], f"too large for a genome: {sizes}")
            yield GenomeFile(name, paths[0], own, next(iter(annotations), None))

    def _records(self, path: Path, download: Download) -> Iterator[Record]:
        for block in (
            [_in_gff(path)] if path in download.of_kind(GFF) else read_blocks(path, MAX_RECORDS)
        ):
            if isinstance(block, FileError):
                raise block
            self.notes += block.flaws.notes
            yield from (record for record in block.records if record.row.bases)


def _choices(download: Download) -> Iterator[list[Path]]:
    """The files that could give the sequence, the best first."""
    fasta = download.of_kind(FASTA)
    whole = [path for path in fasta if "_genomic." in path.name]
    stems = {path.name.partition(".")[0] for path in fasta}
    if fasta:  # an older package of NCBI Datasets has a file for each chromosome
        yield whole[:1] or (fasta if len(stems) > 1 else fasta[:1])
    yield from ([path] for path in download.of_kind(GFF, FLAT_FILE, OTHER_SEQUENCES))


def _has_siblings(kinds: dict[Entry, str]) -> bool:
    """Whether a file of features alone may be the annotation of another file's sequences."""
    return FASTA in kinds.values()


def _in_gff(path: Path) -> Block:
    block = read_fasta(path, fasta_section(limited(path, stream_pieces(path))), MAX_RECORDS)
    if block.records:
        block.settle(path)
    return block
