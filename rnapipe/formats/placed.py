"""Rows of an alignment that know where their bases lie."""

from typing import NamedTuple

from Bio.Seq import reverse_complement_rna


class PlacedRow(NamedTuple):
    source: str
    species: str
    text: str  # normalised, with gaps
    positions: range | tuple[int, ...]  # of its bases, 0-based on the source's forward strand
    strand: str = "+"

    def turned(self) -> "PlacedRow":
        """The other strand."""
        text, strand = reverse_complement_rna(self.text), "-" if self.strand == "+" else "+"
        return self._replace(text=text, positions=self.positions[::-1], strand=strand)


def count_bases(text: str) -> int:
    return len(text) - text.count("-")
