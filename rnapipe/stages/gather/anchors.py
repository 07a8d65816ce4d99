"""Gap-free local alignments between two genomes, from spaced seeds.

The seed skips every third base, so that it sees through the silent changes of a gene. Scores are
log-odds in nats, against the genomes' own composition.
"""

import math
from typing import NamedTuple

import numpy as np

from rnapipe.model.alphabet import GAP, UNKNOWN
from rnapipe.model.arrays import Floats, Ints
from rnapipe.support.jit import inner, kernel

_UNCHANGED = 0.55  # the chance that a homologous base was never replaced
_HITS = 10  # by chance, for each base; the seed's weight follows, and so time is linear
_WEIGHTS = (6, 12)
_REPEAT = 200  # a seed with more hits says nothing of where it belongs
_DROP = 8.0  # below the best score so far, where an extension ends


class Anchors(NamedTuple):
    """Gap-free alignments between two genomes, sorted by their start in the first."""

    first: Ints  # where each starts in the one genome
    second: Ints  # and in the other
    length: Ints
    score: Floats


def composition(*genomes: Ints) -> Floats:
    """The share of each base on both strands of these genomes."""
    counts = sum((np.bincount(codes, minlength=GAP)[:UNKNOWN] for codes in genomes), np.ones(4))
    return (counts + counts[::-1]) / (2 * counts.sum())


def base_scores(shares: Floats) -> Floats:
    """The log-odds of two base codes. GAP stands between records, and nothing extends over it."""
    scores = np.full((GAP + 1, GAP + 1), -0.1)
    scores[:UNKNOWN, :UNKNOWN] = np.log(1 - _UNCHANGED + np.diag(_UNCHANGED / shares))
    scores[GAP] = scores[:, GAP] = -2 * _DROP
    return scores


def find_anchors(first: Ints, second: Ints, shares: Floats) -> Anchors:
    """The anchors of two genomes, down to those chance gives for one base of `first` in ten."""
    weight = math.ceil(math.log(len(second) / _HITS) / -math.log(shares @ shares))
    weight = int(np.clip(weight, *_WEIGHTS))
    seed = np.arange(weight) * 3 // 2
    ours, theirs = _seed_keys(first, seed), _seed_keys(second, seed)
    index = _index(theirs, 4**weight)
    found = _extend_hits(first, second, ours, index, base_scores(shares), math.log(len(second)))
    places = np.ascontiguousarray(found[np.argsort(found[:, 0], kind="stable")].T)
    return Anchors._make([*places[:3].astype(np.int64), places[3]])


@kernel
def _seed_keys(codes: Ints, seed: Ints) -> Ints:
    """-1 where the seed meets an unknown base."""
    keys = np.full(len(codes), -1, np.int32)
    for start in range(len(codes) - seed[-1]):
        key, known = 0, True
        for offset in seed:
            key = 4 * key + codes[start + offset]
            known &= codes[start + offset] < UNKNOWN
        if known:
            keys[start] = key
    return keys


@kernel
def _index(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """places[edges[key] : edges[key + 1]] are where a key is."""
    edges, places = np.zeros(size + 2, np.int32), np.empty(len(keys), np.int32)
    for key in keys:
        edges[key + 2] += key >= 0
    for key in range(size + 1):
        edges[key + 1] += edges[key]
    for place, key in enumerate(keys):
        if key >= 0:
            places[edges[key + 1]] = place
            edges[key + 1] += 1
    return edges, places


@kernel
def _extend_hits(
    first: Ints, second: Ints, keys: Ints, index: tuple[Ints, Ints], scores: Floats, least: float
) -> Floats:
    """(anchors, the fields of `Anchors`)"""
    (edges, places), found, count = index, np.empty((1024, 4)), 0
    reached = np.zeros(len(first) + len(second), np.int32)  # on each diagonal
    for i, key in enumerate(keys):
        if key < 0 or edges[key + 1] - edges[key] > _REPEAT:
            continue
        for hit in range(edges[key], edges[key + 1]):
            j = places[hit]
            if i >= reached[j - i + len(first)]:
                before, left = _extend(first, second, i - 1, j - 1, -1, scores)
                after, right = _extend(first, second, i, j, 1, scores)
                reached[j - i + len(first)] = i + after
                if left + right >= least:
                    if count == len(found):
                        found = np.concatenate((found, found))
                    found[count, 0], found[count, 1] = i - before, j - before
                    found[count, 2], found[count, 3] = before + after, left + right
                    count += 1
    return found[:count]


@inner
def _extend(
    first: Ints, second: Ints, i: int, j: int, step: int, scores: Floats
) -> tuple[int, float]:
    """The best length, and its score."""
    total, best, length, steps = 0.0, 0.0, 0, 0
    while 0 <= i < len(first) and 0 <= j < len(second) and total > best - _DROP:
        total += scores[first[i], second[j]]
        i, j, steps = i + step, j + step, steps + 1
        if total > best:
            best, length = total, steps
    return length, best
