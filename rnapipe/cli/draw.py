"""`rnapipe draw`: the report's figures, and those of pairwise alignments, as files."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

import rnapipe
from rnapipe.cli.common import INPUT, with_structure
from rnapipe.cli.views import Aligned
from rnapipe.formats.atomic import whole_file
from rnapipe.formats.records import Block
from rnapipe.formats.sequence_files import read_blocks
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.names import Namer
from rnapipe.stages.read.molecules import read_molecules
from rnapipe.support.errors import FileError, RnapipeError
from rnapipe.support.settings import DEFAULTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rnapipe.report.hits import Hit

Drawing = Callable[[], "Figure"]

_KINDS, _TEXTS = ("svg", "pdf", "png"), ("dbn", "ct", "sto")
_LONGEST_FOLDED, _LONGEST_DRAWN = 1000, 4000  # bases


@click.command()
@click.argument("paths", metavar="DIR | FILE [FILE]", nargs=-1, required=True, type=INPUT)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file that ends in .svg, .pdf or .png; or, for a hit as text, in .dbn, .ct or .sto.",
)
@click.option(
    "--style",
    type=click.Choice(["arcs", "fold"]),
    default="arcs",
    show_default=True,
    help="fold shows stems and loops.",
)
@click.option("--member", metavar="NAME", help="Fold: this sequence.  [default: the consensus]")
@click.option("--whole", is_flag=True, help="Fold: all of the RNA, and not just the knot.")
@click.option("--set", "name", metavar="NAME", help="A set or a locus.  [default: the best]")
@click.option("--knot", type=click.IntRange(1), help="Its number in the set.  [default: 1]")
@click.option("--genome", is_flag=True, help="Plot a screen's loci along the genome.")
@click.option("--pair", nargs=2, metavar="A B", help="Which RNAs, if there are more than two.")
def draw(
    paths: tuple[Path, ...],
    output: Path,
    style: str,
    member: str | None,
    whole: bool,
    name: str | None,
    knot: int | None,
    genome: bool,
    pair: tuple[str, str] | None,
) -> None:
    """Draw a hit of the results in DIR, or the alignment of two RNAs.

    The Stockholm that `rnapipe align` writes is drawn as it is. Other RNAs are aligned first.
    With --style fold, FILE gives one RNA, with its own structure or else folded with knots.
    """
    from rnapipe.report.exports import EXPORTS
    from rnapipe.report.figures.style import render
    from rnapipe.report.hits import View

    kind = output.suffix.lower().removeprefix(".")
    of_results = paths[0].is_dir() and not pair
    as_text = kind in _TEXTS and of_results and not genome
    if kind not in _KINDS and not as_text:
        endings = "the name must end in .svg, .pdf or .png; or, for a hit, in .dbn, .ct or .sto"
        raise click.BadParameter(endings, param_hint="-o")
    if style == "fold" and (genome or pair or len(paths) > 1):
        raise click.UsageError("--style fold draws one hit, or one RNA of one file")
    if (member or whole) and not (style == "fold" or as_text):
        raise click.UsageError("--member and --whole need --style fold")
    if len(paths) > (1 if of_results else 2):
        raise click.UsageError("give one folder of results, or one or two files")
    if (name or knot or genome) and not of_results:
        raise click.UsageError("--set, --knot and --genome need a folder of results, and no --pair")
    if genome and (name or knot):
        raise click.UsageError("--genome draws all sets")
    if genome:
        content = render(_genome(paths[0]), kind)
    elif of_results:
        hit, view = _hit(paths[0], name, knot), View(member or "", whole)
        drawing = partial(hit.fold_figure, view) if style == "fold" else hit.figure
        content = EXPORTS[kind][1](hit, view).encode() if as_text else render(drawing, kind)
    elif style == "fold":
        content = render(_one_rna(paths[0], member), kind)
    else:
        content = render(_written_pair(paths, pair) or _aligned_pair(paths, pair), kind)
    with whole_file(output, binary=True) as file:
        file.write(content)


def _genome(folder: Path) -> Drawing:
    from rnapipe.report.results import Results
    from rnapipe.report.screen import Screen

    genome = Screen.of(Results(folder))
    if genome is None:
        raise FileError(folder, "no knot of these results has genome coordinates")
    return genome.figure


def _hit(folder: Path, name: str | None, number: int | None) -> "Hit":
    from rnapipe.report.hits import load_hits
    from rnapipe.report.results import Knot, Results

    results = Results(folder)
    for knot in results.rows(Knot):
        if name in (None, knot.set, knot.locus) and number in (None, knot.knot):
            return load_hits(results, [knot])[0]
    wanted = f"knot {number or 1}" + (f" of {name!r}" if name else "")
    raise FileError(folder / "pseudoknots.tsv", f"there is no {wanted}")


def _one_rna(path: Path, name: str | None) -> Drawing:
    from rnapipe.report.figures.fold import draw_fold
    from rnapipe.report.folds import Fold

    rna = next((x for x in read_molecules(path, Namer()) if name in (None, x.molecule.name)), None)
    if rna is None:
        raise FileError(path, f"there is no RNA named {name!r}")
    molecule, folding = rna.molecule, rna.bare or rna.molecule.probabilities is not None
    if len(molecule) > (longest := _LONGEST_FOLDED if folding else _LONGEST_DRAWN):
        raise FileError(
            path, f"{molecule.name!r} has {len(molecule)} bases, and the limit is {longest}"
        )
    if folding:
        pairs = (
            rnapipe.KnotFolder(molecule.sequence, DEFAULTS.max_knot_span)
            .minimum_free_energy()
            .pairs
        )
        molecule = rnapipe.Molecule(molecule.sequence, pairs, molecule.name)
    details = (
        f"{len(molecule)} bases · {len(molecule.pairs)} pairs" + " · minimum free energy" * folding
    )
    return partial(draw_fold, Fold.of(molecule), (molecule.name, details))


def _written_pair(paths: Sequence[Path], pair: tuple[str, str] | None) -> Drawing | None:
    """The drawing of a Stockholm file whose alignments each have two rows and a consensus."""
    from rnapipe.report.figures.structures import draw_pair

    path, found = paths[0], list[Block]()
    for block in read_blocks(path) if len(paths) == 1 and path.is_file() else ():
        if isinstance(block, FileError) or len(block.records) != 2 or not block.consensus:
            return None
        block.check_aligned(path)
        if pair is None or sorted(pair) == sorted(record.name for record in block.records):
            found.append(block)
    if len(found) > 1 and pair is None:
        raise FileError(path, f"there are {len(found)} alignments: choose one with --pair A B")
    if not found:
        return None
    records, matched = found[0].records, found[0].consensus_pairs(path)
    structures = [record.paired_columns(record.row.width, path) or matched for record in records]
    alignment = found[0].alignment()
    return partial(draw_pair, alignment, structures, matched, f"{len(matched)} matched pairs")


def _aligned_pair(paths: Sequence[Path], pair: tuple[str, str] | None) -> Drawing:
    from rnapipe.report.figures.structures import draw_pair

    namer = Namer()
    rnas = {rna.molecule.name: (rna, p) for p in paths for rna in read_molecules(p, namer)}
    if pair is None and len(rnas) != 2:
        advice = "choose two with --pair A B" if len(rnas) > 2 else "give a second file"
        raise FileError(paths[0], f"expected two RNAs, not {len(rnas)}: {advice}")
    if absent := [name for name in pair or () if name not in rnas]:
        raise RnapipeError(f"there is no RNA named {absent[0]!r} in {' or '.join(map(str, paths))}")
    a, b = (with_structure(*rnas[name]) for name in pair or rnas)
    aligned = Aligned(a, b, result := rnapipe.align(a, b))
    proof = "optimal" if result.optimal else f"at least {result.lower_bound:.10g}"
    details = f"{len(result.matched_arcs)} matched pairs · cost {result.cost:.10g} ({proof})"
    alignment = MultipleAlignment((a.name, b.name), result.rows, (0, 0))
    structures = [aligned.structure(side) for side in (0, 1)]
    return partial(draw_pair, alignment, structures, aligned.consensus(), details)
