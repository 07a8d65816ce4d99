"""Compensatory mutations: two sets of changes that each break a helix, and together restore it.

A design is checked by refolding. The bases of the pairs that cross the helix are kept from other
partners, which leaves a nested problem, and the helix's mean pair probability is its measure.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np

from rnapipe.model.alphabet import PAIR_NAMES
from rnapipe.model.structure import Pair, cross, span
from rnapipe.report.codons import Changes, Codon, is_synonymous, mutated
from rnapipe.stages.fold.partition_function import fold_ensemble

Replacements = Sequence[tuple[Pair, str]]  # pairs, each with its two new bases

# The Watson-Crick pair of which neither base pairs with the old partner.
_SWAPS = {"GC": "CG", "CG": "GC", "AU": "UA", "UA": "AU", "GU": "CG", "UG": "GC"}
_BROKEN, _RESTORED = 0.1, 0.5  # shares of the helix's probability in the wild type
_FORMED = 0.1  # and the least that is, for refolding to say anything
_MOST_PAIRS, _TRIES = 5, 3  # to change, and the designs to refold of each size
_SYNONYMOUS_TRIES, _MOST_LISTED = 12, 1000
_FLANK = 10


class Design(NamedTuple):
    left: Changes
    right: Changes
    probabilities: tuple[float, ...]  # in the wild type, with each side changed, and with both
    synonymous: bool | None  # None outside any known reading frame, or if it cannot be told

    @property
    def checked(self) -> bool:
        return self.compensates and self.probabilities[0] >= _FORMED

    @property
    def compensates(self) -> bool:
        wild, left, right, both = self.probabilities
        return wild > 0 and max(left, right) <= _BROKEN * wild and both >= _RESTORED * wild


def design(
    sequence: str, helix: Sequence[Pair], knot: Sequence[Pair], codons: Sequence[Codon]
) -> list[Design]:
    """The synonymous one, if there is any; and unless that compensates, one that swaps pairs."""
    start, stop = max(span(knot)[0] - _FLANK, 0), span(knot)[1] + _FLANK
    held = np.zeros(len(sequence))
    held[[end for pair in knot if any(cross(pair, own) for own in helix) for end in pair]] = np.inf
    i, j = np.array(helix).T - start

    @cache
    def refolded(mutant: str) -> float:
        return float(fold_ensemble(mutant, paired=held[start:stop]).probabilities[j - i, i].mean())

    def probability(changes: Changes) -> float:
        return refolded(mutated(sequence, changes)[start:stop])

    def judged(left: Changes, right: Changes) -> Design:
        probabilities = tuple(map(probability, ({}, left, right, left | right)))
        return Design(left, right, probabilities, is_synonymous(sequence, codons, left, right))

    def first_or_nearest(candidates: Iterable[Replacements]) -> list[Design]:
        """Most fail at their first mutant, and only the best of those is folded further."""
        tried, wild = [], probability({})
        for left, right in map(_sides, candidates):
            broken = all(probability(side) <= _BROKEN * wild for side in (left, right))
            if broken and judged(left, right).compensates:
                return [judged(left, right)]
            tried.append((left, right))
        return [judged(*each) for each in sorted(tried, key=lambda x: probability(x[0]))[:1]]

    found = first_or_nearest(islice(_synonymous(sequence, helix, codons), _SYNONYMOUS_TRIES))
    if found and found[0].compensates:
        return found
    return found + first_or_nearest(_swaps(sequence, helix))


def _swaps(sequence: str, helix: Sequence[Pair]) -> Iterator[Replacements]:
    """Ways to swap pairs, from few to many, and first those that leave no long run of the helix."""

    def remains(chosen: tuple[int, ...]) -> int:
        return int((np.diff([-1, *chosen, len(helix)]) ** 2).sum())

    swapped = [((i, j), _SWAPS[sequence[i] + sequence[j]]) for i, j in helix]
    for size in range(1, min(_MOST_PAIRS, len(helix)) + 1):
        ranked = sorted(islice(combinations(range(len(helix)), size), _MOST_LISTED), key=remains)
        yield from ([swapped[index] for index in chosen] for chosen in ranked[:_TRIES])


def _synonymous(
    sequence: str, helix: Sequence[Pair], codons: Sequence[Codon]
) -> Iterator[Replacements]:
    """Silent changes, with the most mismatches first.

    Codons leave little choice, so wobbles do too.
    """

    def is_silent(chosen: Replacements) -> bool | None:
        return is_synonymous(sequence, codons, *_sides(chosen))

    def mismatches(chosen: Replacements) -> int:
        """The mismatches that the changes make on the side that makes fewer."""
        alone = ((new[0] + sequence[j], sequence[i] + new[1]) for (i, j), new in chosen)
        return min(sum(x not in PAIR_NAMES for x in side) for side in zip(*alone, strict=True))

    options = (
        [((i, j), x) for x in PAIR_NAMES if x[0] != sequence[i] and x[1] != sequence[j]]
        for i, j in helix
    )
    silent = [kept for each in options if (kept := [x for x in each if is_silent([x])])]
    groups = (x for size in range(1, _MOST_PAIRS + 1) for x in combinations(silent, size))
    designs = islice((x for group in groups for x in product(*group)), _MOST_LISTED)
    ranked = sorted(filter(mismatches, designs), key=lambda x: (-min(mismatches(x), 3), len(x)))
    return filter(is_silent, ranked)


def _sides(chosen: Replacements) -> tuple[Changes, Changes]:
    return {i: new[0] for (i, _), new in chosen}, {j: new[1] for (_, j), new in reversed(chosen)}
