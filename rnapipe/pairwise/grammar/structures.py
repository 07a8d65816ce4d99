"""0- and 1-structures, and their composition (Brinkmeier, section 2)."""

from __future__ import annotations

from dataclasses import dataclass

from rnapipe.model.structure import Pair, dot_bracket, parse_brackets
from rnapipe.support.errors import RnapipeError


@dataclass(frozen=True)
class Structure:
    """Pairs without a sequence. A 1-structure has two legs, with a gap after `gap` bases."""

    length: int
    pairs: tuple[Pair, ...] = ()  # sorted
    gap: int | None = None

    @classmethod
    def parse(cls, text: str) -> Structure:
        """A structure from dot-bracket notation, with & for the gap."""
        if text.count("&") > 1:
            raise RnapipeError(f"{text!r} has more than one gap")
        joined = text.replace("&", "")
        try:
            pairs = tuple(parse_brackets(joined))
        except RnapipeError as error:
            raise RnapipeError(f"{text!r}: {error}") from None
        return cls(len(joined), pairs, text.index("&") if "&" in text else None)

    def __str__(self) -> str:
        text = dot_bracket(self.pairs, self.length)
        return text if self.gap is None else f"{text[: self.gap]}&{text[self.gap :]}"

    @property
    def elements(self) -> list[tuple[int, ...]]:
        """The single bases (i,) and the pairs (i, j), in order of their first base."""
        paired = {end for pair in self.pairs for end in pair}
        return sorted([*self.pairs, *((i,) for i in range(self.length) if i not in paired)])

    def compose(self, *parts: Structure) -> Structure:
        """Replace each single base by a 0-structure, and each pair by a 1-structure."""
        elements = self.elements
        if [len(element) for element in elements] != [len(part.legs) for part in parts]:
            raise RnapipeError(
                f"{self} needs a 0-structure for each single base and a 1-structure for each pair"
            )
        legs = {
            base: (number, leg)
            for number, (element, part) in enumerate(zip(elements, parts, strict=True))
            for base, leg in zip(element, part.legs, strict=True)
        }
        bases = [(number, i) for _, (number, leg) in sorted(legs.items()) for i in leg]
        place = {base: index for index, base in enumerate(bases)}
        pairs = ((place[n, i], place[n, j]) for n, part in enumerate(parts) for i, j in part.pairs)
        gap = None if self.gap is None else sum(len(legs[base][1]) for base in range(self.gap))
        return Structure(len(bases), tuple(sorted(pairs)), gap)

    @property
    def legs(self) -> tuple[range, ...]:
        if self.gap is None:
            return (range(self.length),)
        return range(self.gap), range(self.gap, self.length)
