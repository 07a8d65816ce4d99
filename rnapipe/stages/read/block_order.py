"""Putting the blocks of an alignment in the order of its reference, so that they can be joined."""

from array import array
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile

import numpy as np

from rnapipe.stages.read.windows import Rows
from rnapipe.support.disk_list import DiskList

_SOURCE_BITS = 40  # below which a position fits


def in_order(blocks: Iterable[Rows]) -> bool:
    """Whether each source of the reference comes in one run, forward and without overlaps."""
    done, source, stop = set[str](), None, 0
    for reference, *_ in blocks:
        if reference.source != source:
            if reference.source in done:
                return False
            source, stop = reference.source, 0
            done.add(source)
        if reference.positions[0] < stop:
            return False
        stop = reference.positions[-1] + 1
    return True


def reordered(blocks: Iterable[Rows]) -> Iterator[Rows]:
    """The blocks by source and start, except that one is followed by one that goes on from its end.

    The blocks wait on disk, and memory holds a few numbers for each.
    """
    sources, starts, stops = dict[str, int](), array("q"), array("q")
    with TemporaryFile() as file:
        waiting = DiskList[Rows](file)
        for block in blocks:
            waiting.append(block)
            base = sources.setdefault(block[0].source, len(sources)) << _SOURCE_BITS
            starts.append(base + block[0].positions[0])
            stops.append(base + block[0].positions[-1] + 1)
        order = np.argsort(starts, kind="stable")
        ranked, used = np.array(starts)[order], np.zeros(len(order), bool)
        for first in range(len(order)):
            rank: int | None = None if used[first] else first
            while rank is not None:
                used[rank] = True
                yield waiting[order[rank]]
                following = range(*np.searchsorted(ranked, stops[order[rank]] + np.arange(2)))
                rank = next((each for each in following if not used[each]), None)
