"""Where a knot lies, in the sequences that its set was cut from."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.stages.evidence.findings import Knot, Member
from rnapipe.stages.gather.context import KINDS, SLIPPERY, kinds_along
from rnapipe.stages.read.sites import Site

_SLIPPERY = re.compile(f"({SLIPPERY}).{{2,12}}$")  # and the spacer before the knot


class Place(NamedTuple):
    """The place of a knot in one source, half-open on the forward strand."""

    source: str
    chromosome: str
    start: int
    stop: int
    strand: str
    crossing: frozenset[int] = frozenset()  # the positions of its crossing pairs

    def __str__(self) -> str:
        return f"{self.chromosome}:{self.start + 1}-{self.stop}({self.strand})"


def in_source(member: Member, site: Site | None) -> tuple[int, int, str]:
    if site is None:
        return member.start, member.stop, member.strand
    row = site.rows[member.sequence]
    ends = row.positions[member.start], row.positions[member.stop - 1]
    return min(ends), max(ends) + 1, "+" if row.strand == member.strand else "-"


def places_of(
    knot: Knot, homologs: HomologSet, alignment: MultipleAlignment, site: Site
) -> list[Place]:
    """A knot's place in the reference; or in each of the gathered genomes that has it, in order."""
    if site.chromosome is None:
        return []
    names = [name for name in site.rows if name in (knot.clade or site.rows)]
    rows = alignment.rows_of(names if site.gathered else list(site.rows)[:1])
    molecules = {molecule.name: molecule for molecule in homologs.molecules}
    columns, places = [column for pair in knot.pairs for column in pair.columns], []
    for name, at in zip(rows.names, rows.positions() if rows.names else (), strict=True):
        row, given = site.rows[name], homologs.origin(molecules[name])
        within, crossing = (
            [row.positions[given.positions[x]] for x in each.tolist() if x >= 0]
            for each in (at[slice(*knot.columns)], at[columns])
        )
        if within:
            strand = "+" if row.strand == given.strand else "-"
            ends = min(within), max(within) + 1
            places.append(Place(row.source, row.chromosome, *ends, strand, frozenset(crossing)))
    return places


def kind_of_place(places: Sequence[Place], site: Site | None) -> str:
    """A knot's kind of place: by its 5' end if that is at a recoding site, else by its middle."""
    if not (site and site.context and places):
        return ""
    along, positions = kinds_along(site.context), site.reference.positions
    own = [x for x in places if x.source == site.reference.source and x.start in positions]
    if not own:  # a clade's knot, which the reference lacks
        return KINDS[np.bincount(along.body).argmax()]
    ends = sorted(positions.index(x) for x in (own[0].start, own[0].stop - 1))
    return KINDS[along.kind_of(ends[0], sum(ends) // 2)]


def slippery_site(knot: Knot, homologs: HomologSet) -> str | None:
    """The heptamer, if at least half of the knot's members have one just before it."""
    molecules, found = {molecule.name: molecule for molecule in homologs.molecules}, []
    for member in knot.members:
        molecule = molecules[member.sequence]
        first = member.start if member.strand == "+" else member.stop - 1
        start = homologs.origin(molecule).positions.index(first)
        if match := _SLIPPERY.search(molecule.sequence[:start]):
            found.append(match[1])
    return max(found, key=found.count) if found and 2 * len(found) >= len(knot.members) else None
