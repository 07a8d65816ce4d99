"""Telling the files of a download apart: sequences, annotations, and what is neither.

The Snakefile asks at every parse, so this reads only the first lines of each file.
"""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rnapipe.formats.annotation import HEAD
from rnapipe.formats.archives import is_archive
from rnapipe.formats.genbank_embl import flat_file_kind
from rnapipe.formats.gff import is_gff
from rnapipe.formats.input_files import is_stray, list_sources
from rnapipe.formats.sample_sheet import Entry
from rnapipe.formats.text import first_lines

# What a file is. A genome's sequence comes from the first of these four that it has.
FASTA, FLAT_FILE, GFF, OTHER_SEQUENCES = "fasta", "flat file", "gff", "other"
ARCHIVE = "archive"
GENES, PROTEINS, UNRELATED = "genes or transcripts", "proteins", "neither sequence nor annotation"
TWIN = "GenBank's copy of a RefSeq assembly"
PASSED_OVER = (GENES, PROTEINS, UNRELATED, TWIN)

_GENES = re.compile(
    r"(.*_)?(cds|rna)(_from_genomic)?\.fna|gene\.fna|.*\.(ffn|frn)|.*[._](cds|cdna|ncrna)\..*"
)
_PROTEINS = re.compile(r".*\.(faa|gpff|pep)|.*\.pep\..*")
_UNRELATED = re.compile(r".*\.(jsonl?|md|tbl|sqn|err|log|png|svg|pdf|html|xml|bam|fai)|md5sum.*")
_SEQUENCE_ENDING = r"\.(fna|fa|fasta|fas|fsa|mfa|seq|gb|gbk|gbf|gbff|genbank|embl|dat)"
_ENDING = re.compile(rf"({_SEQUENCE_ENDING}|\.(gff3?|gtf))?(\.gz)?$", re.IGNORECASE)
_ASSEMBLY = re.compile(r"GC[AF]_\d{9}\.\d+")
_OF_A_GENE = re.compile(r">lcl\|\S+_(cds|\w*rna)_|.*\[location=", re.IGNORECASE)
_NOT_NUCLEIC = re.compile("[EFILPQ]", re.IGNORECASE)


class Download(NamedTuple):
    """The files of one genome, or with `by_record` of a genome for each record."""

    name: str
    files: dict[Entry, str]  # with what each is
    by_record: bool = False

    def of_kind(self, *kinds: str) -> list[Path]:
        """The files of these kinds, in that order.

        Prokka's .fsa repeats its .fna, and comes after it.
        """
        ranked = sorted(self.files, key=lambda entry: ".fsa" in entry.path.suffixes)
        return [entry.path for kind in kinds for entry in ranked if self.files[entry] == kind]


def classify_all(paths: Iterable[Path]) -> dict[Entry, str]:
    """Every file behind these paths, subfolders included, with what it is."""
    found: dict[Entry, str] = {}
    for path in paths:
        if path.is_dir():
            found |= {Entry(file): classify(file) for file in _walk(path, set())}
        else:
            found |= {entry: classify(entry.path) for entry in list_sources([path])}
    if len(found) == 1 and set(found.values()) <= set(PASSED_OVER):  # reading it will say more
        return dict.fromkeys(found, OTHER_SEQUENCES)
    assemblies = {entry: _assembly(entry.path) for entry in found}
    refseq = {name[4:13] for name in assemblies.values() if name.startswith("GCF")}
    twins = (x for x, name in assemblies.items() if name.startswith("GCA") and name[4:13] in refseq)
    return found | dict.fromkeys(twins, TWIN)


def kind_by_name(name: str) -> str | None:
    """What a file is, if its name is enough to pass it over."""
    plain = Path(name).name.lower().removesuffix(".gz")
    patterns = {PROTEINS: _PROTEINS, GENES: _GENES, UNRELATED: _UNRELATED}
    return next((kind for kind, pattern in patterns.items() if pattern.fullmatch(plain)), None)


def classify(path: Path) -> str:
    if kind := kind_by_name(path.name) or (ARCHIVE if is_archive(path) else None):
        return kind
    head = first_lines(path, HEAD)
    lines = [line.strip() for _, line in head if not line.startswith(";")]
    if lines and lines[0].startswith(">") and not lines[0].startswith(">Feature"):
        letters = "".join(line[:200] for line in lines if not line.startswith(">"))
        if len(_NOT_NUCLEIC.findall(letters)) > len(letters) / 10:
            return PROTEINS
        return GENES if _OF_A_GENE.match(lines[0]) else FASTA
    if is_gff(head):
        return GFF
    if flat_file_kind(head):
        return FLAT_FILE
    # A damaged genome must give an error, and an alignment's rows can serve as genomes.
    named = re.search(rf"({_SEQUENCE_ENDING}|\.(sto|stk|aln|afa|phy|nex))(\.gz)?$", path.name)
    return OTHER_SEQUENCES if named else UNRELATED


def by_genome(files: dict[Entry, str], lone: bool) -> list[Download]:
    """Files are of one genome if they share an assembly's accession, or a folder and a stem.

    If a file was given `lone`, its records are the genomes; and so are those of a virus package.
    """
    groups: dict[tuple[Path | str, ...], dict[Entry, str]] = {}
    for entry, kind in files.items():
        if kind not in (*PASSED_OVER, ARCHIVE):
            assembly, stem = _assembly(entry.path), _ENDING.sub("", entry.path.name, 1)
            known_as = entry.name or assembly
            key = (known_as,) if known_as else (entry.path.parent, stem)
            groups.setdefault(key, {})[entry] = kind
    stems, downloads = [key[-1] for key in groups], []
    for (*_, last), own in groups.items():
        entry, name = next(iter(own)), str(last)
        package = name == "genomic" and entry.path.parent.name == "data"
        if _ASSEMBLY.fullmatch(name) and not _ASSEMBLY.match(entry.path.parent.name):
            name = _ENDING.sub("", entry.path.name, 1)
        elif stems.count(name) > 1:  # as in a/contigs.fa and b/contigs.fa
            name = entry.path.parent.name
        downloads.append(Download("_".join(name.split()), own, lone or package))
    return downloads


def _assembly(path: Path) -> str:
    """The accession that starts the name of the file, or of its folder."""
    match = _ASSEMBLY.match(path.name) or _ASSEMBLY.match(path.parent.name)
    return match[0] if match else ""


def _walk(folder: Path, visited: set[Path]) -> Iterator[Path]:
    """A folder's files in order of name, without the results of any run that has written there."""
    if folder.resolve() in visited:  # by way of a link
        return
    visited.add(folder.resolve())
    results = _results_in(folder)
    with os.scandir(folder) as found:
        entries = sorted(found, key=lambda entry: entry.name)
    for entry in (each for each in entries if each.name not in results):
        if entry.is_dir() and not entry.name.startswith((".", "__MACOSX")):
            yield from _walk(Path(entry.path), visited)
        elif not is_stray(entry):
            yield Path(entry.path)


def _results_in(folder: Path) -> set[str]:
    """The names that the records in .rnapipe claim."""
    names = {"work", "logs"} if (folder / ".rnapipe").is_dir() else set()
    for record in folder.glob(".rnapipe/*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            names |= {Path(name).parts[0] for name in json.loads(record.read_bytes())["files"]}
    return names
