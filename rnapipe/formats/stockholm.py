"""Stockholm alignments."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.records import Block, Interleaved, Record, row_name, split_row
from rnapipe.formats.text import Line, Lines, limited
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.names import Namer

_CONSENSUS_TAG = re.compile(r"SS_cons(_\d+)?")


def split_stockholm(path: Path, lines: Iterable[Line]) -> Iterator[Lines]:
    """The lines of each alignment, so that a fault in one does not cost the others."""
    count, ended = 0, False

    def alignment_of(line: Line) -> int:
        nonlocal count, ended
        count += ended or line[1].startswith("# STOCKHOLM")
        ended = line[1].strip() == "//"
        return count

    return (list(limited(path, record)) for _, record in groupby(lines, alignment_of))


def read_stockholm(path: Path, lines: Lines) -> Block:
    """One alignment."""
    if lines[-1][1].strip() != "//":
        raise FileError(path, "the alignment does not end with '//': is it cut off?", lines[-1][0])
    rows = Interleaved()
    for number, line in lines[:-1]:
        rows.visit(number)
        match line.split():
            case ["#=GF", "ID", *words]:
                rows.block.title = "_".join(words)
            case ["#=GF", "AC", accession]:
                rows.block.title = rows.block.title or accession
            case ["#=GC", tag, *symbols] if _CONSENSUS_TAG.fullmatch(tag):
                consensus = rows.block.consensus.setdefault(tag, Record(tag, number))
                consensus.add_structure("".join(symbols), number)
            case ["#=GR", *words] if "SS" in words[1:-1]:
                tag_at = words.index("SS", 1)
                name, structure = row_name(words[:tag_at]), "".join(words[tag_at + 1 :])
                record = rows.latest(name)
                if record is None:
                    raise FileError(path, f"a structure for {name!r}, which has no row", number)
                record.add_structure(structure, number)
            case [first, *_] if first.startswith("#"):
                pass
            case [_, _, *_]:
                name, bases = split_row(line)
                rows.row(name, number).add_bases(bases, path, number)
            case _:
                raise FileError(path, "expected a name and then a row of the alignment", number)
    rows.block.check_aligned(path)
    return rows.block


def format_stockholm(
    alignment: MultipleAlignment,
    consensus: str | None,
    features: Mapping[str, str],
    structures: Sequence[str] = (),
) -> str:
    """`structures`, if given, are those of the rows."""
    # A row whose name starts like mark-up would be read as mark-up.
    namer = Namer()
    names = [namer.unique(re.sub(r"\s|^(?=#|//|$)", "_", name)) for name in alignment.names]
    lines = ["# STOCKHOLM 1.0"]
    lines += [f"#=GF {tag} {' '.join(text.split())}" for tag, text in features.items()]
    for name, row, offset in zip(names, alignment.rows, alignment.offsets, strict=True):
        lines.append(f"#=GS {name} DE bases {offset + 1}-{offset + len(row) - row.count('-')}")
    labelled = []
    for index, (name, row) in enumerate(zip(names, alignment.rows, strict=True)):
        labelled.append((name, row))
        if structures:
            labelled.append((f"#=GR {name} SS", structures[index]))
    if consensus is not None:
        labelled.append(("#=GC SS_cons", consensus))
    width = max(len(label) for label, _ in labelled)
    lines += ["", *(f"{label:<{width}} {text}" for label, text in labelled), "//", ""]
    return "\n".join(lines)
