"""The `rnapipe` command."""

import errno
from typing import Any

import click

from rnapipe import __version__
from rnapipe.cli.align import align
from rnapipe.cli.classify import classify
from rnapipe.cli.run import run
from rnapipe.errors import RnapipeError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RnapipeError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            if error.errno == errno.EPIPE:  # click ends quietly on a closed pipe
                raise
            raise click.ClickException(str(error)) from None


@click.group(
    cls=_Commands,
    commands=[run, align, classify],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="rnapipe")
def main() -> None:
    """Find conserved RNA pseudoknots by comparing homologs."""
