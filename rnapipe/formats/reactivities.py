"""Probing data, as RNAstructure, ViennaRNA, ShapeMapper and RNA Framework write them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, dropwhile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from rnapipe.formats.signal_tracks import is_track, read_track
from rnapipe.formats.text import MAX_HELD, Line, held, stream_lines
from rnapipe.model.arrays import Floats
from rnapipe.support.errors import FileError

_MISSING_BELOW = -500  # RNAstructure's rule, by which -999 is the usual mark
_NO_VALUE = ("na", "n/a", "null", "")
_LAYOUTS = "position and reactivity, with the base between them or the error and base after them"
_POSITION = ("position", "pos", "index")  # headings
_NORMALISED, _RAW = "norm_profile", ("hq_profile", "reactivity_profile")
# Normalising puts a sequence's most reactive tenth near 1, and mutation rates stay below 0.2.
_UNNORMALISED, _ENOUGH_TO_TELL = (0.2, 20.0), 20  # the range of that tenth, and values to judge it


class Profile(NamedTuple):
    path: Path
    values: Floats  # from the first base on, and NaN where there is none
    bases: str = ""  # if the file has them, with N where it has none
    sparse: bool = False  # it leaves out positions, so its sequence may go on after its last
    reactive: str = "ACGU"  # the bases that its reagent reports on, if the file says
    notes: tuple[str, ...] = ()


class _Row(NamedTuple):
    line: int
    position: str
    value: str
    base: str = ""


def read_profile(path: Path, sequence: str = "") -> Profile:
    """The name of the `sequence` chooses among those of a file that has several."""
    lines = dropwhile(lambda line: line[1].lstrip().startswith("#"), stream_lines(path))
    if (first := next(lines, None)) is None:
        raise FileError(path, "there are no reactivities")
    header = [cell.lower() for cell in _cells(first[1])]
    if first[1].lstrip().startswith("<"):
        profile = _from_xml(path, chain([first], lines), sequence)
    elif is_track(first[1]):
        profile = _from_track(path, chain([first], lines), sequence)
    elif "nucleotide" in header and "sequence" in header:
        profile = _from_shapemapper(path, header, lines)
    else:
        titled = not header[0][:1].isdigit() and 2 <= len(header) <= 4
        at = next((n for n, name in enumerate(header) if titled and name in _POSITION), 0)
        filled = (x for x in chain([first] * (not titled), lines) if any(_cells(x[1])))
        profile = _from_rows(path, (_row(path, line, at) for line in filled))
    if np.isnan(profile.values).all():
        raise FileError(path, "there are no reactivities")
    known = np.count_nonzero(~np.isnan(profile.values))
    low, high = _UNNORMALISED
    if (
        known >= _ENOUGH_TO_TELL
        and (top := _most_reactive(profile.values)) > 0
        and not low < top < high
    ):
        note = f"{path.name} was not normalised, so its values were divided by {top:.3g}"
        return profile._replace(values=profile.values / top, notes=(note,))
    return profile


def _cells(line: str) -> list[str]:
    """A spreadsheet may have saved it with commas, or with semicolons and decimal commas."""
    delimiter = next((each for each in "\t;," if each in line.strip()), None)
    return [cell.strip().strip('"') for cell in line.strip().split(delimiter)]


def _row(path: Path, line: Line, position_at: int) -> _Row:
    cells = _cells(line[1])
    cells.insert(0, cells.pop(min(position_at, len(cells) - 1)))
    if len(cells) == 3 and len(cells[1]) == 1 and cells[1].isalpha():
        return _Row(line[0], cells[0], cells[2], cells[1])
    if len(cells) == 2 and len(cells[1]) == 1 and cells[1].isalpha():  # ViennaRNA's for no value
        return _Row(line[0], cells[0], "", cells[1])
    if not 2 <= len(cells) <= 4:
        raise FileError(path, f"expected {_LAYOUTS}", line[0])
    base = cells[-1] if len(cells) == 4 or cells[-1] in tuple("ACGUTacgut") else ""
    return _Row(line[0], cells[0], cells[1], base)


def _from_track(path: Path, lines: Iterable[Line], sequence: str) -> Profile:
    names = dict[str, None]()

    def rows() -> Iterator[_Row]:
        for line, name, position, value in read_track(path, lines):
            names[name] = None
            if name == (sequence or next(iter(names))):
                yield _Row(line, str(position), value)

    profile = _from_rows(path, rows())
    if len(names) == 1 and sequence and sequence not in names:  # a track need not know our name
        return read_profile(path)
    _chosen(path, list(names), sequence)
    return profile._replace(sparse=True)


def _chosen(path: Path, names: Sequence[str], sequence: str) -> int:
    """Which of a file's sequences is meant."""
    if len(names) > 1 and sequence not in names:
        cause = f"it has {len(names)} sequences, such as {names[0]!r}: name one as `probed`"
        raise FileError(path, cause)
    return names.index(sequence) if sequence in names else 0


