"""Whether changes to an RNA keep the proteins that it codes for."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from rnapipe.model.alphabet import BASES, reverse_complement

Changes = dict[int, str]  # the new base at each position


class Codon(NamedTuple):
    bases: tuple[int | None, ...]  # their positions in the RNA, or None for one outside it
    forward: bool = True  # else the gene is on the other strand
    table: int = 1  # NCBI's number of the genetic code
    fixed: bool = False  # a start codon, or one that is recoded, for which no other will do


def mutated(sequence: str, changes: Mapping[int, str]) -> str:
    bases = list(sequence)
    for position, base in changes.items():
        bases[position] = base
    return "".join(bases)


def is_synonymous(
    sequence: str, codons: Sequence[Codon], left: Changes, right: Changes
) -> bool | None:
    """Whether all three mutants keep every protein, whatever the bases that are not known.

    None if no change is in a codon, or if the answer depends on those bases.
    """
    touched = [codon for codon in codons if any(at in left or at in right for at in codon.bases)]
    outcomes = [
        _outcomes(codon, sequence, changes)
        for codon, changes in product(touched, (left, right, left | right))
    ]
    if {False} in outcomes:
        return False
    return True if outcomes and all(each == {True} for each in outcomes) else None


def _outcomes(codon: Codon, sequence: str, changes: Changes) -> set[bool]:
    """Whether the codon keeps its meaning, for each choice of its unknown bases."""
    old = [BASES if at is None or sequence[at] not in BASES else sequence[at] for at in codon.bases]
    code, outcomes = _genetic_code(codon.table), set()
    for bases in product(*old):
        new = [
            x if at is None else changes.get(at, x)
            for at, x in zip(codon.bases, bases, strict=True)
        ]
        before, after = (
            "".join(x if codon.forward else map(reverse_complement, x)) for x in (bases, new)
        )
        same = not codon.fixed and before in code and code[before] == code.get(after)
        outcomes.add(before == after or same)
    return outcomes


@cache
def _genetic_code(table: int) -> dict[str, str]:
    """Each codon's amino acid. Stop codons are left out, as they differ in read-through."""
    from Bio.Data.CodonTable import unambiguous_rna_by_id

    code = unambiguous_rna_by_id[table]
    return {codon: x for codon, x in code.forward_table.items() if codon not in code.stop_codons}
