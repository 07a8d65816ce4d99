"""Folding with pseudoknots: the optimum, the best structure with a knot, and local knots."""

from functools import cached_property

import numpy as np

from rnapipe.energies.turner import IMPOSSIBLE
from rnapipe.model.alphabet import encode
from rnapipe.model.molecule import Molecule
from rnapipe.stages.fold import reeder_giegerich as recursions
from rnapipe.stages.fold.local_structure import LocalStructure, pairs_of
from rnapipe.stages.fold.reeder_giegerich import EXTERIOR, KNOTTED, Tables


class KnotFolder:
    """Folds one sequence in the Reeder-Giegerich model, with knots of up to `max_span` bases."""

    def __init__(self, sequence: str, max_span: int | None = None) -> None:
        self._codes = encode(Molecule(sequence).sequence)
        self._max_span = len(sequence) if max_span is None else max_span

    def minimum_free_energy(self) -> LocalStructure:
        """The optimal structure, which may be free of knots."""
        return self._whole(self._tables, EXTERIOR)

    def enforced_knot(self) -> LocalStructure | None:
        """The optimal structure among those with a knot, if the sequence can form one."""
        tables = recursions.fill(self._codes, self._max_span, 2, len(self._codes))
        if tables.energy[KNOTTED + EXTERIOR, 0, -1] == IMPOSSIBLE:
            return None
        return self._whole(tables, KNOTTED + EXTERIOR)

    def local_knots(self, count: int = 1) -> list[LocalStructure]:
        """Up to `count` knots, by energy per base, each the best one on its interval.

        A knot that only lengthens or shortens the two stems of a better one is passed over.
        """
        tables = self._local_tables
        bare = tables.knots[:, :, 0, 0]
        starts, stops = np.nonzero(bare[:, :, 0] < IMPOSSIBLE)
        energies, k, l = bare[starts, stops].T
        per_base = energies / (stops - starts)
        # All pairs of a bulge-free stem have the same sum of positions.
        registers = (starts + l) * (2 * len(self._codes)) + (k + stops - 1)
        knots: list[LocalStructure] = []
        while len(knots) < count and np.isfinite(per_base).any():
            index = per_base.argmin()
            per_base[registers == registers[index]] = np.inf
            start, stop = int(starts[index]), int(stops[index])
            pairs = pairs_of(recursions.trace_knot(tables, start, stop))
            knots.append(LocalStructure(start, stop, pairs, int(energies[index]) / 100))
        return knots

    @cached_property
    def _tables(self) -> Tables:
        return recursions.fill(self._codes, self._max_span, 1, len(self._codes))

    @cached_property
    def _local_tables(self) -> Tables:
        """The tables of only those intervals that a knot can span."""
        if self._max_span >= len(self._codes):
            return self._tables
        return recursions.fill(self._codes, self._max_span, 1, self._max_span)

    def _whole(self, tables: Tables, table: int) -> LocalStructure:
        cell = (table, 0, len(self._codes))
        pairs = pairs_of(recursions.trace(tables, cell))
        return LocalStructure(0, len(self._codes), pairs, int(tables.energy[cell]) / 100)
