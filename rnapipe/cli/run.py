"""`rnapipe run`: the Snakemake workflow, from any folder."""

import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import click
import yaml

_PACKAGE = Path(__file__).parents[1]
_EXTRA = "rnapipe.snakemake_options"


class _RunCommand(click.Command):
    """Takes Snakemake's syntax, which click lacks: many values after --config, and `--`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if "--" in args:
            args, ctx.meta[_EXTRA] = args[: args.index("--")], args[args.index("--") + 1 :]
        spelled_out: list[str] = []
        for word in args:
            if spelled_out[-2:-1] == ["--config"] and "=" in word and not word.startswith("-"):
                spelled_out.append("--config")
            spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)


def _parse_config(_: click.Context, __: click.Parameter, words: tuple[str, ...]) -> dict[str, Any]:
    config = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals or key in ("input", "outdir"):
            raise click.BadParameter(f"{word!r}: expected KEY=VALUE, with paths as PATH and -o")
        try:
            config[key] = json.loads(text.lower())
        except ValueError:
            config[key] = text
    return config


@click.command(cls=_RunCommand, options_metavar="[OPTIONS]")
@click.argument(
    "paths",
    metavar="PATH... [-- SNAKEMAKE OPTIONS]",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path),
)
@click.option(
    "-o",
    "--outdir",
    default="results",
    show_default=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the results go.",
)
@click.option("-c", "--cores", default="all", show_default=True, metavar="N", help="Cores to use.")
@click.option(
    "--config",
    multiple=True,
    metavar="KEY=VALUE...",
    callback=_parse_config,
    help="Settings, such as strategy=candidates.",
)
@click.option("--slurm", is_flag=True, help="Submit the jobs to a SLURM cluster.")
@click.pass_context
def run(
    ctx: click.Context,
    paths: tuple[Path, ...],
    outdir: Path,
    cores: str,
    config: dict[str, Any],
    slurm: bool,
) -> None:
    """Find the conserved pseudoknots of sets of homologs.

    Each PATH is a FASTA, Stockholm, Clustal, MAF or RNAz file, a folder of them, or a sample sheet.
    """
    from rnapipe.pipeline.plan import Plan

    # A wheel carries the workflow inside the package; a checkout has it beside the package.
    home = next(p for p in (_PACKAGE / "bundled", _PACKAGE.parent) if (p / "workflow").is_dir())
    config |= {"input": [str(path.resolve()) for path in paths], "outdir": "."}
    if config.get("regions"):  # Snakemake will start in the output folder
        config["regions"] = str(Path(str(config["regions"])).expanduser().resolve())
    Plan.from_config(yaml.safe_load((home / "config" / "config.yaml").read_bytes()) | config)
    outdir.mkdir(parents=True, exist_ok=True)
    _provide_cache(outdir.resolve() / "work" / "cache")
    command = [
        *(sys.executable, "-m", "snakemake"),
        *("--snakefile", str(home / "workflow" / "Snakefile")),
        *("--quiet", "rules", "host"),
        *("--config", *(f"{k}={json.dumps(v, ensure_ascii=False)}" for k, v in config.items())),
        # Snakemake's own records then stay with the results.
        *("--directory", str(outdir.resolve())),
        *("--cores", cores),
        *(("--profile", str(home / "workflow" / "profiles" / "slurm")) if slurm else ()),
    ]
    os.execv(sys.executable, command + ctx.meta.get(_EXTRA, []))


def _provide_cache(fallback: Path) -> None:
    """Snakemake cannot start without a folder for its cache, which is usually in the home."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    try:
        usual.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=usual).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(fallback)
