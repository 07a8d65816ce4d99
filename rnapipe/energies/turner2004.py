"""The Turner 2004 energies as Boltzmann factors, exactly as ViennaRNA's `pf` has them at 37 °C.

Axes are as in `turner1999`.
"""

import numpy as np

from rnapipe.energies.turner import LONG_LOOP, MAX_INTERNAL_LOOP, ParameterFile
from rnapipe.model.alphabet import NO_PAIR, UNKNOWN, encode
from rnapipe.model.arrays import Floats, Ints

RT = 0.198717 * 310.15  # in 0.01 kcal/mol
NO_BASE = UNKNOWN + 1  # past an end of the sequence

_FILE = ParameterFile("turner2004")
_HAIRPIN, _BULGE, _INTERNAL = map(_FILE.numbers, ("hairpin", "bulge", "internal"))
_ASYMMETRY, _, _MAX_ASYMMETRY = _FILE.numbers("NINIO")
_, _, _MULTILOOP, _, _BRANCH, _ = _FILE.numbers("ML_params")


def _factor(energy: Ints | Floats | list[float]) -> Floats:
    return np.exp(-np.asarray(energy) / RT)


def _smoothed(energy: Ints) -> Floats:
    """Dangles never repel, and ViennaRNA rounds off the corner at zero."""
    gain = -energy / 10
    curve = 0.38490018 * (np.sin(gain - 0.34242663) + 1) ** 2
    return _factor(-10 * np.select([gain < -1.2283697, gain > 0.8660254], [0, gain], curve))


def hairpin_sizes(count: int) -> Floats:
    sizes, longest = np.arange(count), len(_HAIRPIN) - 1
    beyond = LONG_LOOP * np.log(np.maximum(sizes / longest, 1))
    return _factor(_HAIRPIN[np.minimum(sizes, longest)] + beyond)


def _stem(mismatch: str) -> Floats:
    """P B B: with the base before it and the base after it, either of which may be NO_BASE."""
    table = np.ones((NO_PAIR + 1, NO_BASE + 1, NO_BASE + 1))
    table[:, :NO_BASE, :NO_BASE] = _smoothed(_FILE.table(mismatch, 1, 2))
    table[:, :NO_BASE, NO_BASE] = _smoothed(_FILE.table("dangle5", 1, 1))
    table[:, NO_BASE, :NO_BASE] = _smoothed(_FILE.table("dangle3", 1, 1))
    return table * TERMINAL[:, None, None]


STACK = _factor(_FILE.table("stack", 2, 0))
TERMINAL = _factor(_FILE.terminal)
EXTERIOR = _stem("mismatch_exterior")
BRANCH = _stem("mismatch_multi") * _factor(_BRANCH)
MULTILOOP = float(_factor(_MULTILOOP))

HAIRPIN_MISMATCH = _factor(_FILE.table("mismatch_hairpin", 1, 2))
_LISTED = [each for kind in ("Tri", "Tetra", "Hexa") for each in _FILE.hairpins(f"{kind}loops")]
# The listed hairpins, with their closing pairs, as numbers whose digits are a 1 and the codes.
SPECIAL_WORDS = np.array([np.polyval([1, *encode(loop)], UNKNOWN + 1) for loop, _ in _LISTED], int)
SPECIAL = _factor([energy for _, energy in _LISTED])

SINGLE_BULGE = float(_factor(_BULGE[1]))
INTERNAL_1X1 = _factor(_FILE.table("int11", 2, 2))
INTERNAL_2X1 = _factor(_FILE.table("int21", 2, 3))
INTERNAL_2X2 = _factor(_FILE.internal_2x2)
SIZE_2X3 = float(_factor(_INTERNAL[5] + _ASYMMETRY))
MISMATCH_2X3 = _factor(_FILE.table("mismatch_internal_23", 1, 2))

# Every larger loop is a factor for each of its two pairs, times one for its sizes. There are three
# kinds: general ones, those with one base on a side, and bulges.
_MISMATCHES = [_factor(_FILE.table(f"mismatch_internal{kind}", 1, 2)) for kind in ("", "_1n")]
CLOSING = np.stack(np.broadcast_arrays(*_MISMATCHES, TERMINAL[:, None, None]))  # kind P B B
_LONG = np.arange(MAX_INTERNAL_LOOP + 1)
# By the difference of the sides. A loop with none is its own mirror image, and is counted twice.
LOPSIDED = _factor(np.minimum(_MAX_ASYMMETRY, _ASYMMETRY * _LONG)) / np.where(_LONG, 1, 2)
# [kind, size], and 0 for the small loops that are listed. The last two have only one shape a size.
BY_SIZE = np.stack(
    [
        _factor(_INTERNAL) * (_LONG > 5),
        _factor(_INTERNAL) * (_LONG > 3) * LOPSIDED[_LONG - 2],
        _factor(_BULGE) * (_LONG > 1),
    ]
)
