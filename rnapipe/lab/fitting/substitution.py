"""Log-odds of aligned bases and base pairs, counted in the knotted families as RIBOSUM does."""

from collections.abc import Sequence

import numpy as np

from rnapipe.columns.phylogeny import build_tree, differences
from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.fitting.families import KNOTTED, Family, in_roles
from rnapipe.lab.fitting.folds import HELD_OUT, Models, with_part
from rnapipe.lab.fitting.starts import starting_values
from rnapipe.model.alphabet import UNKNOWN
from rnapipe.model.arrays import Floats, Ints
from rnapipe.support.parameters import Model, Values

_MIN_DIFFERENCE = 0.2  # the share of differing bases; closer sequences align themselves
_PSEUDOCOUNT = 1e-4  # where a family's counts add up to at most 1


def fit_substitution(families: Sequence[Family]) -> Models:
    """The first models: these tables, and the starting values of all weights."""
    counts = [(x.fold, _counts(x.curated)) for x in in_roles(families, KNOTTED) if x.curated]

    def tables(held: int) -> Values:
        bases, pairs = zip(*(each for fold, each in counts if fold != held), strict=True)
        return {"bases": _log_odds(np.sum(bases, 0)), "pairs": _log_odds(np.sum(pairs, 0))}

    return with_part({held: Model(starting_values()) for held in HELD_OUT}, "substitution", tables)


def _counts(family: CuratedSet) -> tuple[Floats, Floats]:
    """Counts of aligned unpaired bases (4, 4) and pairs (16, 16), for one average pair of rows."""
    codes = family.alignment.codes()
    weights = build_tree(codes).weights
    couples = np.outer(weights, weights) * (differences(codes) >= _MIN_DIFFERENCE)
    left, right = np.array(family.consensus_pairs(), int).reshape(-1, 2).T
    known = np.maximum(codes[:, left], codes[:, right]) < UNKNOWN
    paired = np.where(known, 4 * codes[:, left] + codes[:, right], -1)
    unpaired = np.delete(codes, np.concatenate([left, right]), axis=1)

    def count(states: Ints, kinds: int) -> Floats:
        one_hot = (states[:, :, None] == np.arange(kinds)).astype(float)
        totals = np.einsum("acx,ab,bcy->xy", one_hot, couples, one_hot, optimize=True)
        return totals / max(states.shape[1], 1)

    return count(unpaired, 4), count(paired, 16)


def _log_odds(counts: Floats) -> list[list[float]]:
    joint = (counts + counts.T) / 2 + _PSEUDOCOUNT
    joint /= joint.sum()
    background = joint.sum(axis=0)
    return np.log(joint / np.outer(background, background)).round(2).tolist()
