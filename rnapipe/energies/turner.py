"""Turner's energies, in 0.01 kcal/mol, from the parameter files inside ViennaRNA.

A file is parsed rather than loaded: loading would change ViennaRNA's global parameters, and its
Python API does not expose the tables of small internal loops.
"""

import re

import numpy as np
import RNA

from rnapipe.model.alphabet import NO_PAIR, PAIR_NAMES, UNKNOWN
from rnapipe.model.arrays import Ints

IMPOSSIBLE = 10_000_000
MAX_INTERNAL_LOOP = 30
LONG_LOOP = 107.856  # times ln(size / 30), in both sets of parameters


class ParameterFile:
    def __init__(self, name: str) -> None:
        text = re.sub(r"/\*.*?\*/", "", getattr(RNA, f"parameter_set_rna_{name}"))
        text = text.replace("interior", "internal")  # as ViennaRNA 2.7.0 names its sections
        self._sections = {name: body for name, *body in map(str.split, text.split("\n# "))}
        weak = [int(self._sections["Misc"][2]) * ("U" in name) for name in PAIR_NAMES]
        self.terminal = np.array([*weak, 0], np.int32)

    def numbers(self, name: str) -> Ints:
        words = self._sections[name]
        return np.array([IMPOSSIBLE if w == "INF" else int(w) for w in words], np.int32)

    def table(self, name: str, pair_axes: int, base_axes: int) -> Ints:
        values = self.numbers(name).reshape((NO_PAIR + 1,) * pair_axes + (UNKNOWN + 1,) * base_axes)
        values = np.where(values == IMPOSSIBLE, 0, values)  # an unknown base does not dangle
        # The file lists the unknown base first, and we list it last.
        return np.roll(values, -1, axis=tuple(range(pair_axes, values.ndim)))

    @property
    def internal_2x2(self) -> Ints:
        """The file has only known bases. An unknown one costs as the worst does."""
        known = self.numbers("int22").reshape(NO_PAIR, NO_PAIR, 4, 4, 4, 4)
        return np.pad(known, [(0, 0)] * 2 + [(0, 1)] * 4, mode="maximum")

    def hairpins(self, name: str) -> list[tuple[str, int]]:
        words = self._sections[name]
        return list(zip(words[::3], map(int, words[1::3]), strict=False))
