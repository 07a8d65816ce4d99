"""Copies and near-copies: one member is analysed for all, and the others are aligned to it."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.homologs import Core, HomologSet, MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.stages.read.words import WORD, word_table

_NEAR = 0.05  # a near-copy differs at fewer of its bases than this
_OF_SPREAD = 1 / 3  # and than this share of the set's spread, which spares a set of close genomes
_OVERLAP = 0.8  # the share of it that must be there to compare, as BLAST's hits have ragged ends
_CROWD = 3  # fewer close relatives are all analysed, as the tree discounts them well enough
_TRIED = 4  # representatives for each sequence


def choose_core(homologs: HomologSet, near_copies: bool) -> Core:
    """The members to analyse, chosen by the distinct sequences: not by names, order or numbers.

    A probed member stands for itself.
    """
    molecules = homologs.molecules
    rows = homologs.alignment.rows if homologs.alignment else [""] * len(molecules)

    def preference(index: int) -> tuple[Any, ...]:
        m = molecules[index]
        return (
            m.sequence,
            not m.reactivities,
            not m.pairs,
            m.pairs,
            m.probabilities or (),
            rows[index],
        )

    distinct: dict[str, int] = {}
    for index in sorted(range(len(molecules)), key=preference):
        distinct.setdefault(molecules[index].sequence, index)
    sequences = list(distinct)
    nearest = _representatives(sequences) if near_copies else range(len(sequences))
    probed = (molecules[index].reactivities for index in distinct.values())
    nearest = [
        own if data else other
        for own, (other, data) in enumerate(zip(nearest, probed, strict=True))
    ]
    stand_in = {own: distinct[sequences[k]] for own, k in zip(sequences, nearest, strict=True)}
    members = tuple(index for sequence, index in distinct.items() if stand_in[sequence] == index)
    return Core(members, tuple(stand_in[molecule.sequence] for molecule in molecules))


def _representatives(sequences: Sequence[str]) -> list[int]:
    """The most typical go first, so that a sequence stands for its mutants and its fragments."""
    words = word_table(sequences)
    shared, chosen = words @ words.T, list[int]()
    order = np.argsort(-shared.sum(axis=1, dtype=float), kind="stable").tolist()
    held = shared / np.maximum(shared.diagonal(), 1)[:, None]  # of the row's words, by the column

    close = held >= _OVERLAP * (1 - WORD * _NEAR)
    if close.sum(axis=0).max() < _CROWD:
        return list(range(len(sequences)))

    @cache
    def radius() -> float:
        farthest = sequences[int(held[:, order[0]].argmin())]
        return min(_NEAR, _OF_SPREAD * _difference(farthest, sequences[order[0]]))

    nearest = list(range(len(sequences)))
    for own in order:
        likest = np.array(chosen, int)[np.argsort(-held[own, chosen], kind="stable")[:_TRIED]]
        for other in likest[close[own, likest]].tolist():
            if _difference(sequences[own], sequences[other]) < radius():
                nearest[own] = other
                break
        else:
            chosen.append(own)
    sizes = Counter(nearest)
    return [other if sizes[other] >= _CROWD else own for own, other in enumerate(nearest)]


def _difference(sequence: str, model: str) -> float:
    """Changes a base, where the two overlap. An unknown base is no change."""
    mates = mates_in(model, sequence)
    matched = np.flatnonzero(mates >= 0)
    if len(matched) < _OVERLAP * len(sequence):
        return 1.0
    pairs = zip(matched.tolist(), mates[matched].tolist(), strict=True)
    changed = sum(sequence[i] != model[j] and sequence[i] != "N" for i, j in pairs)
    skipped = np.ptp(matched) + np.ptp(mates[matched]) + 2 - 2 * len(matched)
    return float(changed + skipped) / len(matched)


@lru_cache(64)
def mates_in(model: str, sequence: str) -> Ints:
    """The position of the model that each base of a similar sequence matches, or -1."""
    if sequence == model:
        return np.arange(len(model))
    theirs, ours = _aligner().align(model, sequence)[0].indices
    return theirs[ours >= 0]


@cache
def _aligner() -> Any:
    from Bio.Align import PairwiseAligner

    scores = {"match_score": 2, "mismatch_score": -2, "open_gap_score": -6, "extend_gap_score": -1}
    return PairwiseAligner(**scores, end_gap_score=0)


def add_rows(
    alignment: MultipleAlignment, molecules: Sequence[Molecule], guides: Sequence[Molecule]
) -> MultipleAlignment:
    """The molecules in their order. One without a row follows its guide's, if that has one."""
    if set(alignment.names) == {molecule.name for molecule in molecules}:
        return alignment.rows_of([molecule.name for molecule in molecules])
    row_of = {name: row for row, name in enumerate(alignment.names)}
    positions, placed = alignment.positions(), []
    inserted = np.zeros(alignment.width + 1, int)  # the further columns before each
    for molecule, guide in zip(molecules, guides, strict=True):
        guide = molecule if molecule.name in row_of else guide
        if guide.name in row_of:
            row = positions[row_of[guide.name]]
            bases, slots, ranks = _follow(mates_in(guide.sequence, molecule.sequence), row, guide)
            np.maximum.at(inserted, slots, ranks)
            placed += [(molecule, bases, slots, ranks)] if len(bases) else []
    columns = np.arange(alignment.width + 1) + inserted.cumsum()
    rows = np.full((len(placed), columns[-1]), -1)
    for row, (_, bases, slots, ranks) in zip(rows, placed, strict=True):
        row[columns[slots] - ranks] = bases
    offsets = [int(bases[0]) for _, bases, _, _ in placed]
    return MultipleAlignment.from_positions([each[0] for each in placed], rows, offsets)


def _follow(mates: Ints, row: Ints, guide: Molecule) -> tuple[Ints, Ints, Ints]:
    """The bases that the guide's row covers. Each goes `rank` columns before the column `slot`."""
    column_of = np.full(len(guide) + 1, -1)
    column_of[row[row >= 0]] = np.flatnonzero(row >= 0)
    columns = column_of[mates]
    anchors, bases = np.flatnonzero(columns >= 0), np.arange(len(mates))
    if (row >= 0).sum() < len(guide):
        bases = bases[anchors[0] : anchors[-1] + 1] if len(anchors) else bases[:0]
    following = np.searchsorted(anchors, bases)
    slots = np.append(columns[anchors], len(row))[following]
    return bases, slots, np.append(anchors, len(mates))[following] - bases
