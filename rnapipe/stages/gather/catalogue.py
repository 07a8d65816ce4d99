"""The genomes of a run, read once into one file that every job can map."""

import pickle
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from rnapipe.formats.annotation import read_given_annotation
from rnapipe.formats.atomic import whole_file
from rnapipe.formats.records import file_stem
from rnapipe.formats.sample_sheet import Entry
from rnapipe.formats.sequence_files import read_blocks
from rnapipe.model.alphabet import encode, reverse_complement
from rnapipe.model.arrays import Ints
from rnapipe.model.genes import Annotation
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.stages.gather.gene_assignment import GeneAssignment
from rnapipe.stages.gather.genome_files import GenomeFile, SourceReader
from rnapipe.stages.gather.genomes import LARGE, Genome
from rnapipe.stages.gather.reading_frames import noncoding_spans
from rnapipe.stages.gather.sources import Source, declared_source
from rnapipe.stages.gather.thinning import pairs_to_compare, sketch, stand_ins
from rnapipe.support.errors import FileError
from rnapipe.support.settings import Settings

_INDEX_AT = struct.Struct("<Q")  # the file ends with where its bases end and the pickle starts
_NAMES_SHOWN = 10


class Group(NamedTuple):
    """Genomes that are compared with each other."""

    source: Source
    genomes: list[Genome]  # those that are kept, and the reference first
    thinned: list[tuple[Genome, str]]  # each with the name of its stand-in
    pairs: list[tuple[int, int]]
    errors: list[FileError]
    notes: list[str]  # flaws and warnings
    understood: list[str]  # what its files were taken for


class Query(NamedTuple):
    path: Path
    content: Molecule | FileError


class Comparison(NamedTuple):
    group: int
    first: int
    second: int


class Catalogue(NamedTuple):
    path: Path
    groups: list[Group]
    queries: list[Query]  # if there are any, there is one group and it is not screened
    genes: Annotation
    collection: Group | None = None  # of the key `homologs`: searched, but not screened
    noncoding: Mapping[Genome, Ints] = {}  # the spans to search for RNAs, in each large genome

    @classmethod
    def load(cls, path: Path) -> "Catalogue":
        with path.open("rb") as file:
            file.seek(-_INDEX_AT.size, 2)
            file.seek(*_INDEX_AT.unpack(file.read()))
            return cls(path, *pickle.load(file))

    def text(self, genome: Genome, turned: bool = False) -> str:
        text = (
            np.fromfile(self.path, np.uint8, genome.width, offset=genome.offset).tobytes().decode()
        )
        return reverse_complement(text) if turned else text

    def searchable(self, group: Group | None) -> list[Genome]:
        """The genomes in which to look for homologs: all of a group's, and the collection."""
        own = [*group.genomes, *(genome for genome, _ in group.thinned)] if group else []
        return own + (self.collection.genomes if self.collection else [])

    def tasks(self) -> Sequence[Query | Comparison]:
        groups = enumerate(self.groups)
        return self.queries or [Comparison(n, *pair) for n, each in groups for pair in each.pairs]


def write_catalogue(
    path: Path, sources: Sequence[Source], queries: Sequence[Entry], settings: Settings
) -> Catalogue:
    """Read all genomes into one file. A faulty `annotation` raises FileError before any is read."""
    given = read_given_annotation(settings.annotation)
    with whole_file(path, binary=True) as file:
        writer = _Writer(file, path.parent)
        groups = [writer.group(x, None if queries else settings.reference) for x in sources]
        if given and groups:
            kept = [genome for group in groups for genome in group.genomes]
            writer.assignment.add(Path(settings.annotation), kept, given)
        for group in groups:
            group.understood[0] += f" {writer.assignment.described(group.genomes)}"
        collection = None
        if settings.homologs:
            collection = writer.group(declared_source([Path(settings.homologs)]), None, False)
            for error in collection.errors:
                raise error
        for group in groups[-1:]:
            group.notes.extend(writer.assignment.warnings)
        found = [query for entry in queries for query in _queries(entry.path)]
        index = groups, found, writer.assignment.genes, collection, writer.noncoding
        file.write(pickle.dumps(index) + _INDEX_AT.pack(file.tell()))
    return Catalogue(path, *index)


