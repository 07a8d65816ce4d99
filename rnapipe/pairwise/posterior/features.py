"""What speaks for matching two bases, given the optimal alignment and the ensemble around it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import partners
from rnapipe.pairwise.exact.gotoh import full_band
from rnapipe.pairwise.posterior.forward_backward import GapFactors, match_probabilities
from rnapipe.pairwise.scoring.log_odds import LogOddsCosts
from rnapipe.pairwise.scoring.scheme import ArcTable

# The temperature, the factors on the costs of opening and of extending a gap, and the shares of an
# arc's bonus for each end of a matched arc and for any two bases on the same side of their arcs.
_ENSEMBLES = (
    (1.2, 1.0, 0.7, 0.2, 0.1),
    (1.0, 0.6, 0.3, 0.5, 0.0),
    (0.8, 0.6, 0.3, 0.0, 0.1),
    (2.0, 1.2, 0.7, 0.3, 0.2),
)
_KEPT, _CANDIDATE = 0.001, 0.01  # probabilities
_WINDOWS = (1, 3, 8)  # bases along the diagonal


class Optimum(NamedTuple):
    molecules: tuple[Molecule, Molecule]
    matches: Ints  # (matches, 2)
    arcs: Ints  # (arcs, 2, 2): the matched arcs of the first RNA and of the second
    free_ends: bool = False

    @property
    def anchors(self) -> Ints:
        """(ends, 2): the cells of the matched arcs, in order."""
        return np.sort(self.arcs.swapaxes(1, 2).reshape(-1, 2), axis=0)


def candidate_matches(optimum: Optimum, scoring: LogOddsCosts) -> tuple[Ints, Floats]:
    """The (cells, 2) that are at all likely, and their (cells, features)."""
    a, b = map(ArcTable.of, optimum.molecules)
    ensembles = list(_ensembles(optimum, scoring))
    best = np.zeros(ensembles[0].shape, np.int8)
    best[*optimum.matches.T], best[*optimum.anchors.T] = 1, 2
    cells = np.argwhere((np.max(ensembles, axis=0) > _CANDIDATE) | (best > 0))
    i, j = cells.T
    same = a.letters[:, None] == b.letters
    columns = [
        *(each[i, j] for each in (*ensembles, best, same)),
        *_each_side(ensembles[0].sum(axis=1)[i], ensembles[0].sum(axis=0)[j]),
        *_each_side(ensembles[0].max(axis=1)[i], ensembles[0].max(axis=0)[j]),
        *(_along_diagonal(ensembles[0], cells, step, 1) for step in (-1, 1)),
        *(_along_diagonal(same, cells, step, size) for step in (-1, 1) for size in _WINDOWS),
        *_each_side(a.letters[i], b.letters[j]),
        *_between_anchors(optimum, cells),
        *_other_ends(_partners(a)[i], _partners(b)[j], ensembles[::2]),
        *(
            x
            for ours, theirs in zip(_context(a), _context(b), strict=True)
            for x in _each_side(ours[i], theirs[j])
        ),
        np.full(len(cells), same[*optimum.matches.T].sum() / min(same.shape)),
    ]
    return cells, np.column_stack(columns).astype(np.float32)


def _ensembles(optimum: Optimum, scoring: LogOddsCosts) -> Iterator[Floats]:
    """Match probabilities of sequence alignments that know of the structures only by base."""
    a, b = (scoring.describe(molecule, False).profile for molecule in optimum.molecules)
    costs = scoring.tables.match[np.ix_(a.kinds, b.kinds)] / scoring.tables.unit
    anchored, (x, y) = np.zeros(costs.shape), (ArcTable.of(m).sides for m in optimum.molecules)
    anchored[*optimum.anchors.T], alike = 1, x.T @ y
    band, ends = full_band(*costs.shape), 1 - optimum.free_ends
    for temperature, opening, extension, at_anchors, at_alike in _ENSEMBLES:
        gaps = np.array([scoring.gap_open * opening, scoring.gap_extend * extension])
        at_ends = ends * gaps * (scoring.end_gap_open, scoring.end_gap_extend)
        factors = GapFactors(*np.exp(-np.append(gaps, at_ends) / temperature))
        bonus = scoring.arc_bonus * (at_anchors * anchored + at_alike * alike)
        yield match_probabilities(
            np.exp((bonus - costs) / temperature), band, factors, _KEPT
        ).dense()


def _each_side(ours: Floats | Ints, theirs: Floats | Ints) -> tuple[Floats, Floats]:
    """A feature of both RNAs, in a form that does not depend on their order."""
    return np.minimum(ours, theirs), np.maximum(ours, theirs)


def _along_diagonal(table: Floats, cells: Ints, step: int, size: int) -> Floats:
    neighbours = cells[:, :, None] + step * np.arange(1, size + 1)
    within = (neighbours >= 0) & (neighbours < np.array(table.shape)[:, None])
    inside = within[:, 0] & within[:, 1]
    return (table[*(neighbours * inside[:, None]).swapaxes(0, 1)] * inside).sum(axis=1)


def _between_anchors(optimum: Optimum, cells: Ints) -> list[Floats]:
    """Where in its loop a cell lies, and how many gaps that puts before and after it."""
    corner = [[len(molecule) for molecule in optimum.molecules]]
    anchors = np.concatenate([[[-1, -1]], optimum.anchors, corner])
    sums, own = anchors.sum(axis=1), cells.sum(axis=1)
    previous, following = np.searchsorted(sums, own) - 1, np.searchsorted(sums, own, "right")
    before, after = cells - anchors[previous] - 1, anchors[following] - cells - 1
    # Gaps count as positive on the side of the shorter loop.
    shifts = [-np.diff(each, axis=1)[:, 0] for each in (before, after)]
    total = shifts[0] + shifts[1]
    sign = np.where(total == 0, np.sign(shifts[0]), np.sign(total))
    near = before.min(axis=1), after.min(axis=1)
    opens = np.isin(anchors[:, 0], optimum.arcs[:, 0, 0]).astype(int)
    opens[[0, -1]] = -1
    return [
        *(sign * each for each in (*shifts, total)),
        *near,
        *(near[0] + near[1], near[0] - near[1], (near[0] + 0.5) / (np.abs(near[0] + near[1]) + 1)),
        sign * shifts[0] / np.maximum(np.abs(total), 1),
        *(opens[previous], opens[following]),
    ]


def _other_ends(ours: Ints, theirs: Ints, ensembles: list[Floats]) -> list[Floats]:
    """How likely the partners of two paired bases are to match."""
    return [np.where((ours >= 0) & (theirs >= 0), each[ours, theirs], -1) for each in ensembles]


def _partners(rna: ArcTable) -> Ints:
    return partners(rna.arcs[rna.probability > 0.5], len(rna.letters))


def _context(rna: ArcTable) -> list[Floats]:
    """Each base's side of a pair, and how far the nearest paired bases are."""
    places = np.arange(len(rna.letters))
    paired = np.array([-1, *np.flatnonzero(rna.sides.sum(axis=0) > 0.5), len(places)])
    left = places - paired[np.searchsorted(paired, places) - 1]
    right = paired[np.searchsorted(paired, places, "right")] - places
    return [rna.sides[0] - rna.sides[1], left, right]
