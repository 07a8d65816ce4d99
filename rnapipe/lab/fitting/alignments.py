"""The slow half of a fit: every drawn set is cleaned, folded and aligned as a user's would be."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.fitting.draws import Draw, draws_of
from rnapipe.lab.fitting.families import Family
from rnapipe.lab.fitting.folds import Models, each_on_workers
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.stages.analysis import NOTHING_YET, Results, run_stages
from rnapipe.stages.read.cleaning import admit
from rnapipe.support.errors import RnapipeError
from rnapipe.support.parameters import using
from rnapipe.support.settings import DEFAULTS, Settings

_BY_CANDIDATES = Settings(strategy="candidates")
_DEEPEST_BY_CANDIDATES = 12  # that strategy aligns tuples of three, however deep the set


class Source(NamedTuple):
    """Where a drawn set comes from, and what it counts for."""

    name: str
    label: str  # knot, nested, mirror or decoy
    family: str
    clan: str
    role: str
    fold: int
    benchmark: str


class Aligned(NamedTuple):
    source: Source
    curated: CuratedSet
    homologs: HomologSet  # cleaned
    done: Results  # with only the foldings and the multiple alignment
    tuples: list[MultipleAlignment] | None  # of `strategy: candidates`, if its null needs this set


def align_draws(families: Sequence[Family], models: Models, workers: int) -> Iterator[Aligned]:
    tasks = [(family, draw) for family in families for draw in draws_of(family)]
    return filter(None, each_on_workers(partial(_align, models), tasks, workers))


def _align(models: Models, task: tuple[Family, Draw]) -> Aligned | None:
    family, (curated, benchmark) = task
    try:
        homologs = admit(curated.unaligned(), DEFAULTS)[0]
    except RnapipeError:
        return None
    with using(models[family.fold]):
        results, tuples = run_stages(homologs, stages=("fold", "align", "consensus")), None
        knot_free = curated.label in ("nested", "decoy") and curated.name.endswith("/0")
        if benchmark and knot_free and len(curated.structures) <= _DEEPEST_BY_CANDIDATES:
            done = run_stages(homologs, _BY_CANDIDATES, ("align", "consensus"), results)
            tuples = done.consensus.alignments
    consensus = NOTHING_YET.consensus._replace(alignments=results.consensus.alignments)
    origin = family.accession, family.clan, family.role, family.fold
    source = Source(curated.name, curated.label, *origin, benchmark)
    return Aligned(source, curated, homologs, Results(results.fold, consensus=consensus), tuples)
