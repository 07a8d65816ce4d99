"""Libraries in T-Coffee's format, for `t_coffee -lib`."""

import re

import numpy as np

from rnapipe.model.library import Library
from rnapipe.model.names import Namer

_SCALE = 1000


def format_library(library: Library) -> str:
    # T-Coffee puts names into Newick trees and shell commands.
    namer = Namer()
    lines = ["! TC_LIB_FORMAT_01", str(len(library.molecules))]
    for molecule in library.molecules:
        name = namer.unique(re.sub(r"[^A-Za-z0-9_.-]", "_", molecule.name)[:80])
        lines.append(f"{name} {len(molecule)} {molecule.sequence}")
    for (a, b), weights in library.weights.items():
        lines.append(f"#{a + 1} {b + 1}")
        scaled = np.rint(weights.dense() * _SCALE).astype(int)
        lines += [f"{i + 1} {j + 1} {scaled[i, j]}" for i, j in np.argwhere(scaled)]
    return "\n".join([*lines, "! SEQ_1_TO_N", ""])
