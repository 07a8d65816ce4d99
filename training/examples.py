"""The curated sets that the weights are fitted on, folded once and kept in a cache."""

import multiprocessing
import pickle
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.truth import read_truth
from rnapipe.fold.stage import Folding, fold_molecule
from rnapipe.model.alphabet import BASES
from rnapipe.rfam.curated import CuratedSet
from rnapipe.settings import Settings

CACHE = Path("build/training")
FLANKED_SHARE = 0.25
MAX_FLANK = 30


class Example(NamedTuple):
    curated: CuratedSet
    foldings: list[Folding]


def load_examples(truth: Path) -> list[Example]:
    """The knotted and nested sets of a truth table. Some get random flanks, as in a screen."""
    cached = CACHE / f"{truth.name}.pickle"
    if not cached.exists():
        random = np.random.default_rng(1)
        sets = [
            with_flanks(curated, random) if random.random() < FLANKED_SHARE else curated
            for curated in read_truth(truth)
            if curated.label != "shuffled"
        ]
        with multiprocessing.get_context("fork").Pool() as pool:
            examples = pool.map(_fold, sets, chunksize=4)
        CACHE.mkdir(parents=True, exist_ok=True)
        cached.write_bytes(pickle.dumps(examples))
    return pickle.loads(cached.read_bytes())


def with_flanks(curated: CuratedSet, random: np.random.Generator) -> CuratedSet:
    """Each flank gets columns of its own, as it is homologous to nothing."""
    count = len(curated.structures)
    rows, structures = [], []
    for index, (row, pairs) in enumerate(
        zip(curated.alignment.rows, curated.structures, strict=True)
    ):
        flanks = [
            "".join(random.choice(list(BASES), n)) for n in random.integers(MAX_FLANK + 1, size=2)
        ]
        before, after = (
            ("-" * MAX_FLANK * index + f).ljust(MAX_FLANK * count, "-") for f in flanks
        )
        rows.append(before + row + after)
        structures.append(frozenset((i + len(flanks[0]), j + len(flanks[0])) for i, j in pairs))
    alignment = replace(curated.alignment, rows=tuple(rows))
    return replace(curated, alignment=alignment, structures=tuple(structures))


def _fold(curated: CuratedSet) -> Example:
    return Example(curated, [fold_molecule(m, Settings()) for m in curated.molecules()])
