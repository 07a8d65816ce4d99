"""Merging the hits of overlapping windows into loci."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rnapipe.formats.annotation import genes_of
from rnapipe.formats.tracks import Feature
from rnapipe.model.genes import Annotation
from rnapipe.report.tables.columns import KnotRow
from rnapipe.report.tables.genes import follows_stop_codon, name_at, rna_at
from rnapipe.report.tables.places import Place

_BIN = 2048  # longer than any knot
_OF_THE_BEST_HIT = (
    *("p_value", "type", "compensatory", "set", "knot"),
    *("clade", "kind", "covarying_1", "covarying_2"),
)


class LocusRow(NamedTuple):
    locus: str
    chromosome: str
    start: int
    end: int
    strand: str
    p_value: float
    q_value: float | None
    type: str
    compensatory: int
    hits: int
    set: str
    knot: int
    gene: str | None
    slippery_site: str | None
    after_stop_codon: bool | None
    clade: str
    kind: str
    homologs: int
    covarying_1: int | None
    covarying_2: int | None
    annotated_rna: str | None  # that it overlaps
    found_in: str  # its place in each genome

    def feature(self) -> Feature:
        attributes = {"q_value": self.q_value, "knot_type": self.type, "set": self.set}
        attributes |= {"gene": self.gene} if self.gene else {}
        place = (self.chromosome, self.start - 1, self.end)
        return Feature(*place, self.locus, self.p_value, self.strand, attributes)


@dataclass
class Locus:
    best: KnotRow
    homologs: int  # that have its best hit
    slippery_site: str | None  # which the best hit's window may have cut off
    # Of the best hit on each reference, by that one's source.
    places: dict[str, Sequence[Place]] = field(default_factory=dict)
    found_in: list[Place] = field(default_factory=list)  # no two of which are one knot
    hits: int = 0

    def row(
        self, name: str, q_value: float, ranks: Mapping[str, int], annotation: Annotation
    ) -> LocusRow:
        """The locus's row, on its first source.

        The gene is that of the first with an annotation.
        """
        places, best = self.places[min(self.places, key=ranks.__getitem__)], self.best
        annotated = next((each for each in places if genes_of(annotation, *each[:2])), places[0])
        _, chromosome, start, stop, strand, _ = places[0]
        genes = genes_of(annotation, annotated.source, annotated.chromosome)
        return LocusRow(
            locus=name,
            chromosome=chromosome,
            start=start + 1,
            end=stop,
            strand=strand,
            q_value=q_value,
            hits=self.hits,
            gene=name_at(genes, annotated),
            slippery_site=self.slippery_site,
            after_stop_codon=follows_stop_codon(genes, annotated),
            homologs=self.homologs,
            annotated_rna=rna_at(genes, annotated),
            found_in="; ".join(map(str, self.found_in)),
            **{column: getattr(best, column) for column in _OF_THE_BEST_HIT},
        )


class Loci:
    """Takes hits best first. One joins a better one that is the same knot in any genome.

    The strand does not matter: the other strand of a knot can usually form its mirror image.
    """

    def __init__(self) -> None:
        self.ranked: list[Locus] = []
        self._bins: dict[tuple[str, int], list[tuple[Place, Locus]]] = defaultdict(list)

    def add(self, places: Sequence[Place], knot: KnotRow, homologs: int) -> Locus:
        """A hit on the locus's own strand also brings the genomes that the locus lacked."""
        locus, same_strand = self._find(places)
        if locus is None:
            self.ranked.append(locus := Locus(knot, homologs, None))
        locus.hits += 1
        if same_strand:
            locus.slippery_site = locus.slippery_site or knot.slippery_site
            locus.places.setdefault(places[0].source, places)
            for place in (each for each in places if self._find([each])[0] is None):
                locus.found_in.append(place)
                self._bins[place.source, place.start // _BIN].append((place, locus))
        return locus

    def _find(self, places: Sequence[Place]) -> tuple[Locus | None, bool]:
        """The locus that is the same knot in one of these places, and whether on its strand."""
        for place in places:
            for number in (place.start // _BIN + step for step in (0, -1, 1)):
                for other, locus in self._bins.get((place.source, number), ()):
                    if _same_knot(place, other):
                        return locus, place.strand == other.strand
        return None, True


def _same_knot(one: Place, other: Place) -> bool:
    """Whether two places share half of the longer, or half of the fewer crossing bases."""
    shared = min(one.stop, other.stop) - max(one.start, other.start)
    if 2 * shared >= max(one.stop - one.start, other.stop - other.start):
        return True
    return 2 * len(one.crossing & other.crossing) >= max(
        min(len(one.crossing), len(other.crossing)), 1
    )
