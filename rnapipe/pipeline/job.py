"""What the commands of the workflow's jobs have in common."""

import json
import logging
import sys
from pathlib import Path

import click

from rnapipe.errors import RnapipeError, explain
from rnapipe.settings import Settings

PATH = click.Path(path_type=Path)
settings_option = click.option(
    "--settings", required=True, type=lambda text: Settings(**json.loads(text))
)
output_option = click.option("--output", required=True, type=PATH)


def run_job(commands: click.Group) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("rnapipe").setLevel(logging.INFO)
    try:
        commands()
    except (RnapipeError, OSError) as error:
        sys.exit(f"rnapipe: error: {explain(error)}")
