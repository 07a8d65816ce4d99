"""Libraries in T-Coffee's format, for `t_coffee -lib`."""

import numpy as np

from rnapipe.model.library import Library
from rnapipe.model.names import Namer, plain_name

_SCALE = 1000


def format_library(library: Library) -> str:
    # T-Coffee puts names into Newick trees and shell commands.
    namer = Namer()
    lines = ["! TC_LIB_FORMAT_01", str(len(library.molecules))]
    for molecule in library.molecules:
        name = namer.unique(plain_name(molecule.name))
        lines.append(f"{name} {len(molecule)} {molecule.sequence}")
    for (a, b), weights in library.weights.items():
        lines.append(f"#{a + 1} {b + 1}")
        scaled = np.rint(weights.dense() * _SCALE).astype(int)
        lines += [f"{i + 1} {j + 1} {scaled[i, j]}" for i, j in np.argwhere(scaled)]
    return "\n".join([*lines, "! SEQ_1_TO_N", ""])
