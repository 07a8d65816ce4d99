"""P-values from a null distribution that was simulated once, by `training.null`.

The best score of a knot-free set is a maximum over many stems, and is modelled as a Gumbel
variable. Its location and the log of its scale are linear in a few traits of the set.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rnapipe.evidence.tree import build_tree
from rnapipe.model.alphabet import BASES
from rnapipe.model.arrays import Floats
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.parameters import fitted

_SMALLEST_P = 1e-12


class Traits(NamedTuple):
    length: float  # mean, of the whole sequences
    depth: float  # sequences
    divergence: float  # substitutions per site, over the whole tree of the alignment
    gc: float

    @classmethod
    def of(cls, molecules: Sequence[Molecule], alignment: MultipleAlignment) -> "Traits":
        counts = {base: sum(m.sequence.count(base) for m in molecules) for base in BASES}
        return cls(
            length=sum(map(len, molecules)) / len(molecules),
            depth=len(molecules),
            divergence=float(build_tree(alignment.codes()).branches.sum()),
            gc=(counts["G"] + counts["C"]) / max(sum(counts.values()), 1),
        )


class Null(NamedTuple):
    location: Floats  # coefficients of `terms`
    log_scale: Floats
    lowest: Floats  # the range of the traits that was simulated
    highest: Floats

    @classmethod
    def shipped(cls, strategy: str, kept: bool) -> "Null":
        values = fitted("null")[f"{strategy}/{'keep' if kept else 'redo'}"]
        return cls(*(np.array(values[name]) for name in cls._fields))

    def p_value(self, score: float, traits: Traits) -> float:
        """The chance that a knot-free set like this has a knot of at least this score."""
        # Past the simulated range only length is extrapolated, where theory says that ln n holds.
        within = Traits(*np.clip(traits, self.lowest, self.highest))
        located = within._replace(length=max(traits.length, within.length))
        scale = math.exp(self.log_scale @ terms(within))
        excess = (score - float(self.location @ terms(located))) / scale
        return max(-math.expm1(-math.exp(min(-excess, 50))), _SMALLEST_P)

    def outside(self, traits: Traits) -> list[str]:
        """The names of the traits that lie outside the simulated range."""
        ranges = zip(Traits._fields, traits, self.lowest, self.highest, strict=True)
        return [name for name, value, low, high in ranges if not low <= value <= high]


def terms(traits: Traits) -> Floats:
    length, depth = math.log(traits.length / 100), math.log(traits.depth / 6)
    divergence = math.log(traits.divergence + 0.2)
    return np.array([1, length, depth, divergence, divergence**2, 10 * (traits.gc - 0.5)])
