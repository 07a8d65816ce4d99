"""Compiling the kernels that a run needs, once and on several cores, before the jobs fan out."""

import pickle
from collections.abc import Callable
from operator import call
from pathlib import Path

import numpy as np

from rnapipe.jobs.shards import write_shard
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.pairwise.dcrossing.finishing import finish_nested
from rnapipe.pairwise.exact.solver import Solver
from rnapipe.pairwise.scoring.log_odds import default_scoring
from rnapipe.pairwise.scoring.problem import INFINITE, build_problem
from rnapipe.stages.analysis import analyse, run_stages
from rnapipe.stages.evidence.realignment import realign
from rnapipe.stages.read.cleaning import admit
from rnapipe.stages.read.sets import read_sets
from rnapipe.support.home import EXAMPLE
from rnapipe.support.parallel import on_workers
from rnapipe.support.settings import DEFAULTS, Settings

_KNOT = "((((..[[[[..))))....]]]]"
_ROWS = ("GCGCAAGGUCAAGCGCAAAAGACC", "GCGGAAGGUCAACCGCAAAAGACC", "GCACAAGGCCAAGUGCAAAAGGCC")


def compile_kernels(samples: Path, workers: int) -> None:
    """Compile the default kernels, and write a small analysed set on which a job loads them."""
    parts: list[Callable[[], None]] = [_align, _evidence, _fold]
    for _ in on_workers(call, parts, min(workers, len(parts))):
        pass
    (homologs,) = admit(_example("Corona_pk3"), DEFAULTS)
    write_shard(samples, [pickle.dumps((homologs, run_stages(homologs)))])


def compile_exact_aligners(method: str) -> None:
    """Compile the kernels of `strategy: candidates`, and of any `method` but auto."""
    homologs = _example("simulated_knot_1")  # divergent enough for them to prune and branch
    for strategy in ("combined", "candidates"):
        analyse(homologs, Settings(strategy=strategy, method=method))
    # The last resort for the hardest nested problems, which no small family has.
    scoring = default_scoring()
    hairpin = scoring.describe(Molecule.from_dot_bracket("GGGAAACCC", "(((...)))"), False).profile
    problem = build_problem(hairpin, hairpin, scoring.tables, True)
    finish_nested(problem, *Solver(problem).tighten(), INFINITE, 1.0)


def _fold() -> None:
    run_stages(admit(_example("Corona_pk3"), DEFAULTS)[0], stages=["fold"])


def _align() -> None:
    run_stages(_given(), stages=["fold", "align"])


def _evidence() -> None:
    run_stages(given := _given(), Settings(alignment="keep"))
    assert given.alignment
    pairs = np.array(given.molecules[0].pairs)
    realign(given.alignment, pairs[4:], pairs[:4])


def _given() -> HomologSet:
    """A set that brings its structures and alignment, so that a later stage need not wait."""
    molecules = tuple(Molecule.from_dot_bracket(row, _KNOT, name=row) for row in _ROWS)
    return HomologSet("given", molecules, MultipleAlignment(_ROWS, _ROWS, (0,) * len(_ROWS)))


def _example(name: str) -> HomologSet:
    return read_sets(EXAMPLE.with_name(f"{name}.fa"))[0]
