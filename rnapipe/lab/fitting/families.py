"""Which families a fit uses, in which role, and in which fold."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rnapipe.formats.text import stream_lines
from rnapipe.jobs.fit_plan import FOLDS, FitOptions
from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.seeds import Seed, read_seeds
from rnapipe.support.errors import FileError

KNOTTED, NESTED = "knotted", "nested"
HAIRPIN = "hairpin"  # a microRNA: two fifths of Rfam, and so easy that it would flatter a null
DOUBTFUL = "doubtful"  # may have a knot that is not annotated: judged, but never fitted to
UNUSED = "unused"
FITTED = (KNOTTED, NESTED, HAIRPIN)

_SHORTEST, _LONGEST = 20, 450  # bases; longer families would take most of the time
_FEWEST_FOLDS = 4  # with knotted and nested families, since a null's trees leave out two


class Family(NamedTuple):
    accession: str
    name: str
    clan: str
    role: str
    why: str  # it is doubtful or unused
    length: float  # median
    curated: CuratedSet | None
    options: FitOptions

    @property
    def fold(self) -> int:
        return fold_of(self.clan)

    def random(self, purpose: str) -> Generator:
        """A generator that no other family, purpose or sharding has any effect on."""
        name = f"{self.accession}/{purpose}".encode(errors="replace")
        return np.random.default_rng([self.options.random_seed, zlib.crc32(name)])


def fold_of(clan: str) -> int:
    """A clan's fold depends on its name alone, so it is the same in every part of Rfam."""
    return zlib.crc32(clan.encode(errors="replace")) % FOLDS


def choose_families(seeds: Path, options: FitOptions) -> list[Family]:
    """Every wanted family of the seeds, by accession. Raises FileError if they are too few."""
    wanted = set(_accessions(Path(options.families))) if options.families else None
    families: dict[str, Family] = {}
    for seed in read_seeds(seeds, _SHORTEST, _LONGEST):
        if seed.accession in families:
            raise FileError(seeds, f"two alignments have the accession {seed.accession}")
        if wanted is None or seed.accession in wanted:
            families[seed.accession] = _family(seed, options)
    if missing := sorted((wanted or set()) - set(families)):
        named = ", ".join(missing[:5])
        raise FileError(seeds, f"it lacks {len(missing)} of the families of fit_families: {named}")
    chosen = [families[accession] for accession in sorted(families)]
    _check_enough(chosen, seeds)
    return chosen


def in_roles(families: Iterable[Family], *roles: str) -> list[Family]:
    return [family for family in families if family.role in roles]


def _family(seed: Seed, options: FitOptions) -> Family:
    curated = seed.curated and replace(seed.curated, name=seed.accession, family=seed.accession)
    if curated is None:
        role, why = UNUSED, seed.fault
    elif curated.label == "knot":
        role, why = KNOTTED, ""
    elif not any(curated.structures):
        role, why = UNUSED, "it has no base pairs"
    elif seed.doubt:
        role, why = DOUBTFUL, seed.doubt
    else:
        role, why = HAIRPIN if "miRNA" in seed.kind else NESTED, ""
    kept = None if role == UNUSED else curated
    return Family(seed.accession, seed.name, seed.clan, role, why, seed.length or 0, kept, options)


def _accessions(path: Path) -> Iterator[str]:
    """The first word of each line, as in a model's families.tsv or a plain list."""
    words = (line.split()[0] for _, line in stream_lines(path))
    return (word for word in words if word != "accession" and not word.startswith("#"))


def _check_enough(families: Sequence[Family], seeds: Path) -> None:
    for role in (KNOTTED, NESTED):
        usable = in_roles(families, role)
        if len({family.fold for family in usable}) < _FEWEST_FOLDS:
            cause = f"its {len(usable)} {role} families fill fewer than {_FEWEST_FOLDS} folds"
            raise FileError(seeds, f"too few to fit and cross-validate: {cause}")
