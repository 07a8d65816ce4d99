"""What `snakemake fit` consists of, and when each step is stale. This must not load numba."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rnapipe.support.errors import FileError
from rnapipe.support.parameters import FAMILIES, PARTS, SHIPPED
from rnapipe.support.paths import expanded
from rnapipe.support.sources import PACKAGE, source_digest

FOLDS = 5
WEIGHTS = ("pairwise", "predicted", "matching", "evidence")  # in the order of their fits
TABLES = ("detection", "sets", "calibration", "set_aside", "learning_curve", "pairs")
MODEL_FILES = (*(f"{part}.json" for part in PARTS), FAMILIES)
FIT_FILES = (
    *(f"{name}.tsv" for name in TABLES),
    *(f"model/{name}" for name in MODEL_FILES),
    *(f"folds/{fold}/{name}" for fold in range(FOLDS) for name in MODEL_FILES),
    *("depth.svg", "summary.txt"),
)

# `run_stages` imports the evidence stage. The steps that stop before it are not stale when it
# changes, so that a new score or null costs no alignment.
_EVIDENCE = [PACKAGE / "stages" / "evidence" / f"{x}.py" for x in ("stage", "findings", "strand")]


@dataclass(frozen=True)
class FitOptions:
    families: str  # a file of accessions, or empty for all
    effort: float
    random_seed: int

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "FitOptions":
        given = config["fit_families"]
        families = SHIPPED / FAMILIES if given == "shipped" else expanded(given).resolve()
        if given and not families.is_file():
            raise FileError(families, "no such file")
        return cls(str(families) if given else "", config["fit_effort"], config["rfam_random_seed"])

    def fingerprint(self) -> str:
        listed = Path(self.families).read_bytes() if self.families else b""
        return f"{hashlib.sha256(listed).hexdigest()} {self.effort} {self.random_seed}"


def step_digest(step: str) -> str:
    """A digest of the code that a step runs: that of its module in `rnapipe.lab.fitting`."""
    early = step in ("weights", "alignments")
    return source_digest(PACKAGE / "lab" / "fitting" / f"{step}.py", _EVIDENCE if early else ())
