"""One member of a set, as it lies in the alignment and in the sequence that it came from."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from rnapipe.model.alphabet import PAIR_NAMES
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair
from rnapipe.stages.evidence.findings import ConsensusPair
from rnapipe.stages.read.sites import Site


class Located(NamedTuple):
    molecule: Molecule
    in_columns: list[int]  # its base in each, or -1
    positions: list[int]  # of each base, on the forward strand of the source
    strand: str
    sources: tuple[str, ...]  # the names that an annotation may have for that

    @classmethod
    def of(
        cls,
        molecule: Molecule,
        homologs: HomologSet,
        alignment: MultipleAlignment,
        site: Site | None,
    ) -> "Located":
        in_columns = alignment.rows_of([molecule.name]).positions()[0].tolist()
        origin = homologs.origin(molecule)
        if site is None:
            return cls(
                molecule, in_columns, list(origin.positions), origin.strand, (molecule.name,)
            )
        row = site.rows[molecule.name]
        positions, strand = (
            [row.positions[i] for i in origin.positions],
            "-+"[row.strand == origin.strand],
        )
        return cls(molecule, in_columns, positions, strand, (row.source, row.chromosome))

    def formed(self, columns: Iterable[Pair]) -> list[Pair]:
        """The consensus pairs that the member can form, as pairs of its own bases."""
        own, bases = (
            ((self.in_columns[i], self.in_columns[j]) for i, j in columns),
            self.molecule.sequence,
        )
        return [(i, j) for i, j in own if min(i, j) >= 0 and bases[i] + bases[j] in PAIR_NAMES]

    def by_helix(self, pairs: Iterable[ConsensusPair]) -> Iterator[tuple[int, list[Pair]]]:
        """The number of each helix, and those of its pairs that this member forms, in order."""
        helix_of = attrgetter("helix")
        for helix, own in groupby(sorted(pairs, key=helix_of), helix_of):
            yield helix, sorted(self.formed(pair.columns for pair in own))
