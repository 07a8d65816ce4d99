"""Sites that evolve along a tree, and the set that its leaves make."""

import numpy as np
from numpy.random import Generator

from rnapipe.columns.covariation import Process, paired_process
from rnapipe.model.alphabet import BASES
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.molecule import Molecule


def true_pairing(composition: Floats) -> Process:
    """Stricter than the evidence model, which must forgive errors of alignment."""
    return paired_process(composition, wobble=0.25, mismatch=0.015, double=0.6, speed=1.3)


def evolve(
    process: Process,
    rates: Floats,
    parents: Ints,
    branches: Floats,
    random: Generator,
    root: Ints | None = None,
) -> Ints:
    """(nodes, sites) states. Every node but the root, which is last, comes before its parent."""
    sites = len(rates)
    states = np.empty((len(parents) + 1, sites), int)
    if root is None:
        root = random.choice(len(process.frequencies), sites, p=process.frequencies)
    states[-1] = root
    for node in reversed(range(len(parents))):
        moves = process.transitions(rates * branches[node])[np.arange(sites), states[parents[node]]]
        states[node] = (moves.cumsum(axis=1)[:, :-1] < random.random((sites, 1))).sum(axis=1)
    return states


def aligned_set(name: str, codes: Ints) -> HomologSet:
    """The set that has these (rows, columns) base codes as its alignment."""
    rows = tuple("".join(row) for row in np.array([*BASES, "N", "-"])[codes])
    names = tuple(f"simulated_{number + 1}" for number in range(len(rows)))
    molecules = tuple(
        Molecule(row.replace("-", ""), name=label) for label, row in zip(names, rows, strict=True)
    )
    return HomologSet(name, molecules, MultipleAlignment(names, rows, (0,) * len(rows)))
