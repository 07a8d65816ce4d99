"""`rnapipe.align`: state the problem, solve it, and describe what was found."""

from functools import lru_cache

import numpy as np

from rnapipe.errors import RnapipeError
from rnapipe.model.arrays import Ints
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair
from rnapipe.pairwise.consensus import consensus
from rnapipe.pairwise.options import DEFAULT_BUDGET, METHODS, MODES
from rnapipe.pairwise.partition import Partition, choose_partition
from rnapipe.pairwise.problem import INFINITE, UNIT, build_problem, path_columns
from rnapipe.pairwise.result import PairwiseAlignment
from rnapipe.pairwise.scoring import Described, Scoring, default_scoring
from rnapipe.pairwise.solve import Solver

_MAX_CELLS = 16_000_000  # about 1 GB
_AUTO_CAPACITY, _EXACT_CAPACITY = 2**20, 2**23  # at most about 0.2 and 1.7 GB


def align(
    a: Molecule,
    b: Molecule,
    method: str = "auto",
    scoring: Scoring | None = None,
    *,
    mode: str = "global",
    budget: int = DEFAULT_BUDGET,
    mask: bool = True,
) -> PairwiseAlignment:
    """Align two RNAs by sequence and structure.

    `auto` and `fpt` let the consensus structure cross, except between two molecules with pair
    probabilities, whose crossing pairs are alternatives. `jiang` keeps it nested. Only `auto`
    heeds the `budget`: past it, it returns its best alignment without a proof. `mask=False` makes
    the other two visit every cell. In the mode `semi-global`, a is a motif to be found in b.
    """
    _check(a, b, method, mode, mask)
    predicted = None not in (a.probabilities, b.probabilities)
    scoring, local = scoring or default_scoring(predicted), mode == "semi-global"
    first, second = _describe(scoring, a, False), _describe(scoring, b, local)
    own_scores = 2 * first.own_score if local else first.own_score + second.own_score
    offset = first.deletion + second.deletion + own_scores // 2
    # One order for both ways round, so that ties break alike.
    order = -1 if _sort_key(b) < _sort_key(a) else 1
    first, second = (first, second)[::order]

    nested = method == "jiang" or predicted
    problem = build_problem(first.profile, second.profile, scoring.tables, nested)
    crossing, k, s = (
        Partition(np.zeros((0, 0), bool), 0, 0)
        if nested
        else choose_partition(first.stems, second.stems)
    )
    limits = (budget, _AUTO_CAPACITY) if method == "auto" else (INFINITE, _EXACT_CAPACITY)
    solver = Solver(problem, crossing, *limits)
    mates, cost, lower_bound = solver.solve(method != "auto") if mask else solver.solve_unmasked()
    if method != "auto" and lower_bound < cost:
        raise RnapipeError(f"{method} needs more than 1.7 GB here (k = {k}, s = {s}): use auto")

    top, bottom = path_columns(problem, mates)[::order]
    arcs = problem.arcs.ends[consensus(problem, mates)].transpose(0, 2, 1)[:, ::order].tolist()
    return PairwiseAlignment(
        (_row(a, top), _row(b, bottom)),
        (cost + offset) / UNIT,
        (lower_bound + offset) / UNIT,
        tuple(sorted(((i, j), (k, l)) for (i, j), (k, l) in arcs)),
        k,
        s,
    )


def _check(a: Molecule, b: Molecule, method: str, mode: str, mask: bool) -> None:
    for kind, value, choices in (("method", method, METHODS), ("mode", mode, MODES)):
        if value not in choices:
            raise RnapipeError(f"unknown {kind} {value!r}: choose from {', '.join(choices)}")
    if method == "auto" and not mask:
        raise RnapipeError("auto always uses the mask: choose fpt or jiang")
    if max(len(a) * len(b), len(a.pairs) * len(b.pairs)) > _MAX_CELLS:
        sizes = f"{len(a)} and {len(b)} bases, and {len(a.pairs)} and {len(b.pairs)} pairs"
        raise RnapipeError(f"too large: {sizes}; each product must be at most {_MAX_CELLS:,}")


@lru_cache(maxsize=512)
def _describe(scoring: Scoring, molecule: Molecule, free_ends: bool) -> Described:
    return scoring.describe(molecule, free_ends)


def _sort_key(molecule: Molecule) -> tuple[str, tuple[Pair, ...], tuple[float, ...]]:
    return molecule.sequence, molecule.pairs, molecule.probabilities or ()


def _row(molecule: Molecule, positions: Ints) -> str:
    return np.frombuffer(f"{molecule.sequence}-".encode(), np.uint8)[positions].tobytes().decode()
