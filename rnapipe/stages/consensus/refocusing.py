"""Pair weights for the helices that could cross the consensus of a draft alignment.

A knot's second helix often lies in two loops of varying length, and drifts within them. An
alignment by sequence then puts it out of register, and the evidence is lost. But the draft has the
nested structure right, and so the loops. Here each sequence is searched for helices among the
bases that this structure leaves free, and a helix counts by how well the other sequences can pair
at about the same place.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rnapipe.columns.column_pairs import measure_pairs
from rnapipe.columns.nested_structure import nested_consensus
from rnapipe.columns.score_weights import default_model
from rnapipe.model.alphabet import NO_PAIR, PAIR_TYPE, encode
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.library import Library
from rnapipe.model.sparse import Sparse, sparsify
from rnapipe.stages.align.match_probabilities import pair_weights, refine
from rnapipe.stages.consensus.progressive import align_library
from rnapipe.stages.fold.folding import Folding
from rnapipe.stages.fold.pair_weights import helix_sums
from rnapipe.support.jit import kernel

# These were chosen on the benchmark's families, where recall is flat around them.
_TEMPERATURE = 100.0  # in 0.01 kcal/mol
_TAKEN = 0.1  # the weight of a base that the consensus pairs, where a free one has 1
_REACH = 1  # columns to either side within which two helices are at the same place
_NO_HELIX = 3.0  # the weight that a sequence lends to a place where it cannot pair
_SHARED = 6.5  # the mean log-weight at which a place is as good as leaving its bases single
_FOCUS = 4.0  # the share of these helices in the pair weights


def refocus(matched: Library, foldings: Sequence[Folding]) -> Library:
    """The match probabilities again, in the light of the draft that they give."""
    crossing = crossing_weights(align_library(matched), foldings)
    focused = (pair_weights(f) + _FOCUS * w for f, w in zip(foldings, crossing, strict=True))
    return replace(
        matched, weights=refine(matched.weights, foldings, focused, list(matched.weights))
    )


def crossing_weights(draft: MultipleAlignment, foldings: Sequence[Folding]) -> Iterator[Floats]:
    """Each sequence's weights of crossing pairs: a symmetric (n, n) matrix from 0 to 1."""
    measured = measure_pairs(draft, [folding.views for folding in foldings])
    nested, width = nested_consensus(measured, default_model()), len(measured.columns)
    if width == 0:
        return (np.zeros((len(folding.structure),) * 2) for folding in foldings)
    helices, columns, shared = [], [], np.zeros((width, width))
    for folding, positions, weight in zip(
        foldings, draft.positions(), measured.tree.weights, strict=True
    ):
        helices.append(_free_helices(encode(folding.structure.sequence), positions[nested]))
        # A base in a column that is mostly gaps counts for the next one.
        places = np.searchsorted(measured.columns, np.flatnonzero(positions >= 0))
        columns.append(np.minimum(places, width - 1))
        shared += weight * np.log(_best_nearby(helices[-1], columns[-1], width) + _NO_HELIX)
    support = np.exp(2 * (shared - _SHARED))
    return (_against_rivals(*each, support) for each in zip(helices, columns, strict=True))


def _free_helices(codes: Ints, nested: Ints) -> Sparse:
    """`nested` has the positions of the consensus pairs, or -1."""
    left, right = nested[(nested >= 0).all(axis=1)].T
    formed = PAIR_TYPE[codes[left], codes[right]] != NO_PAIR
    left, right, free = left[formed], right[formed], np.ones(len(codes))
    free[left] = free[right] = _TAKEN
    sums = helix_sums(codes, free, _TEMPERATURE)
    sums[left, right] = sums[right, left] = 0.0
    return sparsify(np.sqrt(np.minimum(sums, 1e60)), 0.3)  # roots, which fit single precision


@kernel
def _best_nearby(roots: Sparse, columns: Ints, width: int) -> Floats:
    best = np.zeros((width, width))
    for base, i in enumerate(columns):
        for entry in range(roots.starts[base], roots.starts[base + 1]):
            j = columns[roots.columns[entry]]
            for k in range(max(i - _REACH, 0), min(i + _REACH + 1, width)):
                for l in range(max(j - _REACH, 0), min(j + _REACH + 1, width)):
                    best[k, l] = max(best[k, l], float(roots.values[entry]) ** 2)
    return best


@kernel
def _against_rivals(roots: Sparse, columns: Ints, support: Floats) -> Floats:
    weights, rivals = np.zeros((roots.width, roots.width)), np.ones(roots.width)
    for i in range(roots.width):
        for entry in range(roots.starts[i], roots.starts[i + 1]):
            j = roots.columns[entry]
            weights[i, j] = roots.values[entry] * support[columns[i], columns[j]]
            rivals[i] += weights[i, j]
    for i in range(roots.width):
        for entry in range(roots.starts[i], roots.starts[i + 1]):
            j = roots.columns[entry]
            weights[i, j] /= np.sqrt(rivals[i] * rivals[j])
    return weights
