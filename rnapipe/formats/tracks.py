"""Genome browser tracks: BED in and out, and GFF3 out."""

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from rnapipe.formats.text import stream_lines
from rnapipe.support.errors import FileError

Regions = dict[str, list[tuple[int, int]]]  # by chromosome: sorted, half-open, and apart

_BED_LINE = re.compile(r"(\S+)\s+(\d+)\s+(\d+)(\s|$)")
_UNFIT_FOR_BED = re.compile(r"[\s\x00-\x1f\x7f-\x9f]")
# What the specification of GFF3 (1.26) has escaped, in a value and in a record's name. A first
# character that would start a spreadsheet's formula is escaped too.
_IN_VALUE = re.compile(r"[\x00-\x1f\x7f%;=&,]")
_IN_SEQID = re.compile(r"^[-+@]|[^a-zA-Z0-9.:^*$@!+_?|-]")


class Feature(NamedTuple):
    chromosome: str
    start: int  # 0-based
    stop: int
    name: str
    p_value: float
    strand: str
    attributes: Mapping[str, object]


def read_regions(path: Path) -> Regions:
    found = []
    for number, line in stream_lines(path):
        fields = _BED_LINE.match(line.lstrip())
        if fields and int(fields[2]) <= int(fields[3]) and not line.startswith("#"):
            found.append((fields[1], int(fields[2]), int(fields[3])))
        elif not line.startswith(("#", "track", "browser")):
            raise FileError(path, "expected a chromosome, a start, and an end after it", number)
    if not found:
        raise FileError(path, "there are no regions")
    regions: Regions = {}
    for chromosome, start, stop in sorted(found):
        merged = regions.setdefault(chromosome, [])
        if merged and start <= merged[-1][1]:
            start, stop = merged[-1][0], max(merged.pop()[1], stop)
        merged.append((start, stop))
    return regions


def format_bed(features: Iterable[Feature]) -> str:
    """BED has no escapes, so a blank or control character becomes _. The score is -100 log10 p."""
    return "".join(
        f"{_UNFIT_FOR_BED.sub('_', f.chromosome)}\t{f.start}\t{f.stop}\t{f.name}\t"
        f"{min(round(-100 * math.log10(f.p_value)), 1000)}\t{f.strand}\n"
        for f in features
    )


def format_gff(features: Iterable[Feature]) -> str:
    lines = ["##gff-version 3"]
    for f in sorted(features, key=lambda feature: feature[:3]):
        attributes = {"ID": f.name, "Name": f.name, **f.attributes}
        text = ";".join(f"{key}={_escaped(_IN_VALUE, x)}" for key, x in attributes.items())
        fields = ("rnapipe", "pseudoknot", f.start + 1, f.stop, f.p_value, f.strand, ".", text)
        lines.append("\t".join(map(str, (_escaped(_IN_SEQID, f.chromosome), *fields))))
    return "\n".join(lines) + "\n"


def _escaped(reserved: re.Pattern[str], value: object) -> str:
    def percent(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="replace"))

    return reserved.sub(percent, str(value))
