"""`rnapipe.align`: state the problem, pick an engine, and describe what it found."""

from dataclasses import dataclass

import numpy as np

from rnapipe.errors import RnapipeError
from rnapipe.model.arrays import Ints
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, is_nested
from rnapipe.pairwise.problem import consensus
from rnapipe.pairwise.scoring import Scoring, default_scoring
from rnapipe.pairwise.solve import solve_crossing, solve_nested

METHODS = ("auto", "jiang")
DEFAULT_BUDGET = 200_000_000


@dataclass(frozen=True)
class PairwiseAlignment:
    """An alignment of two molecules. No alignment of them costs less than `lower_bound`."""

    rows: tuple[str, str]
    cost: float
    lower_bound: float
    matched_arcs: tuple[tuple[Pair, Pair], ...]  # the consensus: a pair of a with a pair of b

    @property
    def optimal(self) -> bool:
        """Whether the alignment is proved to be the best."""
        return self.lower_bound == self.cost

    def matches(self) -> Ints:
        """(matches, 2): the 0-based positions in a and b that share a column."""
        present = np.array([[letter != "-" for letter in row] for row in self.rows], bool)
        return (present.cumsum(axis=1) - 1).T[present.all(axis=0)]


def align(
    a: Molecule,
    b: Molecule,
    method: str = "auto",
    scoring: Scoring | None = None,
    *,
    budget: int = DEFAULT_BUDGET,
) -> PairwiseAlignment:
    """Align two RNAs by sequence and structure.

    `jiang` finds the best alignment whose consensus structure is nested. `auto` lets the consensus
    cross too, except between two molecules with pair probabilities, whose crossing pairs are
    alternatives. That problem is NP-hard, so `auto` gives up the proof after about `budget` grid
    nodes and returns the best alignment that it has.
    """
    if method not in METHODS:
        raise RnapipeError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    # One order for both ways round, so that ties break alike.
    swapped = _sort_key(b) < _sort_key(a)
    first, second = (b, a) if swapped else (a, b)
    problem = (scoring or default_scoring()).problem(first, second)
    nested = method == "jiang" or _consensus_is_nested(a, b)
    solution = solve_nested(problem) if nested else solve_crossing(problem, budget)

    chosen = problem.arcs.subset(consensus(problem.arcs, solution.mates, len(second), nested))
    (i, j), (k, l) = (np.divmod(cells, len(second)) for cells in (chosen.left, chosen.right))
    arcs = [zip(x.tolist(), y.tolist(), strict=True) for x, y in ((i, k), (j, l))]
    rows = _rows(first.sequence, second.sequence, solution.mates)
    if swapped:
        rows, arcs = rows[::-1], arcs[::-1]
    cost, lower_bound = (round(x + problem.offset, 6) + 0.0 for x in solution[1:])
    return PairwiseAlignment(rows, cost, lower_bound, tuple(sorted(zip(*arcs, strict=True))))


def _sort_key(molecule: Molecule) -> tuple[str, tuple[Pair, ...], tuple[float, ...]]:
    return molecule.sequence, molecule.pairs, molecule.probabilities or ()


def _consensus_is_nested(a: Molecule, b: Molecule) -> bool:
    certain = [molecule for molecule in (a, b) if molecule.probabilities is None]
    return not certain or any(is_nested(molecule.pairs) for molecule in certain)


def _rows(a: str, b: str, mates: Ints) -> tuple[str, str]:
    top, bottom, i0, j0 = "", "", 0, 0
    for i, j in [*((i, j) for i, j in enumerate(mates.tolist()) if j >= 0), (len(a), len(b))]:
        top += a[i0:i] + "-" * (j - j0) + a[i : i + 1]
        bottom += "-" * (i - i0) + b[j0:j] + b[j : j + 1]
        i0, j0 = i + 1, j + 1
    return top, bottom
