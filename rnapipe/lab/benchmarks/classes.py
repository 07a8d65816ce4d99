"""How the time and space of `parsetree` grow in each class, beside Table 1 of the Lifting paper.

A knot of the class is aligned, over every cell, with RNAs of growing length m that have the same
stems and longer loops. Prints a Markdown table. Space is the peak of all allocations.
"""

import tracemalloc
from functools import partial
from typing import NamedTuple

import click
import numpy as np

from rnapipe import EditCosts, Molecule, align
from rnapipe.lab.benchmarks.aligners import show, show_header, timed
from rnapipe.pairwise.parsetree import windows


class Case(NamedTuple):
    knot: str  # which needs the class's dearest split
    lengths: tuple[int, ...]
    time: int  # the published exponents of m
    space: int


CASES = {
    "R&G": Case(".(((.[[[.))).]]].", (150, 225, 340), 4, 2),
    "A&U": Case(".(((.[[[.))).]]].", (50, 70, 100), 4, 3),
    "L&P": Case(".(((.[[[.))).(((.]]].))).", (36, 48, 64), 5, 3),
    "D&P": Case(".(((.[[[.))).]]].", (28, 38, 52), 5, 4),
    "R&E": Case(".(((.[[[.{{{.))).]]].}}}.", (26, 35, 47), 6, 4),
}


def stretched(knot: str, length: int) -> Molecule:
    """The knot with longer loops. Its bases sort after the knot's own, so that one is parsed."""
    first, _, rest = knot[1:].partition(".")
    return Molecule.from_dot_bracket(
        "C" * length, f".{first}{'.' * (length - len(knot) + 1)}{rest}"
    )


def measure(name: str, knot: str, length: int) -> tuple[float, float]:
    """CPU seconds and MB."""
    pair = Molecule.from_dot_bracket("A" * len(knot), knot), stretched(knot, length)
    work = partial(align, *pair, "parsetree", EditCosts(), mask=False, structure_class=name)
    seconds = timed(work)[1]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


@click.command(help=__doc__)
def main() -> None:
    # By default, space is saved only from 32 MB on, which would hide its growth at these lengths.
    windows.GROUP_ENTRIES = 1
    show_header("Class", "m", "Seconds", "Exponent", "Published", "MB", "Exponent", "Published")
    for name, (knot, lengths, *published) in CASES.items():
        measure(name, knot, len(knot))  # loads the kernels
        cells: list[object] = []
        measured = zip(*(measure(name, knot, length) for length in lengths), strict=True)
        for values, exponent in zip(measured, published, strict=True):
            slope = np.polyfit(np.log(lengths), np.log(values), 1)[0]
            cells += [f"{values[0]:.2g} to {values[-1]:.3g}", f"{slope:.1f}", exponent]
        show(name, f"{lengths[0]} to {lengths[-1]}", *cells)


if __name__ == "__main__":
    main()
