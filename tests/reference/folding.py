"""The Reeder-Giegerich model by enumeration: list every structure, then price each one.

Hairpins, stacks and internal loops are priced by ViennaRNA. Energies are in 0.01 kcal/mol.
"""

import math
from contextlib import contextmanager

import RNA

from rnapipe.energies import turner1999

PAIRS = ["CG", "GC", "GU", "UG", "AU", "UA"]


@contextmanager
def turner_1999():
    RNA.params_load_RNA_Turner1999()
    try:
        yield RNA.md(dangles=1, noLP=1)
    finally:
        RNA.params_load_RNA_Turner2004()


def stackable(sequence, i, j):
    """How many pairs can stack from (i, j) inward."""
    size = 0
    while j - i - 2 * size > 3 and sequence[i + size] + sequence[j - size] in PAIRS:
        size += 1
    return size


def all_structures(sequence, can_pair=stackable):
    """Every set of pairs without a lonely one, however they cross."""
    n = len(sequence)
    stems = [
        [(i + s, j - s) for s in range(size)]
        for i in range(n)
        for j in range(i, n)
        for size in range(2, can_pair(sequence, i, j) + 1)
    ]
    masks = [sum(1 << x for pair in stem for x in pair) for stem in stems]

    def extend(first, used, pairs):
        yield pairs
        for index in range(first, len(stems)):
            i, j = stems[index][0]
            if not used & masks[index] and (i - 1, j + 1) not in pairs:
                yield from extend(index + 1, used | masks[index], pairs | set(stems[index]))

    return extend(0, 0, frozenset())


class OutsideClassError(Exception):
    pass


class Evaluator:
    def __init__(self, sequence, model):
        self.sequence = sequence
        self.vienna = RNA.fold_compound(sequence, model)

    def energy(self, pairs, knot=None):
        """Of the whole structure or, given its first and last base, of one knot on its own."""
        self.partner = dict(pairs) | {j: i for i, j in pairs}
        self.known = {}
        try:
            if knot:
                return self.knot(*knot)
            return self.loop(0, len(self.sequence), stem_cost=0, knot_cost=0)[0]
        except OutsideClassError:
            return math.inf

    def kind(self, i, j):
        return PAIRS.index(self.sequence[i] + self.sequence[j])

    def before(self, i, j):
        """The base before i, on the pair read from i to j."""
        return turner1999.DANGLE5[self.kind(i, j), "ACGU".index(self.sequence[i - 1])] if i else 0

    def after(self, i, j):
        base = self.sequence[j + 1 : j + 2]
        return turner1999.DANGLE3[self.kind(i, j), "ACGU".index(base)] if base else 0

    def loop(self, start, stop, stem_cost, knot_cost, unpaired=0, first=0, last=0):
        """Energy and branches of [start, stop), whose end bases may dangle for `first`, `last`."""
        energy, branches, options = 0, [], {start: [unpaired + first]}
        options.setdefault(stop - 1, []).append(unpaired + last)
        free, i = [], start
        while i < stop:
            if i not in self.partner:
                free.append(i)
                i += 1
                continue
            l = self.partner[i]
            if not i < l < stop:
                raise OutsideClassError
            j = max(self.partner.get(x, x) for x in range(i, l + 1))
            if j >= stop:
                raise OutsideClassError
            if j == l:
                self.known[i, j] = self.closed(i, j)
                energy += self.known[i, j] + stem_cost + turner1999.TERMINAL[self.kind(i, j)]
            else:
                energy += self.knot(i, j) + knot_cost
            branches.append((i, j, j != l))
            options.setdefault(i - 1, []).append(self.before(i, l))
            options.setdefault(j + 1, []).append(self.after(self.partner[j], j))
            i = j + 1
        return energy + sum(min([unpaired, *options.get(x, [])]) for x in free), branches

    def closed(self, i, j):
        inside = self.loop(i + 1, j, 40, 600, first=self.after(j, i), last=self.before(j, i))
        match inside[1]:
            case []:
                return self.vienna.eval_hp_loop(i + 1, j + 1)
            case [(k, l, False)]:
                if k - i + j - l - 2 > 30:
                    raise OutsideClassError
                return self.vienna.eval_int_loop(i + 1, j + 1, k + 1, l + 1) + self.known[k, l]
        return inside[0] + 340 + 40 + turner1999.TERMINAL[self.kind(i, j)]

    def stem(self, i, j, size):
        return sum(
            self.vienna.eval_int_loop(i + s + 1, j - s + 1, i + s + 2, j - s)
            for s in range(size - 1)
        )

    def best_size(self, i, j):
        sizes = range(2, stackable(self.sequence, i, j) + 1)
        return min(sizes, key=lambda size: self.stem(i, j, size), default=0)

    def knot(self, i, j):
        l, k = self.partner[i], self.partner[j]
        if not i < k < l < j:
            raise OutsideClassError
        a = min(self.best_size(i, l), k - i - 1)
        b = min(self.best_size(k, j), j - l - 2, l - k + 1 - a)
        stems = [(i + s, l - s) for s in range(a)] + [(k + s, j - s) for s in range(b)]
        if (
            min(a, b) < 2
            or any(self.partner.get(x) != y for x, y in stems)
            or {i + a, j - b, j - b - 1} & set(self.partner)
        ):
            raise OutsideClassError
        (a5, a3), (b5, b3) = stems[a - 1], stems[-1]
        energy = 900 + 3 * 30 + self.stem(i, l, a) + self.stem(k, j, b)
        energy += self.after(a3, a5) + self.before(b3, b5)
        energy += self.loop(a5 + 2, k, 40, 600, 30, last=self.before(k, j))[0]
        energy += self.loop(l + 1, b3 - 2, 40, 600, 30, first=self.after(i, l))[0]
        middle = self.loop(b5 + 1, a3, 40, 600, 30, self.after(b3, b5), self.before(a3, a5))[0]
        if a3 - b5 <= 2:
            middle = turner1999.STACK[self.kind(b5, b3), self.kind(a5, a3)] + 30 * (a3 - b5 - 1)
        return energy + middle
