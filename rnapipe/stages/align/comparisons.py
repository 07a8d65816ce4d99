"""The pairwise alignments of a set's structures and knots."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.homologs import HomologSet
from rnapipe.model.library import Library, Link
from rnapipe.model.molecule import Molecule
from rnapipe.model.sparse import Sparse
from rnapipe.pairwise.exact.banded import align_in_band
from rnapipe.pairwise.scoring.log_odds import default_scoring
from rnapipe.pairwise.scoring.scheme import Described
from rnapipe.stages.align.bands import band_around
from rnapipe.stages.align.knot_tuples import Candidate
from rnapipe.stages.align.pairwise_methods import align_knots, align_structures
from rnapipe.stages.fold.folding import Folding

_MARGIN = 1  # bases around the match probabilities


@dataclass(frozen=True)
class Part:
    """A molecule that was cut out of a sequence after `offset` bases."""

    sequence: int
    molecule: Molecule
    offset: int
    _described: dict[bool, Described] = field(default_factory=dict)

    @property
    def span(self) -> tuple[int, int]:
        return self.offset, self.offset + len(self.molecule)

    def described(self, predicted: bool) -> Described:
        if predicted not in self._described:
            self._described[predicted] = default_scoring(predicted).describe(self.molecule, False)
        return self._described[predicted]


@dataclass(frozen=True)
class Comparison:
    """One pairwise alignment, of two whole `structure`s or two `knot`s."""

    source: str
    link: Link
    spans: tuple[tuple[int, int], tuple[int, int]]  # half-open
    matches: Ints  # (matches, 2) positions in the whole sequences
    cost: float
    lower_bound: float
    method: str
    proved: str  # best of all, best in band, or nothing

    def among(self, members: Sequence[int]) -> "Comparison":
        """The comparison between those members of a larger set, the earlier one first."""
        a, b = (members[index] for index in self.link)
        if a < b:
            return replace(self, link=(a, b))
        return replace(self, link=(b, a), spans=self.spans[::-1], matches=self.matches[:, ::-1])


@dataclass(frozen=True)
class Comparisons:
    libraries: tuple[Library, ...]  # one for the set, or one for each tuple of candidate knots
    pairwise: tuple[Comparison, ...]

    def among(self, homologs: HomologSet) -> "Comparisons":
        """The comparisons, with links between the set's members as given in place of its core's."""
        assert homologs.core
        members = homologs.core.members
        pairwise = sorted((each.among(members) for each in self.pairwise), key=lambda c: c.link)
        return replace(self, pairwise=tuple(pairwise))


def whole_part(foldings: Sequence[Folding], sequence: int) -> Part:
    return Part(sequence, foldings[sequence].structure, 0)


def knot_part(foldings: Sequence[Folding], candidate: Candidate) -> Part:
    folding = foldings[candidate.sequence]
    knot = folding.knots[candidate.rank]
    return Part(candidate.sequence, knot.cut_from(folding.structure), knot.start)


def compare(source: str, a: Part, b: Part, method: str) -> Comparison:
    aligner = align_knots if source == "knot" else align_structures
    method, result = aligner(a.molecule, b.molecule, method)
    bounds = result.cost, result.lower_bound
    return _comparison(source, a, b, result.matches(), bounds, method, best_in_band=False)


def compare_in_band(source: str, a: Part, b: Part, probabilities: Sparse) -> Comparison:
    """Only where the two sequences' match probabilities leave room, which is all a vote needs."""
    predicted = None not in (a.molecule.probabilities, b.molecule.probabilities)
    result = align_in_band(
        a.described(predicted),
        b.described(predicted),
        default_scoring(predicted).tables,
        source == "structure",  # its knots get votes of their own
        band_around(probabilities, _MARGIN, a.span, b.span),
    )
    (matched,) = np.nonzero(result.mates >= 0)
    matches, bounds = np.array([matched, result.mates[matched]]).T, result[1:3]
    return _comparison(source, a, b, matches, bounds, "banded", result.best_in_band)


def _comparison(
    source: str,
    a: Part,
    b: Part,
    matches: Ints,
    bounds: tuple[float, float],
    method: str,
    best_in_band: bool,
) -> Comparison:
    proved = (
        "best of all" if bounds[0] == bounds[1] else "best in band" if best_in_band else "nothing"
    )
    in_sequences = np.add(matches, (a.offset, b.offset)).astype(np.int16)
    return Comparison(
        source, (a.sequence, b.sequence), (a.span, b.span), in_sequences, *bounds, method, proved
    )
