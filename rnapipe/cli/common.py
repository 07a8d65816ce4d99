"""The options and the input that several commands share."""

import os
import shutil
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import click

from rnapipe.formats.atomic import whole_file
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.stages.read.molecules import Given, read_molecules
from rnapipe.support.errors import FileError

_MAX_FOLDED = 5000  # bases


class _Input(click.Path):
    """A path, or - for standard input. A pipe is saved first, as input is opened twice."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if ctx is None or not (value == "-" or Path(value).is_fifo()):
            return Path(value)
        copy = Path(ctx.with_resource(TemporaryDirectory()), "stdin")
        with click.open_file(value, "rb") as pipe, copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
        return copy


INPUT = _Input()

threads_option = click.option(
    "-t",
    "--threads",
    type=click.IntRange(1, 1024),
    default=lambda: min(os.cpu_count() or 1, 8),
    show_default="all, up to 8",
)
output_option = click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file, in place of standard output.",
)
generator_option = click.option(
    "--generator",
    "generators",
    multiple=True,
    metavar="STRUCTURE",
    help="A further generator, in dot-bracket notation with & for a gap.",
)


def open_output(path: Path | None) -> AbstractContextManager[IO[str]]:
    return whole_file(path) if path else nullcontext(sys.stdout)


def read_rnas(path: Path, namer: Namer, fold: bool) -> list[Molecule]:
    rnas = read_molecules(path, namer)
    return [rna.molecule if rna.bare and not fold else with_structure(rna, path) for rna in rnas]


def with_structure(rna: Given, path: Path) -> Molecule:
    """The RNA with its own structure, or else its thresholded pair probabilities."""
    molecule = rna.molecule
    if not rna.bare and molecule.probabilities is None:
        return molecule
    from rnapipe.stages.fold.dcrossing import threshold_structure
    from rnapipe.stages.fold.ensemble import ensemble_of
    from rnapipe.support.settings import DEFAULTS

    if len(molecule) > _MAX_FOLDED:
        advice = f"give its structure, or a line of dots, as it has over {_MAX_FOLDED} bases"
        raise FileError(path, f"{molecule.name!r} is too long to fold: {advice}")
    ensemble = ensemble_of(molecule)
    return threshold_structure(molecule, ensemble, DEFAULTS.threshold, DEFAULTS.d_crossing)
