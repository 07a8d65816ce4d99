"""Telling a short RNA's distant homologs from chance hits, by their nested structure.

The query has only its likely nested pairs, so it holds at most one side of any knot. A homolog that
this check admits is still fresh evidence on the other side, which is what the tests need.
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.api import align
from rnapipe.stages.fold.ensemble import pair_probabilities
from rnapipe.stages.gather.profile_search import Hit

WEAK = 20.0  # the E-value in one genome up to which a hit is checked
LONGEST_CHECKED = 200  # bases; a longer RNA's sequence says enough

_FEWEST, _MOST = 20, 300  # hits: enough to show what chance gives, and few enough to align
_FALSE_HOMOLOGS = 0.1  # expected in one round
_LIKELY, _POSSIBLE = 0.5, 0.02  # probabilities of a pair; pairs above a half cannot cross
_MAD_TO_SD = 1.4826  # for a normal distribution


def confirmed_by_structure(query: str, hits: Sequence[Hit]) -> list[Hit]:
    """The hits that align to the folded query far better than the rest, which are mostly chance."""
    hits = sorted(hits, key=lambda hit: hit.e_value)[:_MOST]
    if len(hits) < _FEWEST:
        return []
    structure = Molecule(query, _folded(query, _LIKELY).pairs)
    costs = (align(structure, _folded(hit.row.text, _POSSIBLE), "dcrossing").cost for hit in hits)
    logs = np.log1p(np.maximum(list(costs), 0))
    spread = _MAD_TO_SD * np.median(np.abs(logs - np.median(logs)))
    limit = np.median(logs) + spread * NormalDist().inv_cdf(_FALSE_HOMOLOGS / len(hits))
    return [hit for hit, cost in zip(hits, logs, strict=True) if cost < limit]


def _folded(sequence: str, least: float) -> Molecule:
    probabilities = np.triu(pair_probabilities(sequence))
    pairs = tuple((i, j) for i, j in np.argwhere(probabilities > least).tolist())
    return Molecule(sequence, pairs, probabilities=tuple(probabilities[pair] for pair in pairs))