def _from_rows(path: Path, rows: Iterable[_Row]) -> Profile:
    values, bases, sparse = list[float](), list[str](), False
    for line, position, value, base in rows:
        number = _whole_number(position)
        if not len(values) < number <= MAX_HELD:
            raise FileError(
                path, f"expected a position above {len(values)}, not {position!r}", line
            )
        if len(base) > 1 or (base and not base.isalpha()):
            raise FileError(path, f"expected a base, not {base!r}", line)
        skipped = number - 1 - len(values)
        values += [*[math.nan] * skipped, _number(path, value, line)]
        bases += [*"N" * skipped, base or "N"]
        sparse |= skipped > 0
    return Profile(path, np.array(values), _rna("".join(bases)), sparse)


def _from_shapemapper(path: Path, header: list[str], lines: Iterable[Line]) -> Profile:
    column = next((name for name in (_NORMALISED, *_RAW) if name in header), None)
    if column is None:
        raise FileError(path, "a profile needs the column Norm_profile or HQ_profile", 1)
    wanted = [header.index(name) for name in ("nucleotide", column, "sequence")]

    def row(number: int, line: str) -> _Row:
        if len(cells := _cells(line)) <= max(wanted):
            raise FileError(path, f"{len(cells)} cells under {len(header)} headings", number)
        return _Row(number, *(cells[index] for index in wanted))

    profile = _from_rows(path, (row(*line) for line in lines))
    if column == _NORMALISED:
        return profile
    return profile._replace(values=profile.values / (_most_reactive(profile.values) or np.nan))


def _most_reactive(values: Floats) -> float:
    """The mean of the 8 % below the highest 2 %, which normalising makes 1 (Deigan et al. 2009)."""
    ranked = np.sort(values[~np.isnan(values)])[::-1]
    typical = ranked[len(ranked) // 50 : len(ranked) // 10 + 1]
    return float(typical.mean()) if len(typical) else 0.0


def _from_xml(path: Path, lines: Iterable[Line], sequence: str) -> Profile:
    numbered = held(path, lines)
    text = "\n".join(line for _, line in numbered).lstrip()
    if "<!DOCTYPE" in text:  # its entities could expand without end
        raise FileError(path, "RNA Framework's XML has no DOCTYPE")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        line = numbered[min(error.position[0], len(numbered)) - 1][0]
        raise FileError(path, f"this is not XML: {error.msg.partition(':')[0]}", line) from None
    if not (transcripts := list(root.iter("transcript"))):
        raise FileError(path, "expected a <transcript>")
    own = transcripts[_chosen(path, [each.get("id", "") for each in transcripts], sequence)]
    bases, listed = ("".join(own.findtext(x, "").split()) for x in ("sequence", "reactivity"))
    values = [_number(path, value) for value in listed.removesuffix(",").split(",")]
    if not listed or (bases and len(values) != len(bases)):
        raise FileError(
            path, f"there are {len(bases)} bases, and {len(values) * bool(listed)} reactivities"
        )
    return Profile(
        path, np.array(values), _rna(bases), False, _rna(root.get("reactive", "")) or "ACGU"
    )


def _whole_number(text: str) -> int:
    """The number that a text spells, or 0 if it spells no whole number."""
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    return 0


def _number(path: Path, text: str, line: int | None = None) -> float:
    """A value below zero is noise around none."""
    try:
        value = math.nan if text.lower() in _NO_VALUE else float(text.replace(",", "."))
    except ValueError:
        raise FileError(path, f"the reactivity {text!r} is not a number", line) from None
    return max(value, 0.0) if _MISSING_BELOW < value < math.inf else math.nan


def _rna(bases: str) -> str:
    return bases.upper().replace("T", "U") if bases.strip("N") else ""