class _Writer:
    def __init__(self, file: IO[bytes], scratch: Path) -> None:
        self._file, self._scratch, self.assignment = file, scratch, GeneAssignment()
        self._labels, self._used = Namer(), set[str]()
        self.noncoding: dict[Genome, Ints] = {}

    def group(self, source: Source, reference: str | None, annotated: bool = True) -> Group:
        """Read a source's genomes. With `reference` None they are neither thinned nor paired."""
        with ExitStack() as files:
            reader, names = SourceReader(source, self._scratch, files), Namer()
            annotations, sketches = dict[Genome, Path | None](), dict[str, Ints]()
            for read in reader.genomes():
                text = "-".join(record.row.text.replace("-", "") for record in read.records)
                genome = self._write(names.unique(read.name), read, text)
                annotations[genome] = read.annotation
                if reference is not None:
                    sketches[genome.name] = sketch(encode(text))
            bases = sum(genome.bases for genome in annotations)
            each = "records" if source.by_record else "files"
            understood = [
                f"{source.path.name}: {len(annotations)} genomes ({each}), {bases:,} bases."
            ]
            understood += reader.passed_over()
            group = Group(
                source, list(annotations), [], [], reader.errors, reader.notes, understood
            )
            if reference is not None:
                group = _thinned(group, sketches, reference)
            if annotated:
                self._annotate(group.genomes, annotations, reader)
        return group

    def _write(self, name: str, read: GenomeFile, text: str) -> Genome:
        own = [record.name or name for record in read.records]
        labels = [
            self._labels.unique(f"{name}:{x}" if x in self._used and x != name else x) for x in own
        ]
        self._used.update(own)
        starts = np.cumsum([0, *(record.row.bases + 1 for record in read.records)]).tolist()
        genome = Genome(name, read.path, tuple(labels), tuple(starts), self._file.tell())
        self._file.write(text.encode())
        if genome.bases > LARGE:
            self.noncoding[genome] = noncoding_spans(text)
        return genome

    def _annotate(
        self, kept: Sequence[Genome], files: dict[Genome, Path | None], reader: SourceReader
    ) -> None:
        owners = {path: list(kept) for path in reader.loose}
        for genome in kept:
            if path := files[genome]:
                owners.setdefault(path, []).append(genome)
        for path, genomes in owners.items():
            try:
                self.assignment.add(path, genomes)
            except FileError as error:
                reader.fault(error)


def _thinned(group: Group, sketches: dict[str, Ints], reference: str) -> Group:
    """The group with the reference first, without near-copies, and with the pairs to compare."""
    genomes = sorted(group.genomes, key=lambda x: bool(reference) and not x.is_named(reference))
    if reference and genomes and not genomes[0].is_named(reference):
        known = ", ".join(genome.name for genome in genomes[:_NAMES_SHOWN])
        cause = f"the reference {reference!r} is not among {known}"
        group.errors.append(FileError(group.source.path, cause))
        return group._replace(genomes=[])
    stand_in = [genomes[n] for n in stand_ins([sketches[each.name] for each in genomes])]
    both = list(zip(genomes, stand_in, strict=True))
    kept = [genome for genome, other in both if genome is other]
    pairs = pairs_to_compare([sketches[genome.name] for genome in kept])
    return group._replace(
        genomes=kept,
        thinned=[(genome, other.name) for genome, other in both if genome is not other],
        pairs=[pair for pair in pairs if pair[0] == 0 or not reference],
    )


def _queries(path: Path) -> Iterator[Query]:
    for block in read_blocks(path):
        if isinstance(block, FileError):
            yield Query(path, block)
        else:
            for record in block.records:
                bases = record.row.text.replace("-", "")
                yield Query(path, Molecule(bases, name=record.name or file_stem(path)))
