"""Stockholm alignments."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, dropwhile, groupby
from pathlib import Path

from rnapipe.formats.interleaved import Interleaved, row_name, split_row
from rnapipe.formats.records import Block, Record
from rnapipe.formats.text import Line, limited
from rnapipe.model.homologs import MultipleAlignment, Origin
from rnapipe.model.names import Namer
from rnapipe.support.errors import FileError

_CONSENSUS_TAG = re.compile(r"SS_cons(_\d{1,3})?")
_LONGEST_REMARK = 20_000  # characters; Rfam's have a few thousand


def is_stockholm(line: str) -> bool:
    return line.lstrip().startswith("# STOCKHOLM")


def split_stockholm(lines: Iterable[Line]) -> Iterator[Iterator[Line]]:
    """The lines of each alignment, so that a fault in one does not cost the others."""
    count, ended = 0, False

    def alignment_of(line: Line) -> int:
        nonlocal count, ended
        count += ended or is_stockholm(line[1])
        ended = _is_end(line[1])
        return count

    for _, group in groupby(lines, alignment_of):
        rest = dropwhile(lambda line: _is_comment(line[1]), group)
        if first := next(rest, None):
            yield chain([first], rest)


def _is_end(line: str) -> bool:
    return line.split(maxsplit=1)[0] == "//"


def _is_comment(line: str) -> bool:
    """Whether a line is a comment, or Infernal's last word."""
    return line.lstrip().startswith(("#", "[ok]")) and "#=G" not in line and not is_stockholm(line)


def read_stockholm(path: Path, lines: Iterable[Line], most: int | None = None) -> Block:
    """One alignment."""
    rows, number = Interleaved(path, most), 0
    for number, line in limited(path, lines):
        rows.visit(number)
        match line.split():
            case ["//", *_]:
                return rows.block
            case ["#=GF", "ID", *words]:
                rows.block.title = "_".join(words)
            case ["#=GF", "AC", accession]:
                rows.block.title, rows.block.accession = rows.block.title or accession, accession
            case ["#=GF", "CL" | "TP" | "DE" | "CC" | "RT" as tag, *words]:
                text = " ".join([rows.block.remarks.get(tag, ""), *words])
                rows.block.remarks[tag] = text.strip()[:_LONGEST_REMARK]
            case ["#=GC", tag, *symbols] if _CONSENSUS_TAG.fullmatch(tag):
                consensus = rows.block.consensus.setdefault(tag, Record(tag, number))
                consensus.add_structure("".join(symbols), number)
            case ["#=GR", *words] if "SS" in words[1:-1]:
                tag_at = words.index("SS", 1)
                name, structure = row_name(words[:tag_at]), "".join(words[tag_at + 1 :])
                if record := rows.latest(name):
                    record.add_structure(structure, number)
                else:
                    rows.pass_over(f"a structure for {name!r}, which has no row", number)
            case [first, *_] if first.startswith("#"):
                pass
            case _:
                rows.add(*split_row(line), number)
    raise FileError(path, "the alignment does not end with '//': is it cut off?", number)


def with_id(stockholm: str, name: str, ids: Namer) -> str:
    """The name becomes one word, which stays apart from the file's other IDs."""
    return stockholm.replace("\n", f"\n#=GF ID {ids.unique('_'.join(name.split()) or '_')}\n", 1)


def row_names(names: Iterable[str]) -> list[str]:
    """The names as Stockholm can hold them. One that starts like mark-up would be read as that."""
    namer = Namer()
    return [namer.unique(re.sub(r"\s|^(?=#|//|$)", "_", name)) for name in names]


def format_stockholm(
    alignment: MultipleAlignment,
    consensus: str | None,
    features: Mapping[str, str],
    structures: Sequence[str] = (),
    origins: Mapping[str, Origin] | None = None,
    confidence: str | None = None,
    placed: bool = True,
    crossing: Sequence[str] = (),
) -> str:
    """One alignment as text. Each `crossing` structure gets a line, from SS_cons_1 on.

    `structures` are those of the rows, `origins` of those cut or turned, and `confidence` PP.
    If the rows are `placed`, a line for each says which bases it has.
    """
    names = row_names(alignment.names)
    lines = ["# STOCKHOLM 1.0"]
    lines += [f"#=GF {tag} {' '.join(text.split())}" for tag, text in features.items()]
    for name, given, row, start in zip(
        names, alignment.names, alignment.rows, alignment.offsets, strict=True
    ):
        stop, origin = start + len(row) - row.count("-"), (origins or {}).get(given)
        start, stop = origin.span(start, stop) if origin else (start, stop)
        turned = ", reverse-complemented" if origin and origin.strand == "-" else ""
        lines += [f"#=GS {name} DE bases {start + 1}-{stop}{turned}"] * placed
    labelled = []
    for index, (name, row) in enumerate(zip(names, alignment.rows, strict=True)):
        labelled.append((name, row))
        if structures:
            labelled.append((f"#=GR {name} SS", structures[index]))
        if confidence:
            own = ("." if base == "-" else mark for base, mark in zip(row, confidence, strict=True))
            labelled.append((f"#=GR {name} PP", "".join(own)))
    if confidence:
        labelled.append(("#=GC PP_cons", confidence))
    if consensus is not None:
        labelled.append(("#=GC SS_cons", consensus))
    labelled += [(f"#=GC SS_cons_{number}", each) for number, each in enumerate(crossing, 1)]
    width = max(len(label) for label, _ in labelled)
    lines += ["", *(f"{label:<{width}} {text}" for label, text in labelled), "//", ""]
    return "\n".join(lines)
