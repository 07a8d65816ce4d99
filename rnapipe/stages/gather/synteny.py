"""Which bases of two genomes are homologous: by sequence, or by lying between those that are."""

from itertools import pairwise

import numpy as np
from Bio.Align import PairwiseAligner, substitution_matrices

from rnapipe.model.alphabet import GAP, encode, reverse_complement
from rnapipe.model.arrays import Bools, Floats, Ints
from rnapipe.stages.gather.anchors import base_scores, composition, find_anchors
from rnapipe.stages.gather.chaining import best_chains
from rnapipe.stages.gather.chains import Chain, measured_chain

_GAP_OPEN, _GAP_EXTEND = -4.5, -0.2
_REACH = 400  # past a chain's last anchor
_OVERSHOT = 8  # bases at an anchor's ends, which are aligned again with gaps allowed


def compare_genomes(first: str, second: str) -> list[Chain]:
    """The chains between two texts, whose records are parted by gaps. No base is in two chains."""
    ours, theirs = encode(first), encode(f"{second}-{reverse_complement(second)}")
    shares = composition(ours, theirs)
    anchors = find_anchors(ours, theirs, shares)
    edges = [np.flatnonzero(codes == GAP) for codes in (ours, theirs)]
    records = np.searchsorted(edges[0], anchors.first) * (len(edges[1]) + 1)
    records += np.searchsorted(edges[1], anchors.second)
    taken = ours == GAP, theirs == GAP
    anchored = []
    for runs in best_chains(anchors, records, taken):
        anchored.append(_claim(_free_part(runs, taken), taken))
    filler, chains = _Filler(ours, theirs, base_scores(shares)), []
    for runs in filter(len, anchored):
        _claim(runs, taken, mark=False)  # its ends are aligned anew
        runs = _claim(filler.extended(filler.filled(runs), taken), taken)
        turned = bool(runs[0, 1] > len(second))
        chain = measured_chain(runs, ours, theirs, float(shares @ shares))
        chains.append(
            chain._replace(
                turned=turned,
                runs=chain.runs - np.array([0, turned * (len(second) + 1), 0], np.int32),
            )
        )
    return sorted(chains, key=lambda chain: chain.span)


def _free_part(runs: Ints, taken: tuple[Bools, Bools]) -> Ints:
    """The outer anchors may reach into a better chain."""
    middle = runs[len(runs) // 2]
    for side, claimed in enumerate(taken):
        if len(runs) == 0:
            break
        centre, start, stop = (
            middle[side] + middle[2] // 2,
            runs[0, side],
            runs[-1, [side, 2]].sum(),
        )
        marks = np.flatnonzero(claimed[start:stop]) + start
        start, stop = (
            marks[marks <= centre].max(initial=-1) + 1,
            marks[marks > centre].min(initial=stop),
        )
        runs = runs + (start - runs[:, side, None]).clip(min=0) * (1, 1, -1)
        runs[:, 2] = np.minimum(runs[:, 2], stop - runs[:, side])
        runs = runs[runs[:, 2] > 0]
    return runs


def _claim(runs: Ints, taken: tuple[Bools, Bools], mark: bool = True) -> Ints:
    if len(runs):
        (i, j), (k, l) = runs[0, :2], runs[-1, :2] + runs[-1, 2]
        taken[0][i:k] = taken[1][j:l] = taken[1][::-1][j:l] = mark
    return runs


def sequence_aligner(scores: Floats) -> PairwiseAligner:
    matrix = substitution_matrices.Array("ACGUN", 2, scores[:GAP, :GAP].copy())
    return PairwiseAligner(
        substitution_matrix=matrix, open_gap_score=_GAP_OPEN, extend_gap_score=_GAP_EXTEND
    )


class _Filler:
    def __init__(self, ours: Ints, theirs: Ints, scores: Floats) -> None:
        self._codes, self._scores = (ours, theirs), scores
        self._between, self._onward = sequence_aligner(scores), sequence_aligner(scores)
        self._onward.right_gap_score = 0
        self._letters = np.frombuffer(b"ACGUNN", np.uint8)

    def filled(self, anchors: Ints) -> Ints:
        cut = np.minimum(anchors[:, 2] // 3, _OVERSHOT)
        anchors = anchors + np.outer(cut, (1, 1, -2))
        runs = [anchors[:1]]
        for before, after in pairwise(anchors):
            starts = before[:2] + before[2]
            parts = [codes[a:b] for codes, a, b in zip(self._codes, starts, after, strict=False)]
            runs += [self._align(self._between, *parts) + np.append(starts, 0), after[None]]
        return np.concatenate(runs)

    def extended(self, runs: Ints, taken: tuple[Bools, Bools]) -> Ints:
        starts, stops = runs[0, :2], runs[-1, :2] + runs[-1, 2]
        before, after = self._onward_from(starts - 1, -1, taken), self._onward_from(stops, 1, taken)
        before[:, :2] = starts - before[:, :2] - before[:, 2:]
        return np.concatenate([before[::-1], runs, after + np.append(stops, 0)])

    def _onward_from(self, starts: Ints, step: int, taken: tuple[Bools, Bools]) -> Ints:
        """Align onward as far as bases are alike, or all the way where both records soon end."""
        parts, ending = [], True
        for codes, claimed, start in zip(self._codes, taken, starts, strict=True):
            places = start + step * np.arange(_REACH)
            places = places[(places >= 0) & (places < len(codes))]
            free = int(np.append(claimed[places], True).argmax())
            ending &= free < _REACH and bool((codes[places[free : free + 1]] == GAP).all())
            parts.append(codes[places[:free]])
        shorter, longer = sorted(map(len, parts))
        runs = self._align(
            self._between if ending and longer < 2 * shorter else self._onward, *parts
        )
        if ending or not len(runs):
            return runs
        gains = [self._scores[parts[0][i : i + n], parts[1][j : j + n]].sum() for i, j, n in runs]
        skipped = runs[:, :2].sum(axis=1) - np.append(
            0, (runs[:, :2] + runs[:, 2:]).sum(axis=1)[:-1]
        )
        gains += (skipped > 0) * _GAP_OPEN + skipped * _GAP_EXTEND
        return runs[: np.append(0, np.cumsum(gains)).argmax()]

    def _align(self, aligner: PairwiseAligner, ours: Ints, theirs: Ints) -> Ints:
        if not (len(ours) and len(theirs)):
            return np.empty((0, 3), int)
        path = aligner.align(*(self._letters[x].tobytes().decode() for x in (ours, theirs)))[
            0
        ].coordinates
        steps = np.diff(path)
        return np.vstack([path[:, :-1], steps[0]]).T[steps.all(axis=0)]
