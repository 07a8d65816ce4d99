"""The options and the input that several commands share."""

import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO

import click

from rnapipe.errors import FileError
from rnapipe.formats.atomic import whole_file
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.read.molecules import read_molecules

_MAX_FOLDED = 5000  # bases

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
    """With `fold`, a sequence without a structure gets its thresholded pair probabilities."""
    return [
        _folded(molecule, path) if bare and fold else molecule
        for molecule, bare in read_molecules(path, namer)
    ]


def _folded(molecule: Molecule, path: Path) -> Molecule:
    from rnapipe.fold.dcrossing import threshold_structure
    from rnapipe.fold.ensemble import pair_probabilities
    from rnapipe.settings import DEFAULTS

    if len(molecule) > _MAX_FOLDED:
        advice = f"give its structure, or a line of dots, as it has over {_MAX_FOLDED} bases"
        raise FileError(path, f"{molecule.name!r} is too long to fold: {advice}")
    ensemble = pair_probabilities(molecule.sequence)
    return threshold_structure(molecule, ensemble, DEFAULTS.threshold, DEFAULTS.d_crossing)
