"""Running work on a pool, in order and with a bounded queue."""

import gc
import multiprocessing
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from itertools import islice
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

_QUEUED_PER_WORKER = 8


def map_in_order(
    pool: Executor, work: Callable[[Task], Result], tasks: Iterable[Task], ahead: int
) -> Generator[Result, None, None]:
    """As `pool.map`, which would take in every task, and hold every result, at once."""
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
    work: Callable[[Task], Result], tasks: Iterator[Task], workers: int
) -> Iterator[Result]:
    """Processes rather than threads, because ViennaRNA holds the GIL."""
    # The first task loads the kernels here, once, and the forked workers inherit them.
    yield from map(work, islice(tasks, 1 if workers > 1 else None))
    gc.freeze()
    with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
        yield from map_in_order(pool, work, tasks, _QUEUED_PER_WORKER * workers)
