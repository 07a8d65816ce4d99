"""Stockholm alignments."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from rnapipe.errors import FileError
from rnapipe.formats.records import Block, Interleaved
from rnapipe.formats.text import Lines
from rnapipe.model.homologs import MultipleAlignment


def split_stockholm(lines: Iterable[tuple[int, str]]) -> Iterator[Lines]:
    """The lines of each alignment, so that a fault in one does not cost the others."""
    record: Lines = []
    for number, line in lines:
        if line.startswith("# STOCKHOLM") and record:
            yield record
            record = []
        record.append((number, line))
        if line.strip() == "//":
            yield record
            record = []
    if record:
        yield record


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
            case ["#=GC", "SS_cons", structure]:
                rows.block.consensus.add_structure(structure, number)
            case ["#=GR", name, "SS", structure]:
                record = rows.latest(name)
                if record is None:
                    raise FileError(path, f"a structure for {name!r}, which has no row", number)
                record.add_structure(structure, number)
            case [first, *_] if first.startswith("#"):
                pass
            case [name, *bases] if bases:
                rows.row(name, number).add_bases("".join(bases), path, number)
            case _:
                raise FileError(path, "expected a name and then a row of the alignment", number)
    rows.block.check_aligned(path)
    return rows.block


def format_stockholm(
    alignment: MultipleAlignment,
    consensus: str,
    features: Mapping[str, str],
    structures: Sequence[str] = (),
) -> str:
    """`structures`, if given, are those of the rows."""
    # A row whose name starts like mark-up would be read as mark-up.
    names = [f"_{name}" if name.startswith(("#", "//")) else name for name in alignment.names]
    lines = ["# STOCKHOLM 1.0"]
    lines += [f"#=GF {tag} {' '.join(text.split())}" for tag, text in features.items()]
    for name, row, offset in zip(names, alignment.rows, alignment.offsets, strict=True):
        lines.append(f"#=GS {name} DE bases {offset + 1}-{offset + len(row) - row.count('-')}")
    labelled = []
    for index, (name, row) in enumerate(zip(names, alignment.rows, strict=True)):
        labelled.append((name, row))
        if structures:
            labelled.append((f"#=GR {name} SS", structures[index]))
    labelled.append(("#=GC SS_cons", consensus))
    width = max(len(label) for label, _ in labelled)
    lines += ["", *(f"{label:<{width}} {text}" for label, text in labelled), "//", ""]
    return "\n".join(lines)
