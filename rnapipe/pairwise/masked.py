"""Running a table engine on the cells that the Lagrangian bound lets survive.

The lattice for a limit holds every alignment that costs no more. So the engine's best in it is the
best of all if it is within the limit, and otherwise says how far the limit must rise at most.
"""

from collections.abc import Callable

from rnapipe.pairwise.bound import Bounds
from rnapipe.pairwise.consensus import alignment_cost
from rnapipe.pairwise.dcrossing.engine import NestedEngine
from rnapipe.pairwise.dcrossing.plan import heavy_path_plan, jiang_plan
from rnapipe.pairwise.grid import Grid
from rnapipe.pairwise.lattice import Lattice, Trace, build_lattice
from rnapipe.pairwise.problem import INFINITE, Problem, mean_gain

_FIRST_STEP = 0.05  # of the limit above the bound, in units of the mean gain; it then doubles


def deepen(
    problem: Problem, grid: Grid, lower: int, upper: int, solve: Callable[[Lattice], Trace | None]
) -> tuple[int, tuple[Lattice, Trace] | None]:
    """A lower bound, and the best alignment found. They meet unless `solve` declines a lattice."""
    start, found = lower, None
    step = max(int(_FIRST_STEP * mean_gain(problem)), problem.quantum)
    while True:
        limit = min(start + step, upper)
        lattice = build_lattice(problem, grid, limit)
        trace = solve(lattice)
        if trace is None:
            return lower, found
        if trace.cost < INFINITE // 2:
            found = lattice, trace
        if trace.cost - problem.quantum <= limit:
            return trace.cost, found
        lower, upper, step = limit + 1, min(upper, trace.cost), 2 * step


def finish_nested(
    problem: Problem, grid: Grid, known: Bounds, budget: int, memory: float
) -> Bounds:
    """For `auto`, when too much survives for its search: whole tables, by the cheaper algorithm.

    Jiang's wins where the mask is narrow or the arcs are short, and heavy paths otherwise.
    """
    arcs, work = [(i, k) for i, k in problem.a.arcs.tolist()], known.work
    engines = NestedEngine(jiang_plan(arcs)), NestedEngine(heavy_path_plan(arcs))

    def solve(lattice: Lattice) -> Trace | None:
        nonlocal work
        entries, engine = min(((e.work(lattice), e) for e in engines), key=lambda each: each[0])
        if work + entries > budget or engine.memory(lattice) > memory * 1e9:
            return None
        work += entries + problem.match.size
        return engine.solve(lattice)

    lower, found = deepen(problem, grid, known.lower, known.upper, solve)
    if found and found[1].cost < known.upper:
        mates = found[0].steps.mate[found[1].steps].astype(int)
        return Bounds(lower, alignment_cost(problem, mates), mates, work)
    return known._replace(lower=lower, work=work)
