"""Sequences that evolve along a random tree while they keep a structure."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from rnapipe.evidence.covariation import Process, paired_process, unpaired_process
from rnapipe.model.alphabet import BASES, GAP
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, parse_brackets
from rnapipe.simulate.structures import knotted_structure, nested_structure

_RATE_SHAPE = 0.8  # of the gamma distribution of rates over sites
_INDEL_RATE = 0.06  # per substitution, at unpaired sites


@dataclass(frozen=True)
class SimulatedFamily:
    homologs: HomologSet  # with the true alignment, and no structures
    pairs: list[Pair]  # the true structure, in columns


def simulate_family(
    seed: int,
    length: int = 80,
    depth: int = 6,
    height: float = 0.25,
    gc: float = 0.5,
    knot: bool = False,
) -> SimulatedFamily:
    """`height` is the expected number of substitutions per site from the root to a leaf."""
    random = np.random.default_rng(seed)
    structure = (knotted_structure if knot else nested_structure)(length, random)
    parents, branches = _random_tree(depth, height, random)
    composition = np.array([1 - gc, gc, gc, 1 - gc]) / 2
    codes = _evolve(unpaired_process(composition), length, parents, branches, random)
    left, right = np.array(parse_brackets(structure), int).reshape(-1, 2).T
    pairing = paired_process(composition, wobble=0.25, mismatch=0.015, double=0.6, speed=1.3)
    codes[:, left], codes[:, right] = np.divmod(
        _evolve(pairing, len(left), parents, branches, random), 4
    )
    codes, structure = _add_indels(codes, structure, parents, branches, composition, random)

    leaves = codes[:depth]
    occupied = (leaves != GAP).any(axis=0)
    rows = tuple("".join(row) for row in np.array([*BASES, "N", "-"])[leaves[:, occupied]])
    names = tuple(f"simulated_{number + 1}" for number in range(depth))
    molecules = tuple(
        Molecule(row.replace("-", ""), name=name) for name, row in zip(names, rows, strict=True)
    )
    homologs = HomologSet(
        f"simulated_{seed}", molecules, MultipleAlignment(names, rows, (0,) * depth)
    )
    return SimulatedFamily(homologs, parse_brackets("".join(np.array(list(structure))[occupied])))


def _random_tree(leaves: int, height: float, random: Generator) -> tuple[Ints, Floats]:
    """Parent and branch length of each node but the root, which is last. Leaves come first."""
    nodes = 2 * leaves - 1
    heights = np.concatenate([np.zeros(leaves), np.sort(random.uniform(0.15, 1, leaves - 1))])
    heights *= height / heights[-1]
    parents, lineages = np.empty(nodes - 1, int), list(range(leaves))
    for node in range(leaves, nodes):
        for _ in range(2):
            parents[lineages.pop(random.integers(len(lineages)))] = node
        lineages.append(node)
    off_clock = random.lognormal(0, 0.3, nodes - 1)
    return parents, (heights[parents] - heights[:-1]) * off_clock


def _evolve(
    process: Process, sites: int, parents: Ints, branches: Floats, random: Generator
) -> Ints:
    """(nodes, sites) states."""
    rates = random.gamma(_RATE_SHAPE, 1 / _RATE_SHAPE, sites)
    states = np.empty((len(parents) + 1, sites), int)
    states[-1] = random.choice(len(process.frequencies), sites, p=process.frequencies)
    for node in reversed(range(len(parents))):
        moves = process.transitions(rates * branches[node])[np.arange(sites), states[parents[node]]]
        states[node] = (moves.cumsum(axis=1)[:, :-1] < random.random((sites, 1))).sum(axis=1)
    return states


def _add_indels(
    codes: Ints,
    structure: str,
    parents: Ints,
    branches: Floats,
    composition: Floats,
    random: Generator,
) -> tuple[Ints, str]:
    """Short insertions and deletions in loops, which each branch passes on to its descendants."""
    descendants = np.eye(len(codes), dtype=bool)
    for node, parent in enumerate(parents):
        descendants[parent] |= descendants[node]
    unpaired = structure.count(".")
    for node in reversed(range(len(parents))):
        heirs = descendants[node]
        for _ in range(random.poisson(_INDEL_RATE * branches[node] * unpaired)):
            at = int(random.choice([i for i, symbol in enumerate(structure) if symbol == "."]))
            size = int(random.geometric(0.4))
            if random.random() < 0.5:
                loop = len(structure[at:]) - len(structure[at:].lstrip("."))
                codes[heirs, at : at + min(size, loop)] = GAP
            else:
                inserted = np.where(heirs[:, None], random.choice(4, size, p=composition), GAP)
                codes = np.hstack([codes[:, :at], inserted, codes[:, at:]])
                structure = structure[:at] + "." * size + structure[at:]
    return codes, structure
