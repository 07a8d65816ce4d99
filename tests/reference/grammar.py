"""Class membership by trying every split, with none of the parser's short cuts."""

import re
from functools import cache
from itertools import combinations_with_replacement, product


def in_class(molecule, table):
    """As in the paper, intervals and gaps may be empty. Fragments are sets of positions."""
    mate = dict(molecule.pairs) | {j: i for i, j in molecule.pairs}
    everything = frozenset(range(len(molecule)))

    @cache
    def parses(fragment):
        if len(fragment) <= 1 or fragment == {min(fragment), mate.get(min(fragment))}:
            return True
        return any(
            all(mate.get(base, base) in child for child in children for base in child)
            and all(map(parses, children))
            for written in table
            if "↓" not in written or {0, len(molecule) - 1} <= fragment
            for children in splits(fragment, written)
        )

    def splits(fragment, written):
        symbols, bases = re.findall(r"([1-9G])(['c]?)", written), sorted(fragment)
        for cuts in combinations_with_replacement(range(len(bases) + 1), len(symbols) - 1):
            pieces = [bases[x:y] for x, y in zip((0, *cuts), (*cuts, len(bases)), strict=True)]
            legs, children, stems = [[]], {}, set()
            for (child, mark), piece in zip(symbols, pieces, strict=True):
                if len(piece) > {"'": 1}.get(mark, 0 if child == "G" else len(bases)):
                    break
                legs += [[]] if child == "G" else []
                legs[-1] += piece
                children.setdefault(child, []).append(piece)
                stems |= {child} if mark == "c" else set()
            else:
                sets = [frozenset(sum(parts, [])) for parts in children.values()]  # noqa: RUF017
                if (
                    all(not leg or leg[-1] - leg[0] < len(leg) for leg in legs)
                    and fragment not in sets
                    and all(is_canonical(*children[child]) for child in stems)
                ):
                    yield sets

    def is_canonical(left, right):
        return (
            left
            and [mate.get(base) for base in left] == right[::-1]
            and mate.get(left[0] - 1) != right[-1] + 1
            and mate.get(left[-1] + 1) != right[0] - 1
        )

    return parses(everything)


def collapses(pairs):
    """The linear-time test for R&E of Condon et al. (2004), on the word of the arcs' ends."""
    word = [arc for _, arc in sorted((end, arc) for arc in pairs for end in arc)]
    while word:
        places = {arc: [i for i, x in enumerate(word) if x == arc] for arc in word}
        removable = next((arc for arc, (i, j) in places.items() if j == i + 1), None) or next(
            (
                p
                for p, q in product(places, repeat=2)
                if p != q and all(any(abs(i - j) == 1 for j in places[q]) for i in places[p])
            ),
            None,
        )
        if removable is None:
            return False
        word = [arc for arc in word if arc != removable]
    return True
