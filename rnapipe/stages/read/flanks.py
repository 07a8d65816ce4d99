"""Cutting off the unrelated flanks of a set whose members were cut loosely.

Flanks bring chance helices and no evidence. A set has them if the pair HMM of `homology` prefers
local to end-to-end homology for most pairs of its members. Each member is then cut where its
homology with most of the others has almost surely ended.
"""

from collections.abc import Sequence
from statistics import median, median_high

from rnapipe.model.homologs import HomologSet
from rnapipe.stages.read.homology import homologous_part, local_advantage

_GUIDES = 6  # members that each is compared with; more cost time and hardly move the ends
_RELATED = 2.0  # nats of local homology, below which a guide says nothing of the ends
# The ends are generous, as a knot's last strand is often conserved in pairing alone. Chosen on
# Rfam's knots with random flanks: with a probability of 0.5, one knot in ten loses bases.
_ENDED, _MARGIN = 0.85, 5  # the probability that the homology has ended, and bases beyond
_WORTH_CUTTING = 15  # bases from one member


def homologous_spans(homologs: HomologSet, min_length: int) -> dict[str, tuple[int, int]]:
    """The half-open span to keep of each member that has flanks. Empty for a set without."""
    core = [molecule.sequence for molecule in homologs.core_members]
    guides = core[:: max(len(core) // _GUIDES, 1)][:_GUIDES]
    ring = list(zip(guides, guides[1:] + guides[:1], strict=True))
    # Most sets have none, which the first pair shows at a sixth of the cost.
    if len(guides) < 2 or local_advantage(*ring[0]) < -_RELATED:
        return {}
    if median(local_advantage(*pair) for pair in ring) <= 0:
        return {}
    spans = {each: _span(each, guides) for each in {m.sequence for m in homologs.molecules}}
    return {
        molecule.name: (start, stop)
        for molecule in homologs.molecules
        for start, stop in [spans[molecule.sequence]]
        if min_length <= stop - start <= len(molecule) - _WORTH_CUTTING
    }


def _span(sequence: str, guides: Sequence[str]) -> tuple[int, int]:
    parts = (homologous_part(sequence, guide, _ENDED) for guide in guides if guide != sequence)
    related = [part for part in parts if part.score > _RELATED]
    if not related:
        return 0, len(sequence)
    start = -median_high(-part.start for part in related)
    stop = median_high(part.stop for part in related)
    return max(start - _MARGIN, 0), min(stop + _MARGIN, len(sequence))
