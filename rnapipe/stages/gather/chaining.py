"""Runs of anchors that lie in the same order in both genomes.

    best[b] = max(score[b], best[a] + link(a, b) for each anchor a that may precede b)

A link adds b's score, less the log of the number of places where b could have been as near. The
best chains claim their stretch of both genomes first. So a paralog or a repeat is matched with the
copy that has the same neighbours, and each base has one mate at most.
"""

import math
from collections.abc import Iterator

import numpy as np

from rnapipe.model.arrays import Bools, Floats, Ints
from rnapipe.stages.gather.anchors import Anchors
from rnapipe.support.jit import inner, kernel

MAX_GAP = 1500  # between two anchors, in either genome
_SURE = 6.0  # nats above the best chain that chance would give


def best_chains(anchors: Anchors, records: Ints, taken: tuple[Bools, Bools]) -> Iterator[Ints]:
    """Each as (anchors, 3): the two starts and the length, without overlaps.

    `records` is equal for anchors between the same two records and strands. The caller marks in
    `taken` what a chain has claimed of each genome, before it asks for the next.
    """
    best, previous = chain_scores(anchors, records)
    least = math.log(len(taken[0]) * len(taken[1])) + _SURE
    used = np.zeros(len(best), bool)
    ends = np.flatnonzero(best >= least)
    for end in ends[np.argsort(-best[ends], kind="stable")].tolist():
        if not used[end]:
            chain = _follow(anchors, previous, end, used, taken)
            if len(chain) and best[chain[-1]] - best[chain[0]] + anchors.score[chain[0]] >= least:
                yield _without_overlaps(np.column_stack([each[chain] for each in anchors[:3]]))


@kernel
def chain_scores(anchors: Anchors, records: Ints) -> tuple[Floats, Ints]:
    """The best score of a chain that ends in each anchor, and the anchor before it, or -1."""
    best, previous = anchors.score.copy(), np.full(len(records), -1)
    near, count = np.empty(len(records), np.int64), 0  # the anchors that are still in reach
    for b in range(len(records)):
        kept = 0
        for a in near[:count]:
            if anchors.first[a] + anchors.length[a] + MAX_GAP >= anchors.first[b]:
                near[kept], kept = a, kept + 1
                if records[a] == records[b] and best[a] + link(anchors, a, b) > best[b]:
                    best[b], previous[b] = best[a] + link(anchors, a, b), a
        near[kept], count = b, kept + 1
    return best, previous


@inner
def link(anchors: Anchors, a: int, b: int) -> float:
    ours = anchors.first[b] - anchors.first[a] - anchors.length[a]
    theirs = anchors.second[b] - anchors.second[a] - anchors.length[a]
    nearer, shift = min(ours, theirs), abs(ours - theirs)
    new = 1 + min(nearer, 0) / anchors.length[b]
    if new <= 0 or nearer + shift > MAX_GAP or nearer <= -anchors.length[a]:
        return -np.inf
    return new * anchors.score[b] - np.log(max(nearer, 0) + 10) - 2 * np.log(shift + 1)


@kernel
def _follow(
    anchors: Anchors, previous: Ints, end: int, used: Bools, taken: tuple[Bools, Bools]
) -> Ints:
    """The first run of anchors, back from `end`, that no better chain has claimed or parted."""
    chain: list[int] = []
    at = end
    while at >= 0 and not used[at]:
        i, j = (
            anchors.first[at] + anchors.length[at] // 2,
            anchors.second[at] + anchors.length[at] // 2,
        )
        if not (taken[0][i] or taken[1][j]):
            if chain and (
                taken[0][i : anchors.first[chain[-1]]].any()
                or taken[1][j : anchors.second[chain[-1]]].any()
            ):
                break
            chain.append(at)
        elif chain:
            break
        used[at] = True
        at = previous[at]
    return np.array(chain)[::-1]


def _without_overlaps(chain: Ints) -> Ints:
    overlaps = (chain[:-1, :2] + chain[:-1, 2:] - chain[1:, :2]).max(axis=1).clip(min=0)
    chain[1:] += overlaps[:, None] * (1, 1, -1)
    return chain
