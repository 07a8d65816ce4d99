"""The nested aligners as the last resort of `auto`."""

from rnapipe.pairwise.dcrossing.engine import NestedEngine
from rnapipe.pairwise.dcrossing.heavy_paths import heavy_path_plan, jiang_plan
from rnapipe.pairwise.exact.arc_matching import alignment_cost
from rnapipe.pairwise.exact.deepening import deepen
from rnapipe.pairwise.exact.gotoh import Grid
from rnapipe.pairwise.exact.lagrangian_bound import Bounds
from rnapipe.pairwise.exact.pruning import Lattice, Trace
from rnapipe.pairwise.scoring.problem import Problem


def finish_nested(
    problem: Problem, grid: Grid, known: Bounds, budget: int, memory: float
) -> tuple[Bounds, str]:
    """Solve by whole tables with the cheaper algorithm, when too much survives for `auto`'s search.

    Jiang's wins where the mask is narrow or the arcs are short, and heavy paths otherwise. Also
    gives the name of the one that found a better alignment, if any did.
    """
    arcs, work = [(i, k) for i, k in problem.a.arcs.tolist()], known.work
    engines = {
        "jiang": NestedEngine(jiang_plan(arcs)),
        "dcrossing": NestedEngine(heavy_path_plan(arcs)),
    }
    used = ""

    def solve(lattice: Lattice) -> Trace | None:
        nonlocal work, used
        entries, name = min((engine.work(lattice), name) for name, engine in engines.items())
        if work + entries > budget or engines[name].memory(lattice) > memory * 1e9:
            return None
        work, used = work + entries + problem.match.size, name
        return engines[name].solve(lattice)

    lower, found = deepen(problem, grid, known.lower, known.upper, solve)
    if found and found[1].cost < known.upper:
        mates = found[0].steps.mate[found[1].steps].astype(int)
        return Bounds(lower, alignment_cost(problem, mates), mates, work), used
    return known._replace(lower=lower, work=work), ""
