"""Decoys of a nested family: sets that keep its pairs, and can have a knot only by chance."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from rnapipe.columns.phylogeny import differences
from rnapipe.lab.curated import CuratedSet
from rnapipe.model.alphabet import BASES, GAP
from rnapipe.model.arrays import Ints


def decoy(curated: CuratedSet, random: Generator) -> CuratedSet:
    """Permute the unpaired columns that most rows have a base in, and leave the gaps in place.

    Each column keeps its own history, so the decoy has the family's tree, rates and composition.
    """
    positions, paired = curated.alignment.positions(), np.zeros(curated.alignment.width, bool)
    for row, pairs in zip(positions, curated.structures, strict=True):
        paired |= np.isin(row, list(pairs))
    codes = curated.alignment.codes()
    moving = np.flatnonzero(~paired & ((codes != GAP).mean(axis=0) >= 0.5))
    moved = _without_gaps(codes)[:, random.permutation(moving)]
    codes[:, moving] = np.where(codes[:, moving] == GAP, GAP, moved)
    rows = tuple(map("".join, np.array([*BASES, "N", "-"])[codes]))
    return replace(curated, label="decoy", alignment=replace(curated.alignment, rows=rows))


def _without_gaps(codes: Ints) -> Ints:
    """Fill each gap with the base of the nearest row that has one there."""
    filled, columns = np.empty_like(codes), np.arange(codes.shape[1])
    distances = differences(codes) - np.eye(len(codes))
    for row, nearest in enumerate(np.argsort(distances, axis=1, kind="stable")):
        filled[row] = codes[nearest[(codes[nearest] != GAP).argmax(axis=0)], columns]
    return filled
