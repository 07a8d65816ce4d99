"""Which inputs hold genomes. The Snakefile asks at every parse, so this stays light."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import combinations, islice
from operator import eq
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from rnapipe.formats.annotation import HEAD
from rnapipe.formats.archives import is_archive
from rnapipe.formats.genbank_embl import flat_file_kind
from rnapipe.formats.sample_sheet import Entry
from rnapipe.formats.text import first_lines, stream_pieces
from rnapipe.stages.gather.downloads import (
    FASTA,
    FLAT_FILE,
    OTHER_SEQUENCES,
    PASSED_OVER,
    UNRELATED,
    classify,
    classify_all,
    kind_by_name,
)
from rnapipe.support.errors import FileError

_RECORDS, _BASES = 50, 20_000_000  # that are looked at
_START = 20_000  # bases of each that are compared
_PANEL, _ALIGNED = 200, 0.42  # columns, and their identity; unrelated ones have 0.25 to 0.35
_WORD = 16  # bases; unrelated records of this size share no such word by chance
_LONG_SEGMENTS = 0.1  # the least share of a virus's segments that are long
_LETTERS = str.maketrans("U", "T", " \t0123456789")


class Source(NamedTuple):
    """Genomes that are compared with each other."""

    name: str
    path: Path
    kinds: dict[Entry, str]  # all its files, with what each is
    declared: bool = True  # as genomes, and not taken for such

    @property
    def files(self) -> list[Entry]:
        """The files that are read."""
        return [entry for entry, kind in self.kinds.items() if kind not in PASSED_OVER]

    @property
    def by_record(self) -> bool:
        """Whether it is one file, whose records are the genomes."""
        return [each.path for each in self.kinds] == [self.path] and not is_archive(self.path)


class _Glance(NamedTuple):
    length: int
    start: str  # its first bases


def declared_source(paths: Sequence[Path]) -> Source:
    path = paths[0] if len(paths) == 1 else paths[0].parent
    return Source(path.name, path, classify_all(paths))


def genome_sources(
    inputs: Iterable[Entry], genomes: Sequence[Path], max_length: int
) -> list[Source]:
    """The sources of genomes: those given as such, or else the inputs that look like genomes."""
    if genomes:
        return [declared_source(genomes)]
    found = (entry for entry in inputs if _holds_genomes(entry.path, max_length))
    return [Source(x.name, x.path, {x: _sequence_kind(x.path)}, declared=False) for x in found]


def may_be_queries(path: Path, max_length: int) -> bool:
    """Whether a file, or a folder, holds only records that are short enough for queries."""
    if path.is_dir():
        return all(may_be_queries(entry.path, max_length) for entry in classify_all([path]))
    if (kind := classify(path)) not in (FASTA, FLAT_FILE, OTHER_SEQUENCES):
        return kind == UNRELATED and not kind_by_name(path.name) and path.suffix != ".txt"
    with suppress(OSError, FileError):
        return all(each.length <= max_length for each in islice(_glances(path), _RECORDS))
    return True


def _sequence_kind(path: Path) -> str:
    return FLAT_FILE if classify(path) == FLAT_FILE else FASTA


def _holds_genomes(path: Path, max_length: int) -> bool:
    """Unaligned sequences: most too long for a set, or the segments of viruses."""
    with suppress(OSError, FileError):  # the read stage will say what is wrong
        if path.suffix == ".gz" or path.stat().st_size > 2 * max_length:
            records = list(islice(_glances(path), _RECORDS))
            long = [each for each in records if each.length > max_length]
            if len(long) < 2:
                return False
            if median_low(each.length for each in records) <= max_length:
                return _are_segments(long, [each for each in records if each not in long])
            return len({each.length for each in records}) > 1 or not _are_aligned(records)
    return False


def _are_aligned(records: Sequence[_Glance]) -> bool:
    """Whether records of one length agree column by column, as rotated circles do not."""
    first, panels = records[0].start, range(0, len(records[0].start), _PANEL)

    def agrees(other: str, start: int) -> bool:
        ours, theirs = first[start : start + _PANEL], other[start : start + _PANEL]
        return "NNN" in ours + theirs or sum(map(eq, ours, theirs)) >= _ALIGNED * len(ours)

    return all(sum(agrees(x.start, at) for at in panels) > 0.75 * len(panels) for x in records[1:])


def _are_segments(long: Sequence[_Glance], short: Sequence[_Glance]) -> bool:
    """Long records that are like each other from end to end, and hold none of the short ones.

    The long members of a set of homologs hold the short ones, and differ elsewhere.
    """

    def words(bases: str) -> set[str]:
        return {bases[at : at + _WORD] for at in range(len(bases) - _WORD + 1)}

    def alike(one: _Glance, other: _Glance) -> bool:
        theirs, third = words(other.start), len(one.start) // 3
        return all(words(one.start[n * third :][:third]) & theirs for n in range(3))

    if len(long) < _LONG_SEGMENTS * (len(long) + len(short)) or max(long).length > _START:
        return False
    known = set().union(*(words(each.start) for each in long))
    # The segments of one virus share their first and last few bases.
    held = sum(len(words(each.start[_WORD:-_WORD]) & known) > 0 for each in short)
    return 4 * held <= len(short) and any(alike(*pair) for pair in combinations(long[:8], 2))


def _glances(path: Path) -> Iterator[_Glance]:
    """A glance at each record of FASTA, GenBank or EMBL. They end early if the file has gaps."""
    with closing(stream_pieces(path)) as pieces:
        fasta = next(pieces, (0, ""))[1].lstrip().startswith(">")
        if not (fasta or flat_file_kind(first_lines(path, HEAD))):
            return
        length, total, counting, start = 0, 0, fasta, list[str]()
        for _, line in pieces:
            ends = line.startswith(">" if fasta else "//")
            if counting and not ends and not line.startswith((";", "#")):
                line, ends = line.partition(">")[0], ">" in line
                if "-" in line or "." in line:
                    return
                bases = len(line) if line.isalpha() else sum(map(str.isalpha, line))
                start += [line.upper().translate(_LETTERS)] if length < _START else []
                length, total = length + bases, total + bases
            if ends:
                yield _Glance(length, "".join(start)[:_START])
                if total > _BASES + length:
                    return
                length, counting, start = 0, fasta, []
            counting |= line.startswith(("ORIGIN", "SQ   "))
        if fasta:
            yield _Glance(length, "".join(start)[:_START])
