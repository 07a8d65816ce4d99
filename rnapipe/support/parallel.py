"""Running work on a pool, in order and with a bounded queue."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextvars import ContextVar, copy_context
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

HELPERS: ContextVar[int] = ContextVar("helpers", default=1)  # the cores that one set may use

_QUEUED_PER_WORKER = 8
_FORK = multiprocessing.get_context("fork")  # so that workers inherit the loaded kernels


class CrashError(Exception):
    """A process died, with the name of the signal as the message."""


def map_in_order(
    pool: Executor, work: Callable[[Task], Result], tasks: Iterable[Task], ahead: int
) -> Generator[Result, None, None]:
    """Map over a pool in order.

    `pool.map` would take in every task, and hold every result, at once.
    """
    queued: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            queued.append(pool.submit(work, task))
            if len(queued) > ahead:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    finally:
        for future in queued:
            future.cancel()


def on_workers(
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    workers: int,
    crashed: Callable[[Task, CrashError], Result] | None = None,
) -> Iterator[Result]:
    """Do the tasks on processes, which share no GIL and can crash alone.

    If one dies, the tasks under way are tried again one by one, and `crashed` answers for any that
    kills its process again.
    """
    tasks, under_way = iter(tasks), deque[Task]()

    def noted() -> Iterator[Task]:
        for task in tasks:
            under_way.append(task)
            yield task

    gc.freeze()
    while True:
        try:
            with ProcessPoolExecutor(workers, _FORK, _die_with_parent) as pool:
                for result in map_in_order(pool, work, noted(), _QUEUED_PER_WORKER * workers):
                    under_way.popleft()
                    yield result
            return
        except BrokenProcessPool:
            while under_way:
                task = under_way.popleft()
                try:
                    yield in_own_process(work, task)
                except CrashError as crash:
                    if crashed is None:
                        raise
                    yield crashed(task, crash)


def shared_out(
    work: Callable[[Task], Result], tasks: Sequence[Task], holds_gil: bool = False
) -> list[Result]:
    """The parts of one set's work, on its `HELPERS`."""
    helpers = min(HELPERS.get(), len(tasks))
    if helpers <= 1:
        return list(map(work, tasks))
    if holds_gil:
        return list(on_workers(work, tasks, helpers))
    with ThreadPoolExecutor(helpers) as pool:  # a new thread would not know the model in use
        return [x.result() for x in [pool.submit(copy_context().run, work, t) for t in tasks]]


def in_own_process(work: Callable[[Task], Result], task: Task) -> Result:
    """Do one task in a forked process. Raises CrashError if that dies."""
    receiving, sending = _FORK.Pipe(duplex=False)

    def run() -> None:
        _die_with_parent()
        sending.send(work(task))

    process = _FORK.Process(target=run)
    process.start()
    sending.close()
    try:
        return receiving.recv()
    except EOFError:
        process.join()
        code = process.exitcode or 0
        raise CrashError(signal.Signals(-code).name if code < 0 else f"status {code}") from None
    finally:
        receiving.close()
        process.join()


def _die_with_parent() -> None:
    """Else a worker whose job is killed would wait for tasks for ever."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
