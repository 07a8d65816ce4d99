"""Giving members their reactivities."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rnapipe.formats.placed import PlacedRow
from rnapipe.formats.reactivities import Profile, read_profile
from rnapipe.formats.sample_sheet import Probed
from rnapipe.model.alphabet import BASES
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import HomologSet
from rnapipe.model.molecule import Molecule
from rnapipe.stages.read.entries import Reading
from rnapipe.support.errors import FileError

_WORD = 12  # bases; a profile of 10 kb shares hardly one with a window by chance
_ENOUGH = 10  # values of A and C, and of G and U, to tell the reagent
_SILENT = 0.25  # G and U against A and C, at their 90th percentiles; SHAPE gives 0.5 to 1


def with_reactivities(
    readings: Iterable[Reading], given: Sequence[Probed], lengths: Mapping[str, int]
) -> Iterator[Reading]:
    """The readings with their members' reactivities. Raises FileError for a file that does not fit.

    `lengths` has those that are known of the sequences that windows are cut from, in order.
    """
    profiles = [(read_profile(each.path, each.sequence), each.sequence) for each in given]
    return _attached(readings, profiles, lengths) if given else iter(readings)


def _attached(
    readings: Iterable[Reading], profiles: list[tuple[Profile, str]], lengths: Mapping[str, int]
) -> Iterator[Reading]:
    """Each reading is held back until the next, so that a lone set is not analysed in vain."""
    waiting, found = list[Reading](), set[str]()
    for reading in readings:
        yield from waiting
        if isinstance(homologs := reading.content, HomologSet):
            first = next(iter(lengths if homologs.window else ()), homologs.molecules[0].name)
            profiles = [(profile, name or first) for profile, name in profiles]
            molecules, notes = [], list(reading.notes)
            for molecule in homologs.molecules:
                row = reading.site.rows[molecule.name] if reading.site else None
                names = (row.source, row.chromosome) if row else (molecule.name,)
                own = [(profile, name) for profile, name in profiles if name in names]
                found.update(name for _, name in own)
                # The other strand, and a shuffled window, are not the RNA that was probed.
                if reading.site and row and (row.strand == "-" or reading.site.control):
                    own = []
                values = [_values(molecule, row, *each, lengths, notes) for each in own]
                molecules.append(_with_mean(molecule, values))
            probed = replace(homologs, molecules=tuple(molecules))
            reading = reading._replace(content=probed, notes=tuple(dict.fromkeys(notes)))
        waiting = [reading]
    if waiting and isinstance(waiting[0].content, HomologSet):
        for profile, name in (each for each in profiles if each[1] not in found):
            cause = f"it is for {name!r}, but no set or window has a sequence of that name"
            raise FileError(profile.path, cause)
    yield from waiting


def _with_mean(molecule: Molecule, files: Sequence[Floats]) -> Molecule:
    """Each base gets the mean of the files that have a value for it."""
    files = [*files, np.array(molecule.reactivities or [None] * len(molecule), float)]
    counts = (~np.isnan(files)).sum(axis=0)
    if not counts.any():
        return molecule
    means = np.where(counts, np.nansum(files, axis=0) / np.maximum(counts, 1), np.nan)
    return replace(molecule, reactivities=tuple(means.tolist()))


def _values(
    molecule: Molecule,
    row: PlacedRow | None,
    profile: Profile,
    name: str,
    lengths: Mapping[str, int],
    notes: list[str],
) -> Floats:
    """One file's reactivity at each base of a member. What was assumed goes into `notes`."""
    positions = np.array(row.positions if row else range(len(molecule)), int)
    length, offset = lengths.get(row.source) if row else len(molecule), None
    if profile.bases and length and length != len(profile.bases) and not profile.sparse:
        offset = _offset(profile, molecule.sequence, positions)
        if offset is None and length > max(len(molecule), len(profile.bases)):
            return np.full(len(molecule), np.nan)  # a window beside an amplicon
    if offset is None:
        _check_length(profile, name, length)
    positions += offset or 0
    inside = (positions >= 0) & (positions < len(profile.values))
    if profile.bases:
        _check_bases(profile, name, molecule.sequence, np.where(inside, positions, -1).tolist())
    values = np.where(inside, profile.values[positions * inside], np.nan)
    reactive = _reactive_bases(profile, molecule.sequence, values)
    notes += profile.notes
    if reactive != BASES:
        notes.append(f"{profile.path.name} was read as DMS data, which speak of {reactive} only")
    return np.where([base in reactive for base in molecule.sequence], values, np.nan)


def _offset(profile: Profile, sequence: str, positions: Ints) -> int | None:
    """How far a profile with primers, or of an amplicon, is shifted against the sequence.

    It is placed by the words that it shares with the sequence. None if they do not agree on one.
    """
    words = {profile.bases[at : at + _WORD]: at for at in range(len(profile.bases) - _WORD + 1)}
    own = ((sequence[at : at + _WORD], int(positions[at])) for at in range(len(sequence)))
    shifts = Counter(words[word] - at for word, at in own if word in words)
    shift, votes = next(iter(shifts.most_common(1)), (0, 0))
    return shift if 2 * votes > shifts.total() else None


def _reactive_bases(profile: Profile, sequence: str, values: Floats) -> str:
    """The bases that the data speak of: those the file names, or A and C if it looks like DMS."""
    if profile.reactive != BASES:
        return "".join(base for base in BASES if base in profile.reactive)
    bases = profile.bases or sequence
    letters, known = np.array(list(bases)), profile.values if profile.bases else values
    a_c, g_u = (known[np.isin(letters, list(x)) & ~np.isnan(known)] for x in ("AC", "GU"))
    if min(len(a_c), len(g_u)) < _ENOUGH:
        return BASES
    silent = np.quantile(g_u, 0.9) < _SILENT * np.quantile(a_c, 0.9)
    return "AC" if silent else BASES


def _check_length(profile: Profile, name: str, length: int | None) -> None:
    size = len(profile.values)
    if length is not None and (size > length or (size < length and not profile.sparse)):
        raise FileError(profile.path, f"it has {size} positions, but {name!r} has {length} bases")


def _check_bases(profile: Profile, name: str, sequence: str, positions: Sequence[int]) -> None:
    for position, ours in zip(positions, sequence, strict=True):
        theirs = profile.bases[position] if position >= 0 else "N"
        if ours != theirs and ours in BASES and theirs in BASES:
            cause = f"it has {theirs} at position {position + 1}, where {name!r} has {ours}"
            raise FileError(profile.path, cause)
