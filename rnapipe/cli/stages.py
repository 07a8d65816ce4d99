"""`rnapipe fold`, `msa` and `evidence`: one stage each, without the workflow."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import click

import rnapipe
from rnapipe.cli.common import INPUT, open_output, output_option, threads_option
from rnapipe.cli.config import ConfigCommand, config_option
from rnapipe.formats.annotation import read_given_annotation
from rnapipe.formats.sequence_files import read_blocks
from rnapipe.formats.stockholm import format_stockholm, with_id
from rnapipe.formats.table import TableWriter
from rnapipe.model.names import Namer
from rnapipe.model.structure import dot_bracket
from rnapipe.stages.read.molecules import read_molecules
from rnapipe.support.errors import FileError, RnapipeError
from rnapipe.support.parallel import HELPERS

if TYPE_CHECKING:
    from rnapipe.stages.read.entries import InputSet

_EVIDENCE_FILES = {
    **{name: f"{name}.tsv" for name in ("pseudoknots", "sets", "basepairs", "members")},
    "stockholm": "alignments.sto",
}


def _stage(*layouts: str) -> Callable[[Callable[..., None]], click.Command]:
    """A command with the options that all stages share. The first layout is the default."""

    def decorate(function: Callable[..., None]) -> click.Command:
        choice = click.Choice(layouts)
        for parameter in (
            output_option,
            config_option,
            click.option("--format", "layout", type=choice, default=layouts[0], show_default=True),
            click.argument("path", metavar="FILE", type=INPUT),
        ):
            function = parameter(function)
        return click.command(cls=ConfigCommand)(function)

    return decorate


@_stage("dot-bracket", "pairs", "knots")
def fold(path: Path, layout: str, config: dict[str, Any], output: Path | None) -> None:
    """Fold each sequence, knots included.

    dot-bracket is the structure of least free energy. pairs lists the probable pairs, and knots
    the local knots, that the workflow goes on with. Structures in FILE are not used.
    """
    from rnapipe.stages.fold.folding import fold_molecule

    settings = rnapipe.Settings.from_config(config)
    rnas = [rnapipe.Molecule(m.sequence, name=m.name) for m, _ in read_molecules(path, Namer())]
    if len(longest := max(rnas, key=len)) > settings.max_length:
        sizes = f"{len(longest)} bases, and max_length is {settings.max_length}"
        raise FileError(path, f"too long: {longest.name!r} has {sizes}")
    with open_output(output) as file:
        if layout == "dot-bracket":
            for rna in rnas:
                folder = rnapipe.KnotFolder(rna.sequence, settings.max_knot_span)
                best = folder.minimum_free_energy()
                structure = dot_bracket(best.pairs, len(rna))
                file.write(f">{rna.name}\n{rna.sequence}\n{structure} ({best.energy:.2f})\n")
        elif layout == "pairs":
            TableWriter(file, ("sequence", "i", "j", "probability")).write(
                (rna.name, i + 1, j + 1, round(probability, 4))
                for rna in (fold_molecule(each, settings).structure for each in rnas)
                for (i, j), probability in zip(rna.pairs, rna.probabilities or (), strict=True)
            )
        else:
            TableWriter(file, ("sequence", "start", "end", "energy", "structure")).write(
                (rna.name, k.start + 1, k.stop, k.energy, k.cut_from(rna).to_dot_bracket())
                for rna in rnas
                for k in fold_molecule(rna, settings).knots
            )


@_stage("stockholm", "fasta")
@threads_option
def msa(path: Path, layout: str, config: dict[str, Any], output: Path | None, threads: int) -> None:
    """Make a multiple alignment of each set of homologs."""
    from rnapipe.stages.analysis import run_stages

    settings, written, ids = rnapipe.Settings.from_config(config), 0, Namer()
    HELPERS.set(threads)
    with open_output(output) as file:
        for entry in _usable_sets(path, settings):
            assert isinstance(entry.content, tuple)
            homologs = entry.content[0]
            _warn(entry.name, *homologs.notes)
            results = run_stages(homologs, settings, ("fold", "align", "consensus"))
            for alignment in results.consensus.alignments:
                if layout == "stockholm":
                    text = format_stockholm(alignment, None, {}, origins=homologs.origins)
                    file.write(with_id(text, entry.name, ids))
                elif written:
                    raise FileError(path, "FASTA cannot hold several alignments: use stockholm")
                else:
                    rows = zip(alignment.names, alignment.rows, strict=True)
                    file.writelines(f">{name}\n{row}\n" for name, row in rows)
                written += 1


@_stage(*_EVIDENCE_FILES)
@threads_option
def evidence(
    path: Path, layout: str, config: dict[str, Any], output: Path | None, threads: int
) -> None:
    """Weigh the evidence for a pseudoknot in each given alignment.

    The formats are the files of the same names that `rnapipe run` writes.
    """
    from rnapipe.report.tables.per_set import Tabulated, tabulate
    from rnapipe.report.tables.writing import write_tables
    from rnapipe.stages.analysis import run_stages
    from rnapipe.stages.evidence.strand import choose_strand
    from rnapipe.stages.read.gathered import Survey

    settings = rnapipe.Settings.from_config(config | {"alignment": "keep"})
    survey = Survey(genes=read_given_annotation(settings.annotation))
    HELPERS.set(threads)

    def stages(entry: "InputSet") -> Tabulated:
        assert isinstance(entry.content, tuple)
        if entry.content[0].alignment is None:
            _refuse_ragged(entry.path)
        strands = [run_stages(homologs, settings) for homologs in entry.content]
        _warn(entry.name, *choose_strand([each.evidence for each in strands])[1].notes)
        return tabulate(entry, strands, settings, survey.genes)

    with TemporaryDirectory() as scratch, open_output(output) as file:
        write_tables(map(stages, _usable_sets(path, settings)), Path(scratch), settings, survey)
        with Path(scratch, _EVIDENCE_FILES[layout]).open(encoding="utf-8") as table:
            shutil.copyfileobj(table, file)


def _usable_sets(path: Path, settings: "rnapipe.Settings") -> Iterator["InputSet"]:
    """Says which are skipped. An unreadable one is an error, and so is having none left."""
    from rnapipe.stages.read.entries import Refusal
    from rnapipe.stages.read.stage import read

    usable = 0
    for entry in read([path], settings):
        if isinstance(entry.content, Refusal) and entry.content.status == "failed":
            raise RnapipeError(entry.content.message)
        if isinstance(entry.content, Refusal):
            _warn(entry.name, f"skipped: {entry.content.message}")
        else:
            _warn(entry.name, *entry.notes)
            usable += 1
            yield entry
    if not usable:
        raise FileError(path, "there is no set that can be analysed")


def _refuse_ragged(path: Path) -> None:
    try:
        for block in read_blocks(path):
            if not isinstance(block, FileError):
                block.check_aligned(path)
    except FileError as error:
        raise RnapipeError(f"{error}. `rnapipe msa` aligns sequences.") from None


def _warn(name: str, *notes: str) -> None:
    for note in notes:
        click.echo(f"{name}: {note}", err=True)
