"""Bases as small integers, and which of them pair."""

import numpy as np

from rnapipe.model.arrays import Ints
from rnapipe.support.errors import RnapipeError

BASES = "ACGU"
AMBIGUITY_CODES = "RYSWKMBDHVN"
UNKNOWN = 4  # any ambiguity code: it pairs with nothing and is never evidence
GAP = 5

PAIR_NAMES = ("CG", "GC", "GU", "UG", "AU", "UA")  # ViennaRNA's order
NO_PAIR = len(PAIR_NAMES)
MIN_HAIRPIN = 3


def _pair_types() -> Ints:
    types = np.full((GAP + 1, GAP + 1), NO_PAIR, np.int8)
    for index, name in enumerate(PAIR_NAMES):
        types[BASES.index(name[0]), BASES.index(name[1])] = index
    return types


PAIR_TYPE = _pair_types()  # [5' code, 3' code] -> index into PAIR_NAMES, or NO_PAIR

_CODES = np.full(256, UNKNOWN, np.int8)
_CODES[list(BASES.encode())] = range(len(BASES))
_CODES[ord("-")] = GAP
_NORMAL_FORM = str.maketrans(
    (BASES + AMBIGUITY_CODES).lower() + "Tt.~_", BASES + AMBIGUITY_CODES + "UU---"
)
_COMPLEMENT = str.maketrans("ACGURYKMBVDH", "UGCAYRMKVBHD")
_LETTERS = frozenset(BASES + AMBIGUITY_CODES + "-")


def normalise(text: str) -> str:
    """Upper-case RNA, with U for T and `-` for every kind of gap."""
    row = text.translate(_NORMAL_FORM)
    if not _LETTERS.issuperset(row):
        index = next(i for i, letter in enumerate(row) if letter not in _LETTERS)
        raise RnapipeError(f"{text[index]!r} at position {index + 1} is not a nucleotide")
    return row


def reverse_complement(row: str) -> str:
    """The reverse complement of a normalised row. Biopython's would cost every job the import."""
    return row.translate(_COMPLEMENT)[::-1]


def foreign_letters(text: str) -> set[str]:
    """The letters of a text that are neither nucleotides nor gaps."""
    return set(text.translate(_NORMAL_FORM)) - _LETTERS


def encode(row: str) -> Ints:
    """The codes of a normalised sequence or alignment row."""
    return _CODES[np.frombuffer(row.encode(), np.uint8)]
