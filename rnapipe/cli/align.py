"""`rnapipe align`: two RNAs, or all pairs."""

import os
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import fields
from itertools import combinations, product
from math import comb
from pathlib import Path
from typing import Any

import click

import rnapipe
from rnapipe.cli.views import WRITERS, Aligned, write_square_matrix
from rnapipe.errors import FileError, RnapipeError
from rnapipe.formats.atomic import whole_file
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import Namer
from rnapipe.pairwise.options import DEFAULT_BUDGET, METHODS, MODES
from rnapipe.parallel import map_in_order
from rnapipe.read.molecules import read_molecules

_MAX_FOLDED = 5000  # bases
_QUEUED_PER_THREAD = 64  # enough to keep the other threads busy during one hard pair


@click.command(context_settings={"show_default": True})
@click.argument("first", metavar="FILE", type=click.Path(path_type=Path))
@click.argument("second", metavar="[FILE]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--method", type=click.Choice(METHODS), default="auto", help="jiang keeps the consensus nested."
)
@click.option(
    "--scoring",
    type=click.Choice(["default", "edit"]),
    default="default",
    help="edit is the papers' edit distance.",
)
@click.option(
    "--weight",
    "weights",
    multiple=True,
    metavar="NAME=VALUE",
    help="Change a weight of edit, such as w_d=3 or gap_open=2.",
)
@click.option(
    "--mode",
    type=click.Choice(MODES),
    default="global",
    help="semi-global finds the first RNA in the second.",
)
@click.option(
    "--budget",
    type=click.IntRange(min=0),
    default=DEFAULT_BUDGET,
    help="Work after which auto gives up a proof.",
)
@click.option(
    "--mask/--no-mask", default=True, help="Whether fpt and jiang skip cells that bounds rule out."
)
@click.option(
    "--format", "layout", type=click.Choice(list(WRITERS)), default="text", help="Of the output."
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file, in place of standard output.",
)
@click.option(
    "-t",
    "--threads",
    type=click.IntRange(1, 1024),
    default=lambda: min(os.cpu_count() or 1, 8),
    show_default="all, up to 8",
)
def align(
    first: Path,
    second: Path | None,
    scoring: str,
    weights: tuple[str, ...],
    layout: str,
    output: Path | None,
    threads: int,
    **options: Any,
) -> None:
    """Align all pairs of a file's RNAs, or each RNA of one file with each of another.

    Files are dot-bracket FASTA, Stockholm, CT or BPSEQ. A sequence without a structure is folded.
    """
    options["scoring"] = _scoring(scoring, weights)
    square = layout == "matrix" and second is None
    if square and options["mode"] != "global":
        raise click.UsageError("a semi-global matrix needs two files: the motifs, then the targets")
    pairs, count = _read_pairs(first, second)

    def work(pair: tuple[Molecule, Molecule]) -> Aligned:
        try:
            return Aligned(*pair, rnapipe.align(*pair, **options))
        except RnapipeError as error:
            raise RnapipeError(f"{pair[0].name} and {pair[1].name}: {error}") from None

    # A bar would garble results that go to the same terminal.
    hidden = not sys.stderr.isatty() or (output is None and sys.stdout.isatty())
    with (
        whole_file(output) if output else nullcontext(sys.stdout) as file,
        ThreadPoolExecutor(threads) as pool,
        closing(map_in_order(pool, work, pairs, _QUEUED_PER_THREAD * threads)) as results,
        click.progressbar(
            results, count, "Aligning", hidden, show_pos=True, file=sys.stderr
        ) as shown,
    ):
        (write_square_matrix if square else WRITERS[layout])(shown, file)


def _scoring(name: str, words: tuple[str, ...]) -> Any:
    if name == "default":
        if words:
            raise click.UsageError("--weight needs --scoring edit")
        return None
    known = [field.name for field in fields(rnapipe.EditCosts)]
    weights = {}
    for word in words:
        key, _, value = word.partition("=")
        if key not in known:
            raise click.UsageError(f"unknown weight {key!r}: choose from {', '.join(known)}")
        try:
            weights[key] = float(value)
        except ValueError:
            raise click.UsageError(f"the weight {key} is {value!r}, not a number") from None
    return rnapipe.EditCosts(**weights)


def _read_pairs(
    first: Path, second: Path | None
) -> tuple[Iterable[tuple[Molecule, Molecule]], int]:
    namer = Namer()
    ours = _structured(first, namer)
    if second is not None:
        theirs = _structured(second, namer)
        return product(ours, theirs), len(ours) * len(theirs)
    if len(ours) < 2:
        raise FileError(first, "there is only one RNA: give a second file")
    return combinations(ours, 2), comb(len(ours), 2)


def _structured(path: Path, namer: Namer) -> list[Molecule]:
    from rnapipe.fold.dcrossing import threshold_structure
    from rnapipe.fold.ensemble import pair_probabilities
    from rnapipe.settings import DEFAULTS

    def folded(molecule: Molecule) -> Molecule:
        if len(molecule) > _MAX_FOLDED:
            advice = f"give its structure, or a line of dots, as it has over {_MAX_FOLDED} bases"
            raise FileError(path, f"{molecule.name!r} is too long to fold: {advice}")
        ensemble = pair_probabilities(molecule.sequence)
        return threshold_structure(molecule, ensemble, DEFAULTS.threshold, DEFAULTS.d_crossing)

    return [
        folded(molecule) if bare else molecule for molecule, bare in read_molecules(path, namer)
    ]
