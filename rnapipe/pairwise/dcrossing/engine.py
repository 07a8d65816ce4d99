"""Running a plan on a lattice."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from rnapipe.pairwise.dcrossing.heavy_paths import Fragment, Sweep
from rnapipe.pairwise.dcrossing.recurrence import (
    LANES,
    Course,
    count_work,
    new_inside,
    run,
    trace_back,
)
from rnapipe.pairwise.exact.pruning import Lattice, Trace


class NestedEngine:
    def __init__(self, plan: Sequence[Sweep]) -> None:
        self._plan, self._courses = plan, list(_courses(plan))

    def work(self, lattice: Lattice) -> int:
        """The table entries that `solve` fills."""
        inside = new_inside(lattice)
        return sum(count_work(lattice, inside, course) for course in self._courses)

    def memory(self, lattice: Lattice) -> int:
        """The bytes that solving this lattice takes."""
        first, (slots, size) = lattice.states.first, self._shelf(lattice)
        spans = (sweep.fragment(sweep.stop) for sweep in self._plan)
        states = max((first[bottom + 1] - first[top] for top, bottom in spans), default=0)
        return 8 * (slots * size + LANES * int(states))

    def solve(self, lattice: Lattice) -> Trace:
        inside, shelf = new_inside(lattice), np.empty(self._shelf(lattice), np.int64)
        for course in self._courses:
            run(lattice, inside, course, shelf)
        return trace_back(lattice, inside)

    def _shelf(self, lattice: Lattice) -> tuple[int, int]:
        """How many tables are kept at once, and the size of the largest."""
        widths = np.diff(lattice.states.first).tolist()
        kept = [(c.anchor, row, slot) for c in self._courses for row, slot in c.keep.tolist()]
        slots = max((slot + 1 for _, _, slot in kept), default=0)
        return slots, max((widths[anchor] * widths[row] for anchor, row, _ in kept), default=0)


def _courses(plan: Sequence[Sweep]) -> Iterator[Course]:
    """Each kept table gets a slot, which is used again: fresh memory costs more than filling it."""
    slot_of: dict[Fragment, int] = {}
    last_use = {sweep.fragment(sweep.seed): sweep for sweep in plan if sweep.seed >= 0}
    for sweep in plan:
        seed, keep = sweep.fragment(sweep.seed), []
        for row in sweep.keep:
            slot = next(free for free in count() if free not in slot_of.values())
            slot_of[sweep.fragment(row)] = slot
            keep.append((row, slot))
        kept = np.array(keep, np.int64).reshape(-1, 2)
        yield Course(
            sweep.anchor, sweep.direct, sweep.seed, sweep.stop, slot_of.get(seed, -1), kept
        )
        if last_use.get(seed) is sweep:
            del slot_of[seed]
