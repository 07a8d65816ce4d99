"""Rows of an alignment that know where their bases lie."""

from typing import NamedTuple

from rnapipe.model.alphabet import reverse_complement


class PlacedRow(NamedTuple):
    source: str
    species: str  # the genome that the source is part of
    text: str  # normalised, with gaps
    positions: range | tuple[int, ...]  # of its bases, 0-based on the source's forward strand
    strand: str = "+"
    notes: tuple[str, ...] = ()  # of its block, if it is the reference
    stand_in: bool = False  # for a reference whose own row was faulty

    def turned(self) -> "PlacedRow":
        """The other strand."""
        text, strand = reverse_complement(self.text), "-" if self.strand == "+" else "+"
        return self._replace(text=text, positions=self.positions[::-1], strand=strand)

    @property
    def chromosome(self) -> str:
        """The source's name as a genome browser has it: mm9.chr10 is chr10."""
        within = self.source.startswith((f"{self.species}.", f"{self.species}#"))
        return self.source[len(self.species) + 1 :] if within else self.source


class PlacedBlock(NamedTuple):
    rows: list[PlacedRow]
    sources: list[str]  # as listed, with those of the faulty rows
    notes: tuple[str, ...] = ()
    coordinates: str = "source"  # or, from RNAz: columns, slice or none


def count_bases(text: str) -> int:
    return len(text) - text.count("-")
