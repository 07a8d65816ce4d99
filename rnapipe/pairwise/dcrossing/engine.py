"""Running a plan on a lattice."""

from collections.abc import Sequence

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.pairwise.dcrossing.plan import Fragment, Sweep
from rnapipe.pairwise.dcrossing.sweep import LANES, Course, count_work, new_inside, run, trace_back
from rnapipe.pairwise.lattice import Lattice, Trace
from rnapipe.pairwise.problem import INFINITE


class NestedEngine:
    def __init__(self, plan: Sequence[Sweep]) -> None:
        self._plan = plan

    def work(self, lattice: Lattice) -> int:
        """The table entries that `solve` fills."""
        inside = new_inside(lattice)
        return sum(count_work(lattice, inside, _course(sweep)) for sweep in self._plan)

    def memory(self, lattice: Lattice) -> int:
        """In bytes."""
        first, widths = lattice.states.first.tolist(), np.diff(lattice.states.first).tolist()
        held = peak = 0
        for sweep in self._plan:
            held += widths[sweep.anchor] * sum(widths[row] for row in sweep.keep)
            top, bottom = sweep.fragment(sweep.stop)
            peak = max(peak, held + LANES * (first[bottom + 1] - first[top]))
            held -= sum(widths[i] * widths[k] for i, k in sweep.last_use)
        return 8 * peak

    def solve(self, lattice: Lattice) -> Trace:
        inside, widths = new_inside(lattice), np.diff(lattice.states.first).tolist()
        tables: dict[Fragment, Ints] = {}
        for sweep in self._plan:
            seed = tables[sweep.fragment(sweep.seed)] if sweep.seed >= 0 else np.empty((0, 0), int)
            kept = np.full(widths[sweep.anchor] * sum(widths[row] for row in sweep.keep), INFINITE)
            run(lattice, inside, _course(sweep), seed, kept)
            for i, k in map(sweep.fragment, sweep.keep):
                size = widths[i] * widths[k]
                tables[i, k], kept = kept[:size].reshape(widths[i], widths[k]), kept[size:]
            for fragment in sweep.last_use:
                del tables[fragment]
        return trace_back(lattice, inside)


def _course(sweep: Sweep) -> Course:
    return Course(sweep.anchor, sweep.direct, sweep.seed, sweep.stop, np.array(sweep.keep, int))
