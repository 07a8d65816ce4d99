"""Sequences that evolve along a random tree while they keep a structure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rnapipe.columns.covariation import Process, unpaired_process
from rnapipe.lab.simulation.structures import knotted_structure, nested_structure
from rnapipe.model.alphabet import GAP
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import HomologSet
from rnapipe.model.structure import Pair, dot_bracket, helices, parse_brackets
from rnapipe.stages.evidence.evolution import aligned_set, evolve, true_pairing

_MOTIF_LENGTH = 6  # on average


class Style(NamedTuple):
    rate_shape: float = 0.8  # of the gamma distribution of rates over sites
    motif_shape: float | None = None  # and of a further factor, which runs of sites share
    latest_split: float = 0.15  # as a share of the height; near 1 the tree is a star
    helices: float = 1.0  # the chance that each helix is kept
    indel_rate: float = 0.06  # per substitution, at unpaired sites
    indel_length: float = 2.5  # on average
    flank: int = 0  # the most unrelated bases on each side of each sequence


PLAIN = Style()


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
    style: Style = PLAIN,
) -> SimulatedFamily:
    """`height` is the expected number of substitutions per site from the root to a leaf."""
    random = np.random.default_rng(seed)
    structure = (knotted_structure if knot else nested_structure)(length, random)
    if style.helices < 1:
        stems = helices(parse_brackets(structure))
        kept = [pair for stem in stems if random.random() < style.helices for pair in stem]
        structure = dot_bracket(kept, length)
    parents, branches = random_tree(depth, height, style.latest_split, random)
    composition = np.array([1 - gc, gc, gc, 1 - gc]) / 2
    motifs = _motif_rates(length, style, random)

    def sites(process: Process, factors: Floats) -> Ints:
        rates = factors * random.gamma(style.rate_shape, 1 / style.rate_shape, len(factors))
        return evolve(process, rates, parents, branches, random)

    codes = sites(unpaired_process(composition), motifs)
    left, right = np.array(parse_brackets(structure), int).reshape(-1, 2).T
    pairs = sites(true_pairing(composition), motifs[left])
    codes[:, left], codes[:, right] = np.divmod(pairs, 4)
    codes, structure = add_indels(codes, structure, parents, branches, composition, style, random)
    leaves = codes[:depth]
    if style.flank:
        before, after = (_flank(depth, style.flank, composition, random) for _ in range(2))
        leaves = np.hstack([before[:, ::-1], leaves, after])
        structure = "." * style.flank + structure + "." * style.flank

    occupied = (leaves != GAP).any(axis=0)
    homologs = aligned_set(f"simulated_{seed}", leaves[:, occupied])
    return SimulatedFamily(homologs, parse_brackets("".join(np.array(list(structure))[occupied])))


def _motif_rates(length: int, style: Style, random: Generator) -> Floats:
    if style.motif_shape is None:
        return np.ones(length)
    rates = random.gamma(style.motif_shape, 1 / style.motif_shape, length + 1)
    return rates[np.cumsum(random.random(length) < 1 / _MOTIF_LENGTH)]


def _flank(depth: int, most: int, composition: Floats, random: Generator) -> Ints:
    present = np.arange(most) < random.integers(most + 1, size=(depth, 1))
    return np.where(present, random.choice(4, (depth, most), p=composition), GAP)


def random_tree(
    leaves: int, height: float, latest: float, random: Generator
) -> tuple[Ints, Floats]:
    """Parent and branch length of each node but the root, which is last. Leaves come first."""
    nodes = 2 * leaves - 1
    heights = np.concatenate([np.zeros(leaves), np.sort(random.uniform(latest, 1, leaves - 1))])
    heights *= height / heights[-1]
    parents, lineages = np.empty(nodes - 1, int), list(range(leaves))
    for node in range(leaves, nodes):
        for _ in range(2):
            parents[lineages.pop(random.integers(len(lineages)))] = node
        lineages.append(node)
    off_clock = random.lognormal(0, 0.3, nodes - 1)
    return parents, (heights[parents] - heights[:-1]) * off_clock


def add_indels(
    codes: Ints,
    structure: str,
    parents: Ints,
    branches: Floats,
    composition: Floats,
    style: Style,
    random: Generator,
) -> tuple[Ints, str]:
    """Short insertions and deletions in loops, which each branch passes on to its descendants."""
    descendants = np.eye(len(codes), dtype=bool)
    for node, parent in enumerate(parents):
        descendants[parent] |= descendants[node]
    unpaired = structure.count(".")
    for node in reversed(range(len(parents))):
        heirs = descendants[node]
        for _ in range(random.poisson(style.indel_rate * branches[node] * unpaired)):
            at = int(random.choice([i for i, symbol in enumerate(structure) if symbol == "."]))
            size = int(random.geometric(1 / style.indel_length))
            if random.random() < 0.5:
                loop = len(structure[at:]) - len(structure[at:].lstrip("."))
                codes[heirs, at : at + min(size, loop)] = GAP
            else:
                inserted = np.where(heirs[:, None], random.choice(4, size, p=composition), GAP)
                codes = np.hstack([codes[:, :at], inserted, codes[:, at:]])
                structure = structure[:at] + "." * size + structure[at:]
    return codes, structure
