"""Running a table engine on the cells that the Lagrangian bound lets survive.

The lattice for a limit holds every alignment that costs no more. So the engine's best in it is the
best of all if it is within the limit, and otherwise says how far the limit must rise at most.
"""

from rnapipe.errors import RnapipeError
from rnapipe.pairwise.engines import Choice
from rnapipe.pairwise.grid import open_grid
from rnapipe.pairwise.lattice import BYTES_PER_CELL, Lattice, Trace, build_lattice
from rnapipe.pairwise.problem import INFINITE, Problem
from rnapipe.pairwise.solve import Solver

_FIRST_STEP, _GROWTH = 0.05, 2  # of the limit above the bound, in units of the mean gain


def run_engine(
    problem: Problem, choice: Choice, mask: bool, memory: float
) -> tuple[Lattice, Trace]:
    def solve(lattice: Lattice) -> Trace:
        check_memory(choice.engine.memory(lattice) + base, memory, advice)
        return choice.engine.solve(lattice)

    base, advice = (
        BYTES_PER_CELL * problem.match.size,
        "use auto" if mask else "use the mask, or auto",
    )
    if not mask:
        check_memory(base, memory, advice)
        lattice = build_lattice(problem, open_grid(problem.match), INFINITE // 4)
        return lattice, solve(lattice)

    base //= 4
    solver = Solver(problem)
    grid, bounds = solver.tighten()
    upper = INFINITE // 4 if choice.restricted else bounds.upper
    step = max(int(_FIRST_STEP * solver.mean_gain), problem.quantum)
    while True:
        limit = min(bounds.lower + step, upper)
        lattice = build_lattice(problem, grid, limit)
        trace = solve(lattice)
        if trace.cost - problem.quantum <= limit:
            return lattice, trace
        upper, step = min(upper, trace.cost), int(_GROWTH * step) + 1


def check_memory(needed: int, limit: float, advice: str) -> None:
    if needed > limit * 1e9:
        raise RnapipeError(
            f"the tables would take about {needed / 1e9:.3g} GB, "
            f"and the limit is {limit:g} GB: {advice}"
        )
