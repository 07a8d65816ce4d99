"""The quick test that spares most windows of a genome the full search.

A knot comes with conserved nested helices, which show in the window's given alignment without any
folding. The more alike the rows, the more of that chance gives; and the less alike, the more a poor
alignment hides. So the bar rises with their identity, and the most diverged windows always pass.
The test can only turn a p-value into 1, so the null holds with it as without.
"""

import math
from typing import NamedTuple

import numpy as np

from rnapipe.columns.column_pairs import Scope, measure_pairs
from rnapipe.columns.nested_structure import nested_score
from rnapipe.columns.phylogeny import differences
from rnapipe.columns.score_weights import default_model
from rnapipe.model.homologs import HomologSet
from rnapipe.support.parameters import fitted

_PAIR_SPAN = 100
_A_HAIRPIN = 5.0  # about the score of one


class WindowFeatures(NamedTuple):
    """The terms of a linear score, which must not be below 0."""

    constant: float
    length: float
    identity: float
    structure: float

    @classmethod
    def of(cls, window: HomologSet) -> "WindowFeatures":
        assert window.alignment
        rows = window.alignment.rows_of([molecule.name for molecule in window.core_members])
        measured = measure_pairs(rows, (), Scope(local=_PAIR_SPAN))
        weights = measured.tree.weights
        difference = weights @ differences(rows.codes()) @ weights / (1 - weights @ weights)
        structure = math.log1p(nested_score(measured, default_model()) / _A_HAIRPIN)
        return cls(
            1,
            math.log(max(len(measured.columns), 1) / 200),
            10 * (0.3 - float(difference)),
            structure,
        )


def is_dismissed(homologs: HomologSet) -> bool:
    """Only the windows that a screen cuts are tested, and not those that another tool chose."""
    if not (homologs.span and homologs.alignment):
        return False
    return bool(
        np.dot(
            WindowFeatures.of(homologs),
            [fitted("cascade")[name] for name in WindowFeatures._fields],
        )
        < 0
    )
