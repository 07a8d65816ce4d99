"""From paths to sets that are ready to fold."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from rnapipe.formats.input_files import list_sources
from rnapipe.stages.read.cleaning import admit
from rnapipe.stages.read.entries import InputSet, Reading, Refusal
from rnapipe.stages.read.gathered import Gathered
from rnapipe.stages.read.sets import read_entries
from rnapipe.stages.read.sites import whole_sequences
from rnapipe.support.errors import FileError, LimitError, RnapipeError
from rnapipe.support.parallel import on_workers
from rnapipe.support.settings import Settings

_BATCH_BASES = 10_000


def read(
    paths: Iterable[Path], settings: Settings, workers: int = 1, gathered: Gathered | None = None
) -> Iterator[InputSet]:
    """Files are read in turn, and the workers clean their sets."""
    readings = read_entries(list_sources(paths), settings, gathered)
    if workers == 1:
        return (admitted(reading, settings) for reading in readings)
    batches = iter(lambda: _batch(readings), [])
    return chain.from_iterable(on_workers(partial(_admit_all, settings), batches, workers))


def _batch(readings: Iterator[Reading]) -> list[Reading]:
    """Enough small sets to be worth sending to a worker, or one large one."""
    batch, bases = [], 0
    for reading in readings:
        batch.append(reading)
        molecules = () if isinstance(reading.content, FileError) else reading.content.molecules
        bases += sum(map(len, molecules), start=100)
        if bases > _BATCH_BASES:
            break
    return batch


def _admit_all(settings: Settings, readings: list[Reading]) -> list[InputSet]:
    return [admitted(reading, settings) for reading in readings]


def admitted(reading: Reading, settings: Settings) -> InputSet:
    name, path, content, site, notes = reading
    if isinstance(content, FileError):
        status = "skipped" if isinstance(content, LimitError) else "failed"
        return InputSet(name, path, None, Refusal(status, str(content)), (), site)
    sequences, notes = len(content.molecules), notes + (site.notes if site else ())
    try:
        return InputSet(name, path, sequences, admit(content, settings), notes, site)
    except RnapipeError as error:
        refusal = Refusal("skipped", "; ".join((str(error), *notes)))
        if (
            sequences == 1
            and settings.min_length <= len(content.molecules[0]) <= settings.max_length
        ):
            site = site or whole_sequences(content)  # from which its homologs may yet be found
        return InputSet(name, path, sequences, refusal, (), site)
