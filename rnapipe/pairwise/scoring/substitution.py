"""Log-odds of aligned bases and aligned base pairs, in nats."""

from dataclasses import dataclass

import numpy as np
from Bio.Data.IUPACData import ambiguous_rna_values

from rnapipe.model.alphabet import AMBIGUITY_CODES, BASES
from rnapipe.model.arrays import Floats, Ints
from rnapipe.support.parameters import fitted, per_model

LETTERS = BASES + AMBIGUITY_CODES

_CODES = np.zeros(256, np.int64)
_CODES[list(LETTERS.encode())] = range(len(LETTERS))
MEANS = np.array([[base in ambiguous_rna_values[x] for base in BASES] for x in LETTERS], float)
MEANS /= MEANS.sum(axis=1, keepdims=True)
IDENTITY = MEANS @ MEANS.T  # the chance that two letters are the same base


def letter_codes(sequence: str) -> Ints:
    return _CODES[np.frombuffer(sequence.encode(), np.uint8)]


@dataclass(frozen=True, eq=False)
class Substitution:
    bases: Floats  # (4, 4) for unpaired bases
    pairs: Floats  # (16, 16), indexed by 4 * 5' base + 3' base

    def by_letter(self) -> Floats:
        """An IUPAC code has the mean odds of the bases that it stands for."""
        return np.log(MEANS @ np.exp(self.bases) @ MEANS.T)

    def by_letter_pair(self) -> Floats:
        means = np.kron(MEANS, MEANS)
        return np.log(means @ np.exp(self.pairs) @ means.T)


@per_model
def default_substitution() -> Substitution:
    return Substitution(**{name: np.array(table) for name, table in fitted("substitution").items()})
