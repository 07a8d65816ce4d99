"""What `rnapipe run` shows while Snakemake writes to its log: one bar, and then the outcome."""

import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import click

from rnapipe.jobs.ownership import PAGE, SNAKEMAKE_LOG, claim
from rnapipe.jobs.plan import Plan
from rnapipe.jobs.progress import NOTICE, Progress, closing_words

_STEPS, _EVERY = 1000, 0.5  # of the bar, and the seconds between its updates
_COMPILING, _UP_TO_DATE = "Compiling kernels", "Nothing to be done"  # as the log has them
# From the most telling to the least. Each is searched for in the whole log before the next.
_CAUSES = (
    r"^rnapipe: error: (.*(?:\n  \S.*)?)",
    r"^WorkflowError[^\n]*:\n(?!At least one job)(.+)",
    r"^([\w.]*(?:Error|Exception): .+)",
    r"^(Error in rule \w+)",
    r"(.+)\s*\Z",
)


def run_quietly(command: Sequence[str], plan: Plan) -> None:
    claim(plan.outdir)
    path = plan.outdir / SNAKEMAKE_LOG
    path.parent.mkdir(exist_ok=True)
    # Appending, as a second run in the same folder must not wipe the log of the first.
    with path.open("ab") as log:
        start = log.tell()
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as run:
            stopped = _watch(run, Progress.of(plan), path, start)
    if stopped:
        raise click.ClickException("stopped: the same command goes on from here")
    if run.returncode:
        raise click.ClickException(f"{cause_in(_text(path, start))}\nThe log is {path.resolve()}")
    if _UP_TO_DATE in _text(path, start):
        click.echo(f"{_UP_TO_DATE}: these results are up to date.")
    click.echo(closing_words(plan.outdir / "summary.txt", plan.outdir / PAGE))


def cause_in(log: str) -> str:
    found = (re.search(pattern, log, re.MULTILINE) for pattern in _CAUSES)
    return next((match[1] for match in found if match), "Snakemake ended without a word")


def _watch(run: "subprocess.Popen[bytes]", progress: Progress, log: Path, start: int) -> bool:
    """Whether the run was told to stop. Snakemake is left to clean up after itself."""
    stopped, shown = list[int](), 0

    def stop(number: int, _: object) -> None:
        stopped.append(number)
        run.send_signal(number)

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    statuses: Iterable[str] = iter(())  # they come with each update
    with click.progressbar(
        statuses,
        length=_STEPS,
        bar_template="[%(bar)s] %(info)s",
        item_show_func=lambda status: status,
        show_eta=False,
        width=20,
        update_min_steps=0,
        hidden=not sys.stderr.isatty(),
        file=sys.stderr,
    ) as bar:
        while run.poll() is None:
            share, status = progress.state(time.monotonic())
            if not share:
                text = _text(log, start)
                shown = _show_notices(text, shown)
                status = "compiling, for the first run only" if _COMPILING in text else status
            bar.update(max(int(share * _STEPS) - bar.pos, 0), status)
            with suppress(subprocess.TimeoutExpired):
                run.wait(_EVERY)
        if not run.returncode:
            bar.update(_STEPS - bar.pos, "done")
    _show_notices(_text(log, start), shown)
    return bool(stopped)


def _show_notices(log: str, shown: int) -> int:
    """Print what the input was taken for, past the lines already `shown`. Returns their count."""
    notices = re.findall(rf"^{NOTICE}(.*)\n", log, re.MULTILINE)
    for notice in notices[shown:]:
        click.echo("\r\033[K" * sys.stderr.isatty() + notice, err=True)
    return len(notices)


def _text(log: Path, start: int) -> str:
    with log.open("rb") as file:
        file.seek(start)
        return file.read().decode(errors="replace")
