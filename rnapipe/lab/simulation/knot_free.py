"""Recipes for sets that have no knot by construction, to check p-values on.

The fit's nulls use `decoy` alone. The others each bring a way in which real data could fool a test
of covariation.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from rnapipe.columns.covariation import unpaired_process
from rnapipe.lab.simulation.family import Style, random_tree, simulate_family
from rnapipe.model.arrays import Floats, Ints
from rnapipe.model.homologs import HomologSet
from rnapipe.model.molecule import Molecule
from rnapipe.stages.evidence.evolution import aligned_set, evolve

Recipe = Callable[[int, int, Generator], HomologSet]  # of a depth and a length

_SLIPPING = ("GGCGGCGGCG", "CGCCGCCGCC")  # strands that pair as well three bases further on


def evolved(depth: int, length: int, random: Generator) -> HomologSet:
    """A random nested structure on a random tree, with conserved motifs and indels."""
    style = Style(motif_shape=random.choice([0.7, 2.0]), helices=random.choice([0.6, 1.0]))
    shape = random.uniform(0.1, 0.5), random.uniform(0.3, 0.65)
    return simulate_family(_seed(random), length, depth, *shape, style=style).homologs


def wrong_tree(depth: int, length: int, random: Generator) -> HomologSet:
    """Recombinants: the two halves have different trees, so no one tree is right."""
    halves = (evolved(depth, length // 2, random).molecules for _ in range(2))
    return _of([a.sequence + b.sequence for a, b in zip(*halves, strict=True)])


def drifting_gc(depth: int, length: int, random: Generator) -> HomologSet:
    """Unrelated lineages drift to high or low GC content, which correlates all their columns."""
    composition, rates = np.full(4, 0.25), random.gamma(0.8, 1.25, length)
    parents, branches = random_tree(depth, 0.15, 0.15, random)
    leaves = evolve(unpaired_process(composition), rates, parents, branches, random)[:depth]
    for leaf in leaves:
        gc = random.choice([0.1, 0.9])
        process = unpaired_process(np.array([1 - gc, gc, gc, 1 - gc]) / 2)
        leaf[:] = evolve(process, rates, np.array([1]), np.array([0.25]), random, leaf)[0]
    return aligned_set("drifting", leaves)


def coding(depth: int, length: int, random: Generator) -> HomologSet:
    """A gene whose amino acids change slowly, and whose codons are drawn anew often."""
    from Bio.Data.CodonTable import unambiguous_rna_by_id

    code = unambiguous_rna_by_id[1].forward_table
    codons, (parents, branches) = sorted(code), random_tree(depth, 0.5, 0.15, random)
    genes = {len(parents): random.choice(codons, length // 3).tolist()}
    for node in reversed(range(len(parents))):
        genes[node] = gene = list(genes[int(parents[node])])
        for site in np.flatnonzero(random.random(len(gene)) < -np.expm1(-2 * branches[node])):
            same = [codon for codon in codons if code[codon] == code[gene[site]]]
            gene[site] = random.choice(codons if random.random() < 0.15 else same)
    return _of(["".join(genes[leaf]) for leaf in range(depth)])


def subfamilies(depth: int, length: int, random: Generator) -> HomologSet:
    """Two tight groups, far apart, so that a third of the columns change together."""
    parents, branches = random_tree(depth, 0.08, 0.15, random)
    branches[parents == len(parents)] += 0.25
    return aligned_set("subfamilies", _unstructured(length, parents, branches, random)[:depth])


def shifting_register(depth: int, length: int, random: Generator) -> HomologSet:
    """A covarying hairpin whose loop and flanks vary in length, beside one that can slip."""
    rows = []
    for molecule in evolved(depth, max(length - 40, 20), random).molecules:
        stem = "".join(random.choice(list("ACGU"), 7, p=[0.15, 0.35, 0.35, 0.15]))
        back = stem[::-1].translate(str.maketrans("ACGU", "UGCA"))
        spacer, loop, slip = "A" * random.integers(4), "GAAA" + "U" * random.integers(4), 3
        slipping = _SLIPPING[0][slip * random.integers(2) :] + "UUCG" + _SLIPPING[1]
        rows.append(molecule.sequence + spacer + stem + loop + back + "AA" + slipping)
    return _of(rows)


def misaligned(depth: int, length: int, random: Generator) -> HomologSet:
    """A given alignment in which a random third of the rows is shifted along much of its length."""
    homologs, shift = evolved(depth, length, random), int(random.integers(1, 4))
    assert homologs.alignment
    cut, gaps = homologs.alignment.width // 4, "-" * shift
    rows = tuple(
        row[:cut] + gaps + row[cut:] if random.random() < 1 / 3 else row + gaps
        for row in homologs.alignment.rows
    )
    return replace(homologs, alignment=replace(homologs.alignment, rows=rows))


RECIPES: dict[str, Recipe] = {
    each.__name__: each
    for each in (evolved, wrong_tree, drifting_gc, coding, subfamilies, shifting_register)
}


def _seed(random: Generator) -> int:
    return int(random.integers(2**62))


def _unstructured(length: int, parents: Ints, branches: Floats, random: Generator) -> Ints:
    rates = random.gamma(0.8, 1.25, length)
    return evolve(unpaired_process(np.full(4, 0.25)), rates, parents, branches, random)


def _of(sequences: list[str]) -> HomologSet:
    molecules = (Molecule(each, name=f"simulated_{n}") for n, each in enumerate(sequences, 1))
    return HomologSet("simulated", tuple(molecules))
