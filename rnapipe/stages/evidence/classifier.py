"""The score of a candidate knot: boosted trees, fitted by `rnapipe.lab.fitting.trees`.

A score is about the log-odds that the candidate is a true knot.
"""

from typing import NamedTuple

import numpy as np

from rnapipe.model.arrays import Floats
from rnapipe.model.forest import Forest
from rnapipe.stages.evidence.features import FEATURES
from rnapipe.support.errors import RnapipeError
from rnapipe.support.parameters import fitted, per_model

THEMES = {  # what it says if it speaks for the knot, and against
    "stability": ("its helices are stable", "a helix is short or weak"),
    "covariation": ("its pairs covary", "its pairs covary little"),
    "pairing": ("its pairs hold throughout", "it has wobbles, mismatches or gaps in its pairs"),
    "folding": ("single sequences fold into it", "single sequences seldom fold into it"),
    "rivals": ("its bases have no better partners", "its bases can pair better elsewhere"),
    "shape": ("its loops are laid out as in known knots", "its shape is unusual"),
    "loops": ("its loops have the bases of known knots", "its loops lack the usual adenines"),
    "conservation": ("its loops are conserved", "its loops vary or have gaps"),
}
_WORTH_SAYING, _MOST_SAID = 0.4, 3  # the least move of the score, and the most themes, to report
_THEME_OF = np.array([[feature.theme == theme for theme in THEMES] for feature in FEATURES], float)


class Judgement(NamedTuple):
    score: float
    speaks_for: tuple[str, ...] = ()  # the strongest first
    speaks_against: tuple[str, ...] = ()


def judge(table: Floats) -> list[Judgement]:
    """Score each row of a (candidates, FEATURES) table, and say what moved the score most."""
    scores, moves = _forest().scores(table)
    return [
        Judgement(score, _reasons(by_theme, 0), _reasons(-by_theme, 1))
        for score, by_theme in zip(scores.tolist(), moves @ _THEME_OF, strict=True)
    ]


@per_model
def _forest() -> Forest:
    """The trees of the model in use, with its features matched to the code's by name."""
    stored, names = fitted("classifier"), [feature.name for feature in FEATURES]
    if odd := set(stored["features"]).symmetric_difference(names):
        raise RnapipeError(f"the model and the code differ in features: {', '.join(sorted(odd))}")
    forest, columns = (
        Forest.of(stored["trees"]),
        np.array(list(map(names.index, stored["features"]))),
    )
    return forest._replace(feature=columns[forest.feature])


def _reasons(by_theme: Floats, wording: int) -> tuple[str, ...]:
    ranked = sorted(zip(by_theme.tolist(), THEMES.values(), strict=True), reverse=True)
    return tuple(words[wording] for move, words in ranked[:_MOST_SAID] if move > _WORTH_SAYING)
