"""A set's knots, in terms of its members."""

from collections.abc import Collection, Iterable, Sequence
from statistics import mean

import numpy as np

from rnapipe.model.alphabet import NO_PAIR, PAIR_TYPE
from rnapipe.model.arrays import Ints
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.structure import Pair, dot_bracket, helices, knot_type, span
from rnapipe.stages.evidence.changes import count_changes, distinct_rows
from rnapipe.stages.evidence.clades import CalledStructure
from rnapipe.stages.evidence.findings import Background, ConsensusPair, Findings, Knot, Member
from rnapipe.stages.evidence.searches import KnotSearch
from rnapipe.stages.evidence.strand import StrandFeatures

Pairs = dict[Pair, ConsensusPair]

_HELIX_LOOP = 2  # a bulge or internal loop this small does not start a new helix
_WORTH_A_NOTE = 0.05  # the p-value up to which a knot's doubts go into its set's message


def describe(
    search: KnotSearch, alignment: MultipleAlignment, called: CalledStructure, homologs: HomologSet
) -> Findings:
    """The `alignment` is that of the search, with a row for every member."""
    counted = search.counted
    helix_of = {
        pair: number
        for number, helix in enumerate(_helices(called.pairs, search.measured.columns), 1)
        for pair in helix
    }

    def pairs_in(rows: MultipleAlignment, pairs: Iterable[Pair], knot: int | None) -> Pairs:
        codes = rows.codes()[distinct_rows(rows.rows)]  # so that copies add no changes
        changes = {(i, j): count_changes(codes[:, i], codes[:, j]) for i, j in pairs}
        return {
            pair: ConsensusPair(pair, helix_of[pair], knot, counts, *called.pairs[pair])
            for pair, counts in changes.items()
        }

    pairs, knots = pairs_in(alignment, helix_of, None), []
    for number, (p_value, judgement, support, crossing, clade) in enumerate(called.calls, 1):
        rows = alignment.rows_of(_with_copies(clade, homologs)) if clade else alignment
        pairs |= pairs_in(rows, crossing, number)
        members = _members(homologs, rows, list(pairs), *span(crossing))
        length = mean(len(m.bases) for m in members if m.sequence in counted.names)
        place = knot_type(crossing, length), span(crossing)
        evidence = tuple(pairs[pair] for pair in crossing)
        score, names = judgement.score, rows.names if clade else ()
        reasons = judgement.speaks_for, judgement.speaks_against
        knots.append(Knot(score, p_value, *place, evidence, members, *reasons, names, support))
    best = called.calls[0].judgement.score if called.calls else -np.inf
    return Findings(
        alignment,
        tuple(pairs.values()),
        tuple(knots),
        search.traits.divergence,
        notes=tuple(
            f"the two sides of knot {number} compete for bases: they may be alternative folds"
            for number, call in enumerate(called.calls, 1)
            if call.support.alternative_folds and call.p_value <= _WORTH_A_NOTE
        ),
        signs=StrandFeatures.of(counted.codes(), called.pairs, search.rival.score, best),
        power=called.power,
        background=Background(
            counted, search.columns(search.rival.pairs), search.measured.tree, search.traits
        ),
    )


def _with_copies(names: Sequence[str], homologs: HomologSet) -> list[str]:
    assert homologs.core
    members = zip(homologs.molecules, homologs.core.stand_in, strict=True)
    return [each.name for each, stand_in in members if homologs.molecules[stand_in].name in names]


def _helices(pairs: Collection[Pair], columns: Ints) -> list[list[Pair]]:
    """Group the pairs into helices, which an insertion in a few rows does not end."""
    rank = {column: index for index, column in enumerate(np.union1d(columns, list(pairs)).tolist())}
    kept = {(rank[i], rank[j]): (i, j) for i, j in pairs}
    return [[kept[pair] for pair in helix] for helix in helices(kept, _HELIX_LOOP)]


def _members(
    homologs: HomologSet, alignment: MultipleAlignment, pairs: Sequence[Pair], start: int, stop: int
) -> tuple[Member, ...]:
    inside = [(i, j) for i, j in pairs if start <= i and j < stop]
    molecules, members = {molecule.name: molecule for molecule in homologs.molecules}, []
    for name, codes, positions in zip(
        alignment.names, alignment.codes(), alignment.positions().tolist(), strict=True
    ):
        covered = [position for position in positions[start:stop] if position >= 0]
        if covered:
            first = covered[0]
            formed = [
                (positions[i] - first, positions[j] - first)
                for i, j in inside
                if PAIR_TYPE[codes[i], codes[j]] != NO_PAIR
            ]
            bases = molecules[name].sequence[first : first + len(covered)]
            origin, structure = homologs.origin(molecules[name]), dot_bracket(formed, len(bases))
            place = origin.span(first, first + len(bases))
            members.append(Member(name, *place, structure, bases, origin.strand))
    return tuple(members)
