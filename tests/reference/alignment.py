"""Alignment by enumeration, priced by the edit operations as the papers define them."""

import re
from itertools import combinations


def matchings(n, m):
    """Every increasing list of matches (i, j)."""
    for size in range(min(n, m) + 1):
        for left in combinations(range(n), size):
            for right in combinations(range(m), size):
                yield list(zip(left, right, strict=True))


def rows_of(a, b, matches):
    top = bottom = ""
    i0 = j0 = 0
    for i, j in [*matches, (len(a), len(b))]:
        top += a[i0:i] + "-" * (j - j0) + a[i : i + 1]
        bottom += "-" * (i - i0) + b[j0:j] + b[j : j + 1]
        i0, j0 = i + 1, j + 1
    return top, bottom


def consensus_structures(a, b, matches, nested):
    """Every set of matched arcs that the alignment allows."""
    mate = dict(matches)
    realised = [(p, (mate.get(p[0]), mate.get(p[1]))) for p in a.pairs]
    realised = [(p, q) for p, q in realised if q in b.pairs]

    def clash(p, q):
        return set(p) & set(q) or (
            nested and (p[0] < q[0] < p[1] < q[1] or q[0] < p[0] < q[1] < p[1])
        )

    for size in range(len(realised) + 1):
        for chosen in combinations(realised, size):
            if not any(clash(p, q) for (p, _), (q, _) in combinations(chosen, 2)):
                yield chosen


def edit_cost(a, b, matches, consensus, w):
    mate = dict(matches)
    cost = w.gap_open * len(re.findall("-+", " ".join(rows_of(a.sequence, b.sequence, matches))))
    in_consensus = {i for p, _ in consensus for i in p}
    for i, j in matches:
        cost += (a.sequence[i] != b.sequence[j]) * (w.w_am / 2 if i in in_consensus else w.w_m)
    for side, (molecule, matched) in enumerate([(a, set(mate)), (b, set(mate.values()))]):
        paired = {i for pair in molecule.pairs for i in pair}
        cost += w.w_d * len(set(range(len(molecule))) - matched - paired)
        for pair in set(molecule.pairs) - {arcs[side] for arcs in consensus}:
            cost += (w.w_r, (w.w_r + w.w_b) / 2, w.w_b)[len(matched & set(pair))]
    return cost


def problem_cost(problem, matches, consensus):
    """The cost under any scoring, by its own tables, with either order of adjacent gaps."""
    steps, (n, m) = problem.steps, problem.steps.match.shape

    def gap(costs, start, stop, at, length):
        kind = int(at in (0, length))
        return steps.opening[kind] + costs[kind, start:stop].sum() if stop > start else 0

    cost = problem.offset + sum(steps.match[match] for match in matches)
    for (i0, j0), (i, j) in zip([(-1, -1), *matches], [*matches, (n, m)], strict=True):
        cost += min(
            gap(steps.delete, i0 + 1, i, delete_at, m) + gap(steps.insert, j0 + 1, j, insert_at, n)
            for delete_at, insert_at in ((j0 + 1, i), (j, i0 + 1))
        )
    gains = {(left, right): gain for left, right, gain in zip(*problem.arcs, strict=True)}
    return cost - sum(gains.get((p[0] * m + q[0], p[1] * m + q[1]), 0) for p, q in consensus)


def optimum(a, b, nested, cost):
    return min(
        cost(matches, consensus)
        for matches in matchings(len(a), len(b))
        for consensus in consensus_structures(a, b, matches, nested)
    )
