"""`rnapipe run`: the Snakemake workflow, from any folder."""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import or_
from pathlib import Path
from typing import Any

import click

from rnapipe.cli.config import ConfigCommand, config_option, parse_settings
from rnapipe.formats.text import read_lines
from rnapipe.support.cache import is_writable, user_cache
from rnapipe.support.errors import FileError
from rnapipe.support.home import DEFAULT_CONFIG, DEFAULT_PROFILE, HOME, snakefile
from rnapipe.support.paths import expanded
from rnapipe.support.settings import DEFAULTS

_EXTRA = "rnapipe.snakemake_options"
_PATHS = (
    *("input", "genomes", "outdir", "regions", "annotation", "probing", "model", "homologs"),
    *("fit_families", "rfam_seeds"),
)
_USUAL_CONFIG = Path("config.yaml")


class _RunCommand(ConfigCommand):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "--" in args:
            args, ctx.meta[_EXTRA] = args[: args.index("--")], args[args.index("--") + 1 :]
        return super().parse_args(ctx, list(_with_globbed_genomes(args)))


def _with_globbed_genomes(args: list[str]) -> Iterator[str]:
    """Repeat --genomes for the files that a glob put after it, unless they can be queries."""
    globbed = False
    for before, word in pairwise(["", *args]):
        globbed = (globbed or before == "--genomes") and not word.startswith("-")
        if globbed and before != "--genomes" and Path(word).exists():
            from rnapipe.stages.gather.sources import may_be_queries

            yield from () if may_be_queries(Path(word), DEFAULTS.max_length) else ("--genomes",)
        yield word


@click.command(cls=_RunCommand)
@click.argument(
    "paths", metavar="[PATH]... [-- SNAKEMAKE OPTIONS]", nargs=-1, type=click.Path(path_type=Path)
)
@click.option(
    "-o",
    "--outdir",
    show_default="results",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the results go.",
)
@click.option(
    "--genomes",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="A file whose records are genomes; or files, a folder or an archive of genomes.",
)
@click.option("-c", "--cores", default="all", show_default=True, metavar="N", help="Cores to use.")
@config_option
@click.option(
    "--configfile",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Settings in YAML, as `rnapipe init` writes them.",
)
@click.option("--slurm", is_flag=True, help="Submit the jobs to a SLURM cluster.")
@click.option("-v", "--verbose", is_flag=True, help="Show Snakemake's log, as its options do.")
@click.pass_context
def run(
    ctx: click.Context,
    paths: tuple[Path, ...],
    outdir: Path | None,
    genomes: tuple[Path, ...],
    cores: str,
    config: dict[str, Any],
    configfile: Path | None,
    slurm: bool,
    verbose: bool,
) -> None:
    """Find the conserved pseudoknots of sets of homologs.

    Each PATH is a file of sequences or alignments, a folder of them, or a sample sheet.
    A file of unaligned sequences above max_length is screened as genomes.
    With --genomes, each record of PATH is a query, and its homologs in those are one set.
    Without either, this runs the config.yaml of the current folder, or else the bundled example.
    """
    from rnapipe.cli.terminal import run_quietly
    from rnapipe.jobs.ownership import refuse_foreign
    from rnapipe.jobs.plan import Plan

    passed, extra = _settings_among(ctx.meta.get(_EXTRA, []))
    files = [*filter(None, [configfile]), *passed.configfile]
    given = parse_settings(passed.config)
    if paths and "input" in given:
        raise click.UsageError("the input is given twice: as PATH, and after --config")
    given |= {"input": list(map(str, paths))} if paths else {}
    given |= {"genomes": list(map(str, genomes))} if genomes else {}
    if not {"input", "genomes"} & set(given) and not configfile and _USUAL_CONFIG.is_file():
        files.insert(0, _USUAL_CONFIG)
    from_files = [_anchored(_read_config(file), file.parent) for file in files]
    config = reduce(
        or_, [_anchored(_default_paths(), Path()), *from_files, _anchored(config | given, Path())]
    )
    outdir = outdir or Path(config.get("outdir", "results"))
    plan = Plan.from_config(config | {"outdir": "."}, outdir)
    refuse_foreign(outdir, plan.result_groups)
    config["outdir"] = "."
    if "input" not in config and not plan.genomes:
        click.echo("No input was given, so this runs the bundled example.", err=True)
    outdir.mkdir(parents=True, exist_ok=True)
    if not is_writable(user_cache()):  # Snakemake cannot start without a cache of its own
        os.environ["XDG_CACHE_HOME"] = str(outdir.resolve() / "work" / "cache")
    command = [
        *(sys.executable, "-P", "-m", "snakemake"),  # -P: the user's scripts must hide no module
        *("--snakefile", snakefile()),
        *("--workflow-profile", str(DEFAULT_PROFILE.parent)),  # and not one that lies about
        *("--quiet", "rules", "host") * bool(extra and not verbose),
        *("--config", *(f"{k}={json.dumps(v, ensure_ascii=False)}" for k, v in config.items())),
        # Snakemake's own records then stay with the results.
        *("--directory", str(outdir.resolve())),
        *("--cores", cores),
        *(("--profile", str(HOME / "workflow" / "profiles" / "slurm")) if slurm else ()),
    ]
    if verbose or extra:
        os.execv(sys.executable, command + extra)
    else:
        run_quietly(command, plan)


def _settings_among(options: list[str]) -> tuple[Namespace, list[str]]:
    """Snakemake would let these replace ours, so they are taken out to be merged."""
    parser = ArgumentParser("rnapipe run --", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument(
        "--configfile", "--configfiles", nargs="+", action="extend", default=[], type=Path
    )
    return parser.parse_known_args(options)


def _read_config(path: Path) -> dict[str, Any]:
    import yaml

    from rnapipe.jobs.plan import as_intended
    from rnapipe.support.settings import check_config

    if not path.is_file():
        raise FileError(path, "no such file")
    lines = read_lines(path)
    try:
        config = yaml.safe_load("\n".join(line for _, line in lines)) or {}
        if not isinstance(config, dict):
            raise ValueError("expected lines like `key: value`")
        config = {key: as_intended(key, value) for key, value in config.items()}
        check_config(config)
    except yaml.MarkedYAMLError as error:
        number = lines[error.problem_mark.line][0] if error.problem_mark else None
        raise FileError(path, f"this is not YAML: {error.problem}", number) from None
    except (yaml.YAMLError, ValueError) as error:
        raise FileError(path, str(error)) from None
    return config


def _default_paths() -> dict[str, Any]:
    """A checkout's own config may have been given some. They count from here, as for Snakemake."""
    import yaml

    defaults = yaml.safe_load(DEFAULT_CONFIG.read_bytes())
    return {key: defaults[key] for key in _PATHS[:-1] if defaults.get(key)}


def _anchored(config: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The config with absolute paths, because Snakemake will start in the output folder."""

    def absolute(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(absolute, value))
        if isinstance(value, str) and value and "://" not in value and value != "shipped":
            return str((folder / expanded(value)).resolve())
        return value

    anchored = {key: absolute(value) if key in _PATHS else value for key, value in config.items()}
    if probing := config.get("probing"):
        anchored["probing"] = ";".join(absolute(each.strip()) for each in str(probing).split(";"))
    return anchored
