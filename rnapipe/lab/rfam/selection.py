"""From seed alignments to the pairs and the sets of the benchmark."""

import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rnapipe.formats.table import read_table
from rnapipe.jobs.rfam_options import Options
from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.fitting.families import FITTED
from rnapipe.lab.seeds import identities, read_seeds
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.structure import Pair
from rnapipe.support.errors import FileError
from rnapipe.support.parameters import FAMILIES, load_model
from rnapipe.support.settings import Settings


class FamilyRow(NamedTuple):
    family: str
    use: str  # knot, control or unused
    members: int | None
    length: float | None  # median
    message: str = ""
    seen: bool = False  # whether the model was fitted to it, or to another family of its clan


@dataclass
class Selection:
    options: Options
    families: list[FamilyRow] = field(default_factory=list)
    pairs: list[CuratedSet] = field(default_factory=list)
    sets: list[CuratedSet] = field(default_factory=list)


def select(seeds: Path, options: Options, settings: Settings) -> Selection:
    """Seen and unseen knotted families each get controls of their own kind."""
    selection, known = Selection(options), _fitted_families(settings.model)
    knotted, nested = (dict[bool, list[CuratedSet]]({False: [], True: []}) for _ in range(2))
    for seed in read_seeds(seeds, settings.min_length, options.max_length):
        family, seen = seed.curated, bool(known & {seed.accession, seed.clan})
        if family is None:
            row = FamilyRow(seed.name, "unused", seed.members, seed.length, seed.fault, seen)
        elif family.label == "knot":
            knotted[seen].append(family.only(least_identical(family.alignment)))
            selection.pairs.append(knotted[seen][-1])
            sets = _samples(family, options.samples, options)
            selection.sets += [*sets, *(_shuffled(each, options) for each in sets[:1])]
            row = _row(family, "knot", "" if sets else "too few for a set", seen)
        elif seed.doubt or len(family.structures) < options.set_size:
            row = _row(family, "unused", seed.doubt or "too few for a set", seen)
        else:
            nested[seen].append(family)
            continue
        selection.families.append(row)
    if not selection.pairs:
        causes = [row.message for row in selection.families if row.members is None][:3]
        cause = f"no family has an annotated knot and at most {options.max_length} bases"
        raise FileError(seeds, "; ".join([cause, *causes]))

    of_unseen = round(options.controls * len(knotted[False]) / len(selection.pairs))
    for seen, count in ((False, of_unseen), (True, options.controls - of_unseen)):
        controls = _like_in_length(nested[seen], knotted[seen], count)
        for index, family in enumerate(nested[seen]):
            use, why = ("control", "") if index in controls else ("unused", "enough controls")
            selection.sets += _samples(family, int(index in controls), options)
            selection.families.append(_row(family, use, why, seen))
    return selection


def _fitted_families(model: str) -> set[str]:
    """The accessions and the clans that a model was fitted to."""
    folder = load_model(model).folder
    assert folder
    rows = (row for _, row in read_table(folder / FAMILIES) if row["role"] in FITTED)
    return {row[key] for row in rows for key in ("accession", "clan")}


def least_identical(alignment: MultipleAlignment) -> tuple[int, int]:
    a, b = np.unravel_index(identities(alignment).argmin(), (len(alignment.rows),) * 2)
    return int(a), int(b)


def _length(family: CuratedSet) -> float:
    return median(len(row) - row.count("-") for row in family.alignment.rows)


def _row(family: CuratedSet, use: str, message: str, seen: bool) -> FamilyRow:
    return FamilyRow(family.name, use, len(family.structures), _length(family), message, seen)


def _random(name: str, options: Options) -> Generator:
    """A generator of its own for each name, so that no other family changes a sample."""
    return np.random.default_rng([options.random_seed, zlib.crc32(name.encode(errors="replace"))])


def _samples(family: CuratedSet, count: int, options: Options) -> list[CuratedSet]:
    random, members = _random(family.name, options), len(family.structures)
    drawn = (sorted(random.permutation(members)[: options.set_size].tolist()) for _ in range(count))
    distinct = dict.fromkeys(map(tuple, drawn)) if members >= options.set_size else {}
    return [
        replace(family.only(chosen), name=f"{family.name}/{number}")
        for number, chosen in enumerate(distinct, 1)
    ]


def _shuffled(curated: CuratedSet, options: Options) -> CuratedSet:
    order = _random(curated.name, options).permutation(curated.alignment.width).tolist()
    rows = tuple("".join(row[column] for column in order) for row in curated.alignment.rows)
    alignment, structures = replace(curated.alignment, rows=rows), (frozenset[Pair](),) * len(rows)
    return CuratedSet(
        f"{curated.family}/shuffled", "shuffled", curated.family, alignment, structures
    )


def _like_in_length(nested: list[CuratedSet], knotted: list[CuratedSet], count: int) -> set[int]:
    """The knotted families take turns to choose the knot-free one that is nearest in length."""
    lengths, chosen = np.array(list(map(_length, nested)), float), set()
    for turn in range(min(count, len(nested))):
        nearest = int(np.abs(lengths - _length(knotted[turn % len(knotted)])).argmin())
        lengths[nearest] = np.inf
        chosen.add(nearest)
    return chosen
