"""`rnapipe.align`: state the problem, hand it to a method, and describe what was found."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.model.forest import fitted_forest
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair
from rnapipe.pairwise import engines
from rnapipe.pairwise.cores import solve_around_cores
from rnapipe.pairwise.dcrossing.finishing import finish_nested
from rnapipe.pairwise.exact.arc_matching import alignment_cost, consensus
from rnapipe.pairwise.exact.crossing_partition import NO_CROSSING, Partition, choose_partition
from rnapipe.pairwise.exact.pruning import trace_arcs, trace_columns
from rnapipe.pairwise.exact.solver import Solution, Solver
from rnapipe.pairwise.hierarchy.method import align_nested
from rnapipe.pairwise.options import DECODINGS, DEFAULT_BUDGET, DEFAULT_MEMORY, METHODS, MODES
from rnapipe.pairwise.posterior.decoding import decode
from rnapipe.pairwise.posterior.features import Optimum
from rnapipe.pairwise.result import PairwiseAlignment, rows_of
from rnapipe.pairwise.scoring.edit_costs import EditCosts, unbreakable
from rnapipe.pairwise.scoring.log_odds import default_scoring
from rnapipe.pairwise.scoring.operation_costs import OperationCosts
from rnapipe.pairwise.scoring.problem import INFINITE, Problem, build_problem, path_columns
from rnapipe.pairwise.scoring.scheme import Described, Scoring, cost_offset
from rnapipe.support.errors import RnapipeError

_MAX_CELLS = 16_000_000  # about 1 GB
_AUTO_MEMORY = 0.25  # GB


class _Found(NamedTuple):
    columns: Ints  # (2, columns)
    arcs: Ints  # (arcs, 2, 2): the matched arcs of the first RNA and of the second
    cost: int
    lower_bound: int
    engine: str


def align(
    a: Molecule,
    b: Molecule,
    method: str = "auto",
    scoring: Scoring | OperationCosts | None = None,
    *,
    mode: str = "global",
    budget: int = DEFAULT_BUDGET,
    mask: bool = True,
    memory: float = DEFAULT_MEMORY,
    structure_class: str | None = None,
    generators: Sequence[str] = (),
    decoding: str = "optimal",
) -> PairwiseAlignment:
    """Align two RNAs by sequence and structure. docs/align.md says which method to use when.

    Between two molecules with pair probabilities the consensus is nested, as their crossing pairs
    are alternatives. In the mode `semi-global`, a is a motif to be found in b. Past its `budget`,
    `auto` returns its best alignment without a proof. The other methods go on, unless they need
    more than `memory` GB; `mask=False` makes them visit every cell. `structure_class` fixes the
    class of `parsetree`, and `generators` adds to those of the method of that name.
    `decoding="posterior"` trades the optimum for the alignment that is most likely to be right.
    """
    _check(a, b, method, mode, decoding, mask, memory)
    if structure_class is not None and method != "parsetree":
        raise RnapipeError("a structure class applies only to the method parsetree")
    if generators and method != "generators":
        raise RnapipeError("generators apply only to the method generators")
    # One order for both ways round, so that ties break alike.
    order = -1 if _sort_key(b) < _sort_key(a) else 1
    if method == "hierarchy":
        return align_nested((a, b), order, scoring or EditCosts(), memory)
    if isinstance(scoring, OperationCosts):
        raise RnapipeError(f"{method} cannot price operations by their bases: use hierarchy")
    predicted = None not in (a.probabilities, b.probabilities)
    scoring, local = scoring or default_scoring(predicted), mode == "semi-global"
    whole_pairs = _keeps_pairs_whole(a, b, method, scoring)
    if whole_pairs and decoding == "posterior":
        raise RnapipeError("posterior decoding may break pairs, which edit model I forbids")
    nested = predicted or method in ("jiang", "dcrossing")

    choice = _choose_engine(
        (a, b) if order > 0 else (b, a), method, mask, structure_class, generators
    )
    order *= -1 if choice and choice.side else 1
    first, second = _describe(scoring, a, False), _describe(scoring, b, local)
    offset = cost_offset(first, second, motif=local)
    first, second = (first, second)[::order]
    stated = first.profile, second.profile, scoring.tables
    x, y, tables = unbreakable(*stated) if whole_pairs else stated
    problem = build_problem(x, y, tables.wide_enough(x, y), nested)
    partition = NO_CROSSING if nested else choose_partition(first.stems, second.stems)

    if choice:
        lattice, trace = engines.run(problem, choice, mask, memory)
        columns = trace_columns(lattice, trace, problem.match.shape[1])
        found = _Found(columns, trace_arcs(lattice, trace), trace.cost, trace.cost, method)
    else:
        solve = partial(_search, partition, method, budget, mask, memory)
        if method == "generators":
            problem, solution = solve_around_cores(problem, generators, solve)
        else:
            solution = solve(problem)
        found = _described(
            problem, solution.mates, solution.cost, solution.lower_bound, solution.engine
        )
    confidence = None
    if decoding == "posterior":
        found, confidence = _decoded(problem, found, (a, b) if order > 0 else (b, a), local)
    return PairwiseAlignment(
        rows_of((a, b), found.columns[::order]),
        (found.cost + offset) / tables.unit,
        (found.lower_bound + offset) / tables.unit,
        tuple(sorted(((i, j), (k, l)) for (i, j), (k, l) in found.arcs[:, ::order].tolist())),
        partition.k,
        partition.s,
        engine=found.engine,
        confidence=confidence,
    )


def _check(
    a: Molecule, b: Molecule, method: str, mode: str, decoding: str, mask: bool, memory: float
) -> None:
    named = ("method", method, METHODS), ("mode", mode, MODES), ("decoding", decoding, DECODINGS)
    for kind, value, choices in named:
        if value not in choices:
            raise RnapipeError(f"unknown {kind} {value!r}: choose from {', '.join(choices)}")
    if method == "auto" and not mask:
        raise RnapipeError("auto always uses the mask: choose another method")
    if method == "hierarchy" and mode != "global":
        raise RnapipeError("hierarchy aligns only globally: use jiang or auto")
    if decoding == "posterior" and method in ("hierarchy", "generators"):
        raise RnapipeError(f"posterior decoding would break the rules of {method}: use auto")
    if not 0 < memory < math.inf:
        raise RnapipeError(f"the memory limit must be a number of GB above 0, but is {memory}")
    if max(len(a) * len(b), len(a.pairs) * len(b.pairs)) > _MAX_CELLS:
        sizes = f"{len(a)} and {len(b)} bases, and {len(a.pairs)} and {len(b.pairs)} pairs"
        raise RnapipeError(f"too large: {sizes}; each product must be at most {_MAX_CELLS:,}")


def _keeps_pairs_whole(a: Molecule, b: Molecule, method: str, scoring: Scoring) -> bool:
    """Whether the edit model is I. Refuses the costs that only `hierarchy` can price."""
    whole = method == "generators" or (isinstance(scoring, EditCosts) and scoring.model == "I")
    if not whole and isinstance(scoring, EditCosts) and not scoring.prices_bases:
        raise RnapipeError(
            f"{method} needs edit model I, or III with w_a = (w_b + w_r) / 2: use hierarchy"
        )
    if whole and any(molecule.probabilities is not None for molecule in (a, b)):
        raise RnapipeError(
            "pairs can be unbreakable only in two structures without probabilities: "
            "use auto with edit model III or the default scoring"
        )
    return whole


def _choose_engine(
    molecules: engines.Two,
    method: str,
    mask: bool,
    structure_class: str | None,
    generators: Sequence[str],
) -> engines.Choice | None:
    """The engine of a method, or None for the methods that search forward and need no tables."""
    if not all(map(len, molecules)):  # there is nothing to choose
        return None
    if method == "dcrossing":
        return engines.dcrossing(molecules)
    if method == "parsetree":
        return engines.parsetree(molecules, structure_class)
    if method == "generators":
        return engines.generators(molecules, generators, mask)
    return engines.jiang(molecules) if method == "jiang" else None


def _search(
    partition: Partition, method: str, budget: int, mask: bool, memory: float, problem: Problem
) -> Solution:
    limits = (budget, min(memory, _AUTO_MEMORY)) if method == "auto" else (INFINITE, memory)
    solver = Solver(problem, partition.crossing, *limits)
    found = solver.solve(method == "fpt", finish_nested) if mask else solver.solve_unmasked()
    if method != "auto" and found.lower_bound < found.cost:
        hardness = f"k = {partition.k}, s = {partition.s}"
        raise RnapipeError(f"{method} needs more than {memory:g} GB here ({hardness}): use auto")
    return found


def _described(problem: Problem, mates: Ints, cost: int, lower_bound: int, engine: str) -> _Found:
    arcs = np.swapaxes(problem.arcs.ends[consensus(problem, mates)], 1, 2)
    return _Found(path_columns(problem, mates), arcs, cost, lower_bound, engine)


def _decoded(
    problem: Problem, optimum: _Found, molecules: engines.Two, free_ends: bool
) -> tuple[_Found, tuple[float, ...]]:
    """The decoded alignment, and each column's confidence, by the default model for any scoring."""
    matches = optimum.columns.T[(optimum.columns >= 0).all(axis=0)]
    around = Optimum(molecules, matches, optimum.arcs, free_ends)
    decoded = decode(around, default_scoring(), fitted_forest("posterior"))
    cost = alignment_cost(problem, decoded.mates)
    found = _described(problem, decoded.mates, cost, optimum.lower_bound, optimum.engine)
    return found, tuple(decoded.confidence(found.columns).round(3).tolist())


@lru_cache(maxsize=512)
def _describe(scoring: Scoring, molecule: Molecule, free_ends: bool) -> Described:
    return scoring.describe(molecule, free_ends)


def _sort_key(molecule: Molecule) -> tuple[str, tuple[Pair, ...], tuple[float, ...]]:
    return molecule.sequence, molecule.pairs, molecule.probabilities or ()
