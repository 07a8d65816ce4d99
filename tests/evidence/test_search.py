"""The consensus folder and the knot search, on random scores, against enumeration."""

import math
from functools import cache

import numpy as np
import pytest

from rnapipe.evidence.model import default_model
from rnapipe.evidence.nested import MAX_INTERNAL, build_graph, fold, new_tables, trace
from rnapipe.evidence.search import best_crossing
from rnapipe.model.structure import cross, is_nested
from tests.reference.folding import all_structures

WIDTH = 26
MODEL = default_model()._replace(
    hairpin=2.0, internal=1.0, branching=2.5, crossing=1.0, coaxial=0.7
)


class Landscape:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        pairs = set()
        for _ in range(12):
            i, j = sorted(random.integers(WIDTH, size=2).tolist())
            pairs |= {(i + s, j - s) for s in range(random.integers(2, 4)) if j - i - 2 * s > 3}
        self.pairs = sorted(pairs, key=lambda pair: (pair[1], -pair[0]))
        values = random.normal([[1.0], [1.0], [-0.3]], [[1.2], [0.5], [0.2]], (3, len(pairs)))
        self.score, self.stack, self.end = (dict(zip(self.pairs, v, strict=True)) for v in values)
        self.graph = build_graph(np.array(self.pairs), WIDTH, *values, MODEL)

    @cache  # noqa: B019
    def nested_structures(self):
        def stackable(_, i, j):
            return next(size for size in range(WIDTH) if (i + size, j - size) not in self.score)

        return [s for s in all_structures("." * WIDTH, stackable) if is_nested(s)]

    def total(self, pairs, bonus=lambda pair: 0.0):
        total = 0.0
        for i, j in pairs:
            total += self.score[i, j] + (0 if (i - 1, j + 1) in pairs else self.end[i, j])
            inside = sorted((k, l) for k, l in pairs if i < k and l < j)
            if (i + 1, j - 1) in pairs:
                total += self.stack[i, j]
                continue
            loops = [-MODEL.branching]
            if not inside:
                loops.append(-MODEL.hairpin - MODEL.hairpin_size * math.log((j - i - 1) / 4))
            elif all(l <= inside[0][1] for _, l in inside):
                sides = (inside[0][0] - i - 1, j - inside[0][1] - 1)
                if max(sides) <= MAX_INTERNAL:
                    loops.append(-MODEL.internal - MODEL.internal_size * sum(sides))
            total += self.end[i, j] + max(loops) + bonus((i, j))
        return total

    def best(self, taken=frozenset(), **options):
        allowed = (
            s for s in self.nested_structures() if not taken & {x for pair in s for x in pair}
        )
        return max(self.total(structure, **options) for structure in allowed)


@pytest.mark.parametrize("seed", range(25))
def test_the_nested_optimum_agrees_with_enumeration(seed):
    landscape = Landscape(seed)
    taken = np.random.default_rng(seed).random(WIDTH) < 0.1 * (seed % 2)
    tables = new_tables(len(landscape.pairs), WIDTH)
    score = fold(landscape.graph, taken, np.zeros(len(landscape.pairs)), tables)
    assert score == pytest.approx(landscape.best(set(np.flatnonzero(taken))))
    assert landscape.total(
        {landscape.pairs[p] for p in trace(landscape.graph, tables)}
    ) == pytest.approx(score)


def test_the_gain_of_a_stem_agrees_with_enumeration():
    checked = 0
    for seed in range(40):
        landscape = Landscape(seed)
        found = best_crossing(landscape.graph, np.zeros(WIDTH, bool), MODEL)
        stem = [landscape.pairs[p] for p in found.stem]
        if not stem or stem[-1][0] - stem[0][0] + stem[0][1] - stem[-1][1] != 2 * len(stem) - 2:
            continue
        (first, last), (k, l) = stem[0], stem[-1]

        def coaxial(pair, first=first, last=last, k=k, l=l):
            i, j = pair
            return MODEL.coaxial * (
                (i < first and j - k in (1, 2)) or (j > last and l - i in (1, 2))
            )

        alone = sum(landscape.score[p] for p in stem) + sum(landscape.stack[p] for p in stem[:-1])
        alone += landscape.end[stem[0]] + landscape.end[stem[-1]]
        alone -= MODEL.crossing + MODEL.crossing_span * math.log((l - k) / 16)
        around = landscape.best({x for pair in stem for x in pair}, bonus=coaxial)
        assert found.gain == pytest.approx(alone + around - landscape.best())
        assert any(cross(stem[0], landscape.pairs[p]) for p in found.around)
        checked += 1
    assert checked >= 15
