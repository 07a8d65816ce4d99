"""Compiling every kernel that the workflow uses, once, before the jobs fan out."""

import logging
import pickle
from itertools import product
from pathlib import Path

from rnapipe.analysis import align_set, analyse, compare_set, fold_set
from rnapipe.cache import cache_root
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.masked import finish_nested
from rnapipe.pairwise.problem import INFINITE, build_problem
from rnapipe.pairwise.scoring import default_scoring
from rnapipe.pairwise.solve import Solver
from rnapipe.pipeline.lock import hold
from rnapipe.pipeline.shards import write_shard
from rnapipe.settings import Settings
from rnapipe.simulate.family import simulate_family

log = logging.getLogger(__name__)


def compile_kernels(method: str) -> None:
    cache = cache_root()
    if cache is None:
        log.warning("No folder is writable, so every job must compile. Set RNAPIPE_CACHE_DIR.")
        return
    hold(cache / "lock", wait=True)  # a second run then finds the kernels, and only loads them
    # Divergent enough for the aligners to prune and branch.
    homologs = simulate_family(seed=1, length=70, depth=5, height=0.4, knot=True).homologs
    for strategy, alignment in product(("combined", "candidates"), ("redo", "keep")):
        analyse(homologs, Settings(strategy=strategy, alignment=alignment, method=method))
    _compile_tables()


def write_samples(path: Path) -> None:
    """Small arguments for each stage, on which a job loads its kernels."""
    homologs = simulate_family(seed=1, length=60, depth=3, height=0.4, knot=True).homologs
    foldings = fold_set(homologs)
    comparisons = compare_set(homologs, foldings)
    samples = {
        "fold": (homologs,),
        "align": (homologs, foldings),
        "consensus": (homologs, comparisons),
        "evidence": (homologs, foldings, align_set(homologs, comparisons)),
    }
    write_shard(path, [pickle.dumps(samples)])


def _compile_tables() -> None:
    """`auto` needs these for its hardest nested problems, which no small family has."""
    scoring = default_scoring()
    hairpin = scoring.describe(Molecule.from_dot_bracket("GGGAAACCC", "(((...)))"), False).profile
    problem = build_problem(hairpin, hairpin, scoring.tables, True)
    finish_nested(problem, *Solver(problem).tighten(), INFINITE, 1.0)
