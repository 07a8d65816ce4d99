"""The models of a cross-validation, and the sharing out of their work.

Each step fits its part six times: once without each fold, and once to all. A set is always aligned
and judged by the model that was fitted without its own fold.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from rnapipe.jobs.fit_plan import FOLDS
from rnapipe.support.parallel import on_workers
from rnapipe.support.parameters import Model, Values

Task = TypeVar("Task")
Result = TypeVar("Result")

NO_FOLD = -1  # what the model that is kept leaves out
HELD_OUT = (*range(FOLDS), NO_FOLD)

Models = dict[int, Model]  # by the fold that each has not seen

_inherited: list[Any] = []  # by forked workers, as it is too large to send with each task


def with_part(models: Models, part: str, fit: Callable[[int], Values]) -> Models:
    """Give each model this part, as `fit` makes it without that model's fold."""
    return {held: model.with_parts(**{part: fit(held)}) for held, model in models.items()}


def each_on_workers(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int, warm_up: bool = True
) -> Iterator[Result]:
    """Do the tasks on workers, in order. To `warm_up` does the first here, to load its kernels."""
    _inherited[:] = work, tasks
    first = min(int(warm_up), len(tasks))
    yield from map(work, tasks[:first])
    yield from on_workers(_by_index, range(first, len(tasks)), workers)


def _by_index(index: int) -> Any:
    work, tasks = _inherited
    return work(tasks[index])
