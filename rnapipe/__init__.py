"""Find conserved RNA pseudoknots by comparing homologs.

The names in `__all__` are the public interface; docs/python.md describes them. Each is imported
on first use, so that the command line and the Snakefile start without loading numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rnapipe.analysis import align_set, analyse, compare_set, fold_set, weigh_evidence
    from rnapipe.classification import Classification, classify
    from rnapipe.errors import RnapipeError
    from rnapipe.fold.knots import KnotFolder
    from rnapipe.grammar.generators import Decomposition
    from rnapipe.grammar.structures import Structure
    from rnapipe.home import snakefile
    from rnapipe.model.homologs import HomologSet
    from rnapipe.model.molecule import Molecule
    from rnapipe.pairwise.api import align
    from rnapipe.pairwise.result import PairwiseAlignment
    from rnapipe.pairwise.scoring import EditCosts
    from rnapipe.read.sets import read_sets
    from rnapipe.settings import Settings

__version__ = "0.1.0"

__all__ = [
    "Classification",
    "Decomposition",
    "EditCosts",
    "HomologSet",
    "KnotFolder",
    "Molecule",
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
    "analysis": ("align_set", "analyse", "compare_set", "fold_set", "weigh_evidence"),
    "classification": ("Classification", "classify"),
    "errors": ("RnapipeError",),
    "fold.knots": ("KnotFolder",),
    "grammar.generators": ("Decomposition",),
    "grammar.structures": ("Structure",),
    "home": ("snakefile",),
    "model.homologs": ("HomologSet",),
    "model.molecule": ("Molecule",),
    "pairwise.api": ("align",),
    "pairwise.result": ("PairwiseAlignment",),
    "pairwise.scoring": ("EditCosts",),
    "read.sets": ("read_sets",),
    "settings": ("Settings",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
