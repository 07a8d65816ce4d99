"""The energies of the knot folder, which are pknotsRG's, in 0.01 kcal/mol.

Axes are pair types (P) and base codes (B), laid out as in ViennaRNA. The inner pair of a stack or
loop is read from inside the loop, so 3' base first. Kernels compile in the tables that they name.
"""

import numpy as np

from rnapipe.energies.turner import IMPOSSIBLE, ParameterFile
from rnapipe.model.alphabet import UNKNOWN, encode

_FILE = ParameterFile("turner1999")

STACK = _FILE.table("stack", 2, 0)  # P P
HAIRPIN_MISMATCH = _FILE.table("mismatch_hairpin", 1, 2)  # P B B
INTERNAL_MISMATCH = _FILE.table("mismatch_internal", 1, 2)  # P B B
DANGLE5 = _FILE.table("dangle5", 1, 1)  # P B: the base before the pair's first base
DANGLE3 = _FILE.table("dangle3", 1, 1)  # P B: the base after the pair's second base
INTERNAL_1X1 = _FILE.table("int11", 2, 2)  # P P B B
INTERNAL_2X1 = _FILE.table("int21", 2, 3)  # P P B B B
INTERNAL_2X2 = _FILE.internal_2x2  # P P B B B B
TERMINAL = _FILE.terminal  # P: the penalty for ending a helix on AU or GU
HAIRPIN, BULGE, INTERNAL = map(_FILE.numbers, ("hairpin", "bulge", "internal"))  # by loop size
ASYMMETRY, _, MAX_ASYMMETRY = _FILE.numbers("NINIO").tolist()
_, _, MULTILOOP, _, BRANCH, _ = _FILE.numbers("ML_params").tolist()

TETRALOOP = np.full((UNKNOWN + 1,) * 6, IMPOSSIBLE, np.int32)  # the whole energy of a listed loop
for _loop, _energy in _FILE.hairpins("Tetraloops"):
    TETRALOOP[tuple(encode(_loop))] = _energy
