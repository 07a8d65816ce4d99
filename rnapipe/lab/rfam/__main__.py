"""The commands that the benchmark's rules call. They are not part of the public interface."""

import json
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from rnapipe.jobs.command import PATH, output_option, run_job, settings_option
from rnapipe.jobs.ownership import publishing
from rnapipe.jobs.rfam_options import Options
from rnapipe.jobs.shards import read_shards, write_shard
from rnapipe.support.parallel import on_workers
from rnapipe.support.parameters import using
from rnapipe.support.settings import Settings

job = click.Group()


@job.command()
@output_option
@click.argument("url")
def download(output: Path, url: str) -> None:
    from rnapipe.lab.rfam.download import download

    download(url, output)


@job.command()
@settings_option
@click.option("--options", required=True, type=lambda text: Options(**json.loads(text)))
@output_option
@click.argument("seeds", type=PATH)
def select(settings: Settings, options: Options, output: Path, seeds: Path) -> None:
    from rnapipe.lab.rfam.selection import select

    write_shard(output, [pickle.dumps(select(seeds, options, settings))])


@job.command()
@click.argument("experiment", type=click.Choice(["pairs", "sets"]))
@settings_option
@click.option("--workers", required=True, type=int)
@output_option
@click.argument("selected", type=PATH)
def run(experiment: str, settings: Settings, workers: int, output: Path, selected: Path) -> None:
    from rnapipe.lab.rfam.experiments import align_pair, search_set

    (selection,) = read_shards([selected])
    work: Callable[[Any], object] = (
        align_pair if experiment == "pairs" else partial(search_set, settings)
    )
    results = on_workers(work, getattr(selection, experiment), workers)
    with using(settings.model):
        write_shard(output, map(pickle.dumps, results))


@job.command()
@settings_option
@output_option
@click.argument("inputs", nargs=3, type=PATH)
def report(settings: Settings, output: Path, inputs: tuple[Path, Path, Path]) -> None:
    """INPUTS: the selection, and the results for the pairs and for the sets."""
    from rnapipe.lab.rfam.report import write_report

    (selection,) = read_shards(inputs[:1])
    pairs, sets = ([row for rows in read_shards([path]) for row in rows] for path in inputs[1:])
    with publishing(output.parent, "rfam") as staged:
        write_report(selection, pairs, sets, settings, staged / output.name)


if __name__ == "__main__":
    run_job(job)
