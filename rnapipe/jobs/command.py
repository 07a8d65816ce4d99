"""What the commands of the workflow's jobs have in common."""

import gc
import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from rnapipe.support.errors import RnapipeError, explain
from rnapipe.support.settings import Settings

PATH = click.Path(path_type=Path)
settings_option = click.option(
    "--settings", required=True, type=lambda text: Settings(**json.loads(text))
)
output_option = click.option("--output", required=True, type=PATH)


@contextmanager
def frozen() -> Iterator[None]:
    """Suspend garbage collection for imports, which make many objects and no garbage.

    The collector then never scans those: not as they are made, nor at exit, nor in workers,
    whose scans would copy the pages they share.
    """
    gc.disable()
    yield
    gc.freeze()
    gc.set_threshold(50_000)  # a set makes many small tuples, and next to no cycles
    gc.enable()


def run_job(commands: click.Group) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("rnapipe").setLevel(logging.INFO)
    logging.getLogger("rnapipe.support.jit").setLevel(logging.WARNING)  # the compile job tells
    try:
        commands()
    except (RnapipeError, OSError) as error:
        sys.exit(f"rnapipe: error: {explain(error)}")
