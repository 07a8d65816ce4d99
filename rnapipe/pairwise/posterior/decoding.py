"""The alignment with the most matches that curators are expected to make.

Boosted trees, fitted by `rnapipe.lab.fitting.posterior`, give each likely match its probability.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.forest import Forest
from rnapipe.pairwise.posterior.features import Optimum, candidate_matches
from rnapipe.pairwise.posterior.heaviest_path import heaviest_path
from rnapipe.pairwise.scoring.log_odds import LogOddsCosts

_WORTH_MATCHING = 0.05  # a less likely match is left to two gaps


class Decoded(NamedTuple):
    mates: Ints  # for each base of the first RNA, its match in the second, or -1
    probabilities: Floats  # (n, m) of each match

    def confidence(self, columns: Ints) -> Floats:
        """The probability of each match, or of having none, for (2, columns) positions."""
        n, m = self.probabilities.shape
        table = np.zeros((n + 1, m + 1))
        table[:n, :m] = self.probabilities
        table[:n, m], table[n, :m] = (1 - self.probabilities.sum(axis=axis) for axis in (1, 0))
        return table[*columns].clip(0, 1)


def decode(optimum: Optimum, scoring: LogOddsCosts, forest: Forest) -> Decoded:
    n, m = map(len, optimum.molecules)
    probabilities = np.zeros((n, m))
    if n and m:
        cells, features = candidate_matches(optimum, scoring)
        probabilities[*cells.T] = expit(forest.totals(features))
        # The trees judge each match alone, but a base has at most one.
        rows, columns = (np.maximum(probabilities.sum(axis=axis), 1) for axis in (1, 0))
        probabilities /= np.maximum.outer(rows, columns)
    ours, theirs, width = heaviest_path(probabilities - _WORTH_MATCHING)
    in_column = np.full(width, -1)
    in_column[theirs] = np.arange(m)
    return Decoded(in_column[ours], probabilities)
