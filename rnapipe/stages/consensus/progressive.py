"""Consistency extension, guide tree, progressive alignment, and refinement."""

from itertools import combinations

import numpy as np

from rnapipe.columns.upgma import upgma
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.library import Library, both_ways, extend
from rnapipe.stages.consensus.profile_alignment import Profile, merge


def align_library(library: Library) -> MultipleAlignment:
    """The multiple alignment that agrees best with the library."""
    weights = both_ways(extend(library.weights))
    singles = [Profile({s: np.arange(len(m))}, len(m)) for s, m in enumerate(library.molecules)]
    groups = [singles[s] for s in library.core]
    for left, right in guide_tree(library):
        groups.append(merge(groups[left], groups[right], weights))
    profile = groups[-1]

    # An early merge saw few sequences: split each group off again, and realign it to the rest.
    for group in groups[:-1]:
        others = [s for s in library.core if s not in group.columns]
        profile = merge(profile.only(others), profile.only(list(group.columns)), weights)
    for s, single in enumerate(singles):
        if s not in library.core:
            profile = merge(profile, single, weights)

    positions = np.full((len(singles), profile.width), -1)
    for s, columns in profile.columns.items():
        positions[s, columns] = np.arange(len(columns))
    return MultipleAlignment.from_positions(library.molecules, positions, library.offsets)


def guide_tree(library: Library) -> list[list[int]]:
    """UPGMA merges of the core, which start with the pairs that are aligned most surely.

    Groups are numbered as in SciPy: the core first, then each merge in turn.
    """
    distances = []
    for link in combinations(library.core, 2):
        weights = library.weights[link]
        distances.append(1 - float(np.square(weights.values).sum()) / max(weights.shape))
    return upgma(np.maximum(distances, 0.0))[:, :2].astype(int).tolist()
