"""A sequence with its arcs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rnapipe.model.alphabet import normalise
from rnapipe.model.structure import Pair, dot_bracket, parse_brackets
from rnapipe.support.errors import RnapipeError

MODERATE, HIGH = 0.4, 0.85  # the usual steps of normalised reactivities


@dataclass(frozen=True)
class Molecule:
    """An RNA and its base pairs, which may cross.

    `pairs` are 0-based. `probabilities`, if given, has one entry for each pair; the pairs are
    then alternatives, and a base may be in several. `reactivities` has one for each base, or
    None where probing gave none.
    """

    sequence: str
    pairs: tuple[Pair, ...] = ()
    name: str = ""
    probabilities: tuple[float, ...] | None = None
    reactivities: tuple[float | None, ...] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "sequence", normalise(self.sequence))
        object.__setattr__(self, "pairs", tuple((int(i), int(j)) for i, j in self.pairs))
        if "-" in self.sequence:
            raise RnapipeError(f"the sequence has a gap at position {self.sequence.index('-') + 1}")
        for i, j in self.pairs:
            if not 0 <= i < j < len(self):
                raise RnapipeError(f"({i}, {j}) is not a pair in a sequence of {len(self)} bases")
        if self.reactivities is not None:
            self._check_reactivities(self.reactivities)
        if self.probabilities is None:
            if self.shares_bases:
                raise RnapipeError("a base is in several pairs, which needs probabilities")
            return
        object.__setattr__(self, "probabilities", tuple(map(float, self.probabilities)))
        if not len(self.probabilities) == len(self.pairs) == len(set(self.pairs)):
            raise RnapipeError("each pair needs exactly one probability")
        if not all(0 < p <= 1 for p in self.probabilities):
            raise RnapipeError("a probability must be above 0 and at most 1")

    def _check_reactivities(self, given: Sequence[float | None]) -> None:
        values = tuple(None if x is None or math.isnan(x) else float(x) for x in given)
        if len(values) != len(self) or not all(0 <= (x or 0) < math.inf for x in values):
            raise RnapipeError("each base needs one reactivity: a number from 0 up, or None")
        object.__setattr__(self, "reactivities", values)

    @classmethod
    def from_dot_bracket(cls, sequence: str, structure: str, name: str = "") -> Molecule:
        """A molecule from dot-bracket or WUSS notation."""
        if len(structure) != len(sequence):
            raise RnapipeError(
                f"the structure has {len(structure)} symbols for {len(sequence)} bases"
            )
        return cls(sequence, tuple(parse_brackets(structure)), name)

    @property
    def shares_bases(self) -> bool:
        """Whether some base is in several pairs."""
        return len({end for pair in self.pairs for end in pair}) < 2 * len(self.pairs)

    def part(self, start: int, stop: int) -> Molecule:
        """A part of the molecule, with the pairs that lie within it."""
        inside = [k for k, (i, j) in enumerate(self.pairs) if start <= i and j < stop]
        pairs = tuple((self.pairs[k][0] - start, self.pairs[k][1] - start) for k in inside)
        chances = self.probabilities and tuple(self.probabilities[k] for k in inside)
        probed = self.reactivities and self.reactivities[start:stop]
        return Molecule(self.sequence[start:stop], pairs, self.name, chances, probed)

    def to_dot_bracket(self) -> str:
        if self.probabilities is not None:
            raise RnapipeError("alternative pairs cannot be written in dot-bracket notation")
        return dot_bracket(self.pairs, len(self))

    def __len__(self) -> int:
        return len(self.sequence)
