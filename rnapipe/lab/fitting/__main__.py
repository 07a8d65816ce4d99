"""The commands that the rules of `snakemake fit` call. They are not part of the public interface.

Each reads the shards of earlier steps, calls the module of its name, and writes one shard.
"""

import importlib.util
import json
import pickle
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from rnapipe.jobs.command import PATH, output_option, run_job
from rnapipe.jobs.fit_plan import FitOptions
from rnapipe.jobs.ownership import publishing
from rnapipe.jobs.shards import read_pickles, read_shards, write_shard
from rnapipe.support.errors import RnapipeError

_inputs = click.argument("inputs", nargs=-1, type=PATH)
_shard = click.argument("shard", type=(int, int))  # its number, and how many there are


class Job(NamedTuple):
    workers: int
    output: Path

    def write(self, results: Iterable[object]) -> None:
        write_shard(self.output, map(pickle.dumps, results))


@click.group()
@click.option("--workers", required=True, type=int)
@output_option
@click.pass_context
def step(ctx: click.Context, workers: int, output: Path) -> None:
    if not importlib.util.find_spec("lightgbm"):
        raise RnapipeError("a fit needs LightGBM: pip install lightgbm")
    ctx.obj = Job(workers, output)


def _only(path: Path) -> Any:
    return next(read_shards([path]))


def _by_name(paths: Sequence[Path]) -> list[Any]:
    """The sets of all shards, in an order that does not depend on the sharding."""
    return sorted(read_shards(paths), key=lambda each: each.source.name)


@step.command()
@click.argument("options", type=lambda text: FitOptions(**json.loads(text)))
@click.argument("seeds", type=PATH)
@click.pass_obj
def families(job: Job, options: FitOptions, seeds: Path) -> None:
    from rnapipe.lab.fitting.families import choose_families

    job.write([choose_families(seeds, options)])


@step.command()
@_inputs
@click.pass_obj
def substitution(job: Job, inputs: tuple[Path]) -> None:
    from rnapipe.lab.fitting.substitution import fit_substitution

    job.write([fit_substitution(_only(inputs[0]))])


@step.command()
@click.argument("part")
@_inputs
@click.pass_obj
def weights(job: Job, part: str, inputs: tuple[Path, Path]) -> None:
    from rnapipe.lab.fitting.weights import fit_weights

    job.write([fit_weights(part, _only(inputs[0]), _only(inputs[1]), job.workers)])


@step.command()
@_inputs
@click.pass_obj
def posterior(job: Job, inputs: tuple[Path, Path]) -> None:
    from rnapipe.lab.fitting.posterior import fit_posterior

    job.write([fit_posterior(_only(inputs[0]), _only(inputs[1]), job.workers)])


@step.command()
@_shard
@_inputs
@click.pass_obj
def alignments(job: Job, shard: tuple[int, int], inputs: tuple[Path, Path]) -> None:
    from rnapipe.lab.fitting.alignments import align_draws

    own = _only(inputs[0])[shard[0] :: shard[1]]
    job.write(align_draws(own, _only(inputs[1]), job.workers))


@step.command()
@_inputs
@click.pass_obj
def candidates(job: Job, inputs: tuple[Path, Path]) -> None:
    from rnapipe.lab.fitting.candidates import find_candidates

    job.write(find_candidates(list(read_pickles(inputs[1])), _only(inputs[0]), job.workers))


@step.command()
@_shard
@_inputs
@click.pass_obj
def trees(job: Job, shard: tuple[int, int], inputs: tuple[Path, ...]) -> None:
    from rnapipe.lab.fitting.trees import TRAININGS, train

    sets = _by_name(inputs)
    job.write(train(sets, each) for each in TRAININGS[shard[0] :: shard[1]])


@step.command()
@_inputs
@click.pass_obj
def nulls(job: Job, inputs: tuple[Path, ...]) -> None:
    """INPUTS: the models so far, then the shards of candidates, then as many of trees."""
    from rnapipe.lab.fitting.nulls import fit_nulls

    half = 1 + len(inputs) // 2
    trained = {each.training: each for each in read_shards(inputs[half:])}
    job.write([fit_nulls(_by_name(inputs[1:half]), trained, _only(inputs[0]))])


@step.command()
@_inputs
@click.pass_obj
def judging(job: Job, inputs: tuple[Path, Path]) -> None:
    from rnapipe.lab.fitting.judging import judge_sets

    job.write(judge_sets(list(read_pickles(inputs[1])), _only(inputs[0]).models, job.workers))


@step.command()
@_inputs
@click.pass_obj
def report(job: Job, inputs: tuple[Path, ...]) -> None:
    """INPUTS: the families, the posterior's trees, the nulls, and the shards of judging."""
    from rnapipe.lab.fitting.report import write_fit

    chosen, decoders, classifiers = map(_only, inputs[:3])
    with publishing(job.output.parents[1], "fit") as staged:
        write_fit(chosen, decoders, classifiers, _by_name(inputs[3:]), staged / "fit")


if __name__ == "__main__":
    run_job(step)
