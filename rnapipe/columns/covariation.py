"""The log-likelihood ratio of two columns evolving as a base pair against evolving apart.

Both models are reversible, share the alignment's base composition, and mix three rate classes.
The paired model has 16 states. It favours those that can pair, and changes both bases at once
at some rate, as compensation through a short-lived intermediate looks on this time scale.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.columns.phylogeny import Tree
from rnapipe.columns.score_weights import EvidenceModel
from rnapipe.model.alphabet import NO_PAIR, PAIR_NAMES, PAIR_TYPE, UNKNOWN
from rnapipe.model.arrays import Floats, Ints
from rnapipe.support.jit import kernel

RATES = np.array([0.15, 0.8, 2.05])
TRANSITION_BIAS = 2.0
_PSEUDOCOUNT = 5

_BASE_EXCHANGE = np.array(
    [[(0, 1, TRANSITION_BIAS, 1)[(x - y) % 4] for x in range(4)] for y in range(4)]
)
# The states that an observation allows. The last observation is a gap or an unknown base.
_BASE_STATES = np.vstack([np.eye(4), np.ones(4)])
_PAIR_STATES = np.kron(_BASE_STATES, _BASE_STATES)


class Process(NamedTuple):
    frequencies: Floats  # (states,)
    rates: Floats  # (states, states); rows add up to 0

    def transitions(self, times: Floats) -> Floats:
        """(*times.shape, from, to) probabilities."""
        root = np.sqrt(self.frequencies)
        values, vectors = np.linalg.eigh(self.rates * root[:, None] / root)
        decay = np.exp(np.multiply.outer(times, values))
        return np.maximum(
            (vectors / root[:, None] * decay[..., None, :]) @ (vectors.T * root), 1e-12
        )


def unpaired_process(composition: Floats) -> Process:
    return _reversible(composition, _BASE_EXCHANGE, speed=1.0)


def paired_process(
    composition: Floats, wobble: float, mismatch: float, double: float, speed: float
) -> Process:
    """State 4 x + y pairs base x with base y. `speed` is in events per unit of branch length."""
    affinity = np.ones(NO_PAIR + 1)
    affinity[[PAIR_NAMES.index("GU"), PAIR_NAMES.index("UG")]] = wobble
    affinity[NO_PAIR] = mismatch
    frequencies = (np.outer(composition, composition) * affinity[PAIR_TYPE[:4, :4]]).ravel()
    single = np.kron(_BASE_EXCHANGE, np.eye(4)) + np.kron(np.eye(4), _BASE_EXCHANGE)
    exchange = single + double * np.sqrt(np.kron(_BASE_EXCHANGE, _BASE_EXCHANGE))
    return _reversible(frequencies / frequencies.sum(), exchange, speed)


def _reversible(frequencies: Floats, exchange: Floats, speed: float) -> Process:
    rates = exchange * frequencies
    leaving = rates.sum(axis=1)
    return Process(frequencies, (rates - np.diag(leaving)) * speed / (frequencies @ leaving))


def log_likelihood_ratios(codes: Ints, pairs: Ints, tree: Tree, model: EvidenceModel) -> Floats:
    """The log-likelihood ratio of paired against independent evolution, in nats.

    It is of (pairs, 2) columns of (rows, columns) base codes.
    """
    composition = base_composition(codes, tree)
    process = paired_process(
        composition, model.wobble, model.mismatch, model.double_rate, model.pair_speed
    )
    apart, jointly = (
        np.logaddexp.reduce(by_rate, axis=0) - np.log(len(RATES))
        for by_rate in (
            column_likelihoods(codes, tree, unpaired_process(composition), RATES),
            pair_likelihoods(codes, pairs, tree, process, RATES),
        )
    )
    return jointly - apart[pairs].sum(axis=1)


def column_likelihoods(codes: Ints, tree: Tree, process: Process, rates: Floats) -> Floats:
    """(rates, columns) logarithms."""
    seen = np.minimum(codes, UNKNOWN).astype(np.int64)
    return _log_likelihoods(seen, _BASE_STATES, tree, process, rates)


def pair_likelihoods(
    codes: Ints, pairs: Ints, tree: Tree, process: Process, rates: Floats
) -> Floats:
    """(rates, pairs) logarithms."""
    left, right = (np.minimum(codes[:, side], UNKNOWN).astype(np.int64) for side in pairs.T)
    return _log_likelihoods(left * len(_BASE_STATES) + right, _PAIR_STATES, tree, process, rates)


def base_composition(codes: Ints, tree: Tree) -> Floats:
    counts = np.bincount(codes.ravel(), tree.weights.repeat(codes.shape[1]), UNKNOWN)[:UNKNOWN]
    return (counts + _PSEUDOCOUNT) / (counts + _PSEUDOCOUNT).sum()


def _log_likelihoods(
    seen: Ints, states: Floats, tree: Tree, process: Process, rates: Floats
) -> Floats:
    transitions = process.transitions(np.outer(rates, tree.branches))
    at_leaves = states @ transitions[:, : len(seen)].swapaxes(-1, -2)
    by_rate = [
        prune_tree(np.ascontiguousarray(seen), tree.children, moves, leaves, process.frequencies)
        for moves, leaves in zip(transitions, at_leaves, strict=True)
    ]
    return np.array(by_rate)


@kernel
def prune_tree(
    seen: Ints, children: Ints, transitions: Floats, at_leaves: Floats, root: Floats
) -> Floats:
    """Felsenstein's algorithm: the log-likelihood of each column of (rows, sites) observations.

    at_leaves[row, observation, state] is the likelihood of a leaf given its parent's state.
    """
    rows, sites = seen.shape
    states, out = len(root), np.zeros(sites)
    block = 64  # sites at a time, along the innermost axis, so that the loops vectorise
    below, message = np.empty((rows - 1, states, block)), np.empty(block)
    for first in range(0, sites, block):
        size = min(block, sites - first)
        below[:] = 1.0
        for node in range(rows - 1):
            for child in children[node]:
                for x in range(states):
                    if child < rows:
                        for site in range(size):
                            message[site] = at_leaves[child, seen[child, first + site], x]
                    else:
                        message[:] = 0.0
                        for y in range(states):
                            step, source = transitions[child, x, y], below[child - rows, y]
                            for site in range(size):
                                message[site] += step * source[site]
                    for site in range(size):
                        below[node, x, site] *= message[site]
            for site in range(size):
                likelihood = 0.0
                for x in range(states):
                    likelihood += root[x] * below[node, x, site]
                if likelihood < 1e-100 or node == rows - 2:  # rescale before it underflows
                    below[node, :, site] /= likelihood
                    out[first + site] += np.log(likelihood)
    return out
