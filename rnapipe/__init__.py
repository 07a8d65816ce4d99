"""Find conserved RNA pseudoknots by comparing homologs.

The names in `__all__` are the public interface; docs/python.md describes them. Each is imported
on first use, so that the command line and the Snakefile start without loading numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rnapipe.model.homologs import HomologSet
    from rnapipe.model.molecule import Molecule
    from rnapipe.pairwise.api import align
    from rnapipe.pairwise.classification import Classification, classify
    from rnapipe.pairwise.grammar.generators import Decomposition
    from rnapipe.pairwise.grammar.structures import Structure
    from rnapipe.pairwise.result import PairwiseAlignment
    from rnapipe.pairwise.scoring.edit_costs import EditCosts
    from rnapipe.pairwise.scoring.operation_costs import OperationCosts
    from rnapipe.stages.analysis import analyse
    from rnapipe.stages.fold.knot_folder import KnotFolder
    from rnapipe.stages.read.sets import read_sets
    from rnapipe.stages.stepwise import align_set, compare_set, fold_set, weigh_evidence
    from rnapipe.support.errors import RnapipeError
    from rnapipe.support.home import snakefile
    from rnapipe.support.settings import Settings

__version__ = "0.2.0"

__all__ = [
    "Classification",
    "Decomposition",
    "EditCosts",
    "HomologSet",
    "KnotFolder",
    "Molecule",
    "OperationCosts",
    "PairwiseAlignment",
    "RnapipeError",
    "Settings",
    "Structure",
    "align",
    "align_set",
    "analyse",
    "classify",
    "compare_set",
    "fold_set",
    "read_sets",
    "snakefile",
    "weigh_evidence",
]

_HOMES = {
    "model.homologs": ("HomologSet",),
    "model.molecule": ("Molecule",),
    "pairwise.api": ("align",),
    "pairwise.classification": ("Classification", "classify"),
    "pairwise.grammar.generators": ("Decomposition",),
    "pairwise.grammar.structures": ("Structure",),
    "pairwise.result": ("PairwiseAlignment",),
    "pairwise.scoring.edit_costs": ("EditCosts",),
    "pairwise.scoring.operation_costs": ("OperationCosts",),
    "stages.analysis": ("analyse",),
    "stages.fold.knot_folder": ("KnotFolder",),
    "stages.read.sets": ("read_sets",),
    "stages.stepwise": ("align_set", "compare_set", "fold_set", "weigh_evidence"),
    "support.errors": ("RnapipeError",),
    "support.home": ("snakefile",),
    "support.settings": ("Settings",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
