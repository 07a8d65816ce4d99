"""The features of a genome that matter to a knot: genes, UTRs and annotated RNAs."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

Span = tuple[int, int]  # half-open, on the forward strand

CODING, RNA, UTR = "CDS", "RNA", "UTR"
UNSPECIFIED = "gene"  # of which the annotation says no more


class Gene(NamedTuple):
    kind: str  # CODING, RNA, UTR or UNSPECIFIED
    name: str
    spans: tuple[Span, ...]  # from 5' to 3'; several if it is spliced, slips or passes the origin
    strand: str
    phase: int = 0  # the bases before its first whole codon
    table: int = 1  # NCBI's number of its genetic code
    recoded: tuple[Span, ...] = ()  # codons that are read otherwise, such as stops read through
    has_stop: bool = True  # its last codon is a stop codon, so it is not partial there

    def covers(self, position: int) -> bool:
        return any(start <= position < stop for start, stop in self.spans)

    def introns(self) -> Iterator[Span]:
        """The gaps between its parts. A step back, as over the origin, leaves none."""
        ascending = self.spans if self.strand == "+" else self.spans[::-1]
        return ((a, b) for (_, a), (b, _) in pairwise(ascending) if a < b)

    def stop_codons(self) -> list[int]:
        """The 3' edge of its stop codon, and of each that is read through."""
        spans = (*self.recoded, *self.spans[-1:] * self.has_stop) if self.kind == CODING else ()
        return [span[self.strand == "+"] for span in spans]

    def codons(self) -> Iterator[tuple[int, int, int]]:
        """The positions of the three bases of each whole codon, from the first."""
        step = 1 if self.strand == "+" else -1
        positions = [x for span in self.spans for x in range(*span)[::step]][self.phase :]
        return zip(positions[::3], positions[1::3], positions[2::3], strict=False)

    def wrapped(self, length: int) -> "Gene":
        """The gene on a circle of this length, where GFF3 lets a feature run on past the end."""
        spans: list[Span] = []
        for start, stop in self.spans:
            parts = [(start, min(stop, length)), (max(start - length, 0), stop - length)]
            spans += [x for x in parts[:: 1 if self.strand == "+" else -1] if x[0] < x[1]]
        return self._replace(spans=tuple(spans))


Annotation = dict[str, list[Gene]]  # by the name of the record
