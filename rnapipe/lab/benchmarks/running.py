"""Running the workflow for a benchmark, with its CPU time and memory. Linux only."""

import contextlib
import resource
import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click
import psutil

from rnapipe import snakefile

SNAKEFILE = snakefile()

Result = TypeVar("Result")


def with_cpu_seconds(work: Callable[[], Result]) -> tuple[Result, float, float]:
    """The result, and the user and system time of all processes that the work started."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = work()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return result, after.ru_utime - before.ru_utime, after.ru_stime - before.ru_stime


def run_workflow(folder: Path, cores: int, config: Sequence[str]) -> float:
    """Run it in a new folder. Returns the peak memory of any job in MB, over all its workers."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(SNAKEFILE),
        "--cores",
        str(cores),
    ]
    folder.mkdir(parents=True)
    peak, started = 0, time.monotonic()
    with (folder / "snakemake.log").open("w") as log:
        run = psutil.Popen([*command, "--config", *config], cwd=folder, stdout=log, stderr=log)
        while run.poll() is None:
            jobs: Counter[tuple[str, ...]] = Counter()
            with contextlib.suppress(psutil.Error):
                for process in run.children(recursive=True):
                    # A forked worker has its job's command line.
                    jobs[tuple(process.cmdline())] += process.memory_full_info().pss
            peak = max([peak, *jobs.values()])
            # Looking takes CPU time from the jobs, so a long run is looked at less often.
            with contextlib.suppress(psutil.TimeoutExpired):
                run.wait(0.5 if time.monotonic() - started < 60 else 3)
    if run.wait():
        raise click.ClickException((folder / "snakemake.log").read_text())
    return peak / 1e6
