"""From the comparisons of a set to its multiple alignment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.stages.align.comparisons import Comparisons
from rnapipe.stages.align.votes import add_votes
from rnapipe.stages.consensus.progressive import align_library
from rnapipe.stages.consensus.refocusing import refocus
from rnapipe.stages.fold.folding import Folding
from rnapipe.stages.read.copies import add_rows
from rnapipe.support.settings import Settings


class Consensus(NamedTuple):
    comparisons: Comparisons  # with the final libraries
    alignments: list[MultipleAlignment]  # one, or for `candidates` one for each tuple of knots


def consensus(
    homologs: HomologSet, foldings: Sequence[Folding], compared: Comparisons, settings: Settings
) -> Consensus:
    if settings.strategy == "combined" and compared.libraries:
        library, voting = refocus(compared.libraries[0], foldings), settings.sources.split(",")
        weights = add_votes(library.weights, compared.pairwise, "probabilities" in voting)
        compared = replace(compared, libraries=(replace(library, weights=weights),))
    return Consensus(compared, multiple_alignments(homologs, compared, settings))


def multiple_alignments(
    homologs: HomologSet, compared: Comparisons, settings: Settings
) -> list[MultipleAlignment]:
    """The set's alignments, with a row for every member, copies included."""
    kept = homologs.alignment if settings.alignment == "keep" else None
    if kept and settings.strategy == "combined":
        return [kept]
    aligned = (
        kept.cut(library.molecules, library.offsets) if kept else align_library(library)
        for library in compared.libraries
    )
    return [with_all_members(alignment, homologs) for alignment in aligned]


def with_all_members(alignment: MultipleAlignment, homologs: HomologSet) -> MultipleAlignment:
    assert homologs.core
    guides = [homologs.molecules[index] for index in homologs.core.stand_in]
    return add_rows(alignment, homologs.molecules, guides)
