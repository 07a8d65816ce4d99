"""The rows of mutations.tsv: what to test next, for each helix of each significant knot."""

from collections.abc import Iterator, Sequence

from rnapipe.formats.annotation import genes_of
from rnapipe.formats.table import Cell
from rnapipe.model.genes import CODING, Annotation, Gene
from rnapipe.model.homologs import HomologSet
from rnapipe.report.codons import Changes, Codon
from rnapipe.report.mutations import design
from rnapipe.report.tables.members import Located
from rnapipe.stages.evidence.findings import Findings, Knot
from rnapipe.stages.read.sites import Site
from rnapipe.support.settings import Settings

MUTATIONS = (
    *("set", "knot", "helix", "sequence", "strand", "change_5", "change_3"),
    *("wild_type", "with_5", "with_3", "with_both", "checked", "synonymous", "locus"),
)


def mutation_rows(
    homologs: HomologSet,
    findings: Findings,
    site: Site | None,
    settings: Settings,
    genes: Annotation,
) -> Iterator[tuple[Cell, ...]]:
    """The rows of a set's significant knots, as yet without their locus."""
    for number, knot in enumerate(findings.knots, 1):
        if knot.p_value <= settings.alpha:
            member = _chosen(homologs, findings, knot, site, settings.mutate)
            codons = list(_codons(member, genes_of(genes, *member.sources)))
            whole = member.formed(pair.columns for pair in knot.pairs)
            for helix, own in member.by_helix(knot.pairs):
                for found in (
                    design(member.molecule.sequence, own, whole, codons) if own[1:] else ()
                ):
                    yield (
                        *(homologs.name, number, helix, member.molecule.name, member.strand),
                        *(_written(side, member) for side in (found.left, found.right)),
                        *(float(f"{each:.2g}") for each in found.probabilities),
                        *(found.checked, found.synonymous),
                    )


def _chosen(
    homologs: HomologSet, findings: Findings, knot: Knot, site: Site | None, wanted: str
) -> Located:
    """The member to mutate, of those with the knot: the named, else a probed, else the first."""
    assert findings.alignment
    names = {member.sequence for member in knot.members}
    rows = site.rows if site else {}

    def is_wanted(name: str) -> bool:
        return wanted in ((name, rows[name].chromosome, rows[name].species) if rows else (name,))

    members = (molecule for molecule in homologs.molecules if molecule.name in names)
    molecule = max(members, key=lambda each: (is_wanted(each.name), bool(each.reactivities)))
    return Located.of(molecule, homologs, findings.alignment, site)


def _codons(member: Located, genes: Sequence[Gene]) -> Iterator[Codon]:
    """The codons of every gene that have a base in the member, read from the gene's own start."""
    index = {position: number for number, position in enumerate(member.positions)}
    low, high = min(index), max(index)
    for gene in genes:
        if gene.kind == CODING and any(start <= high and low < stop for start, stop in gene.spans):
            for number, positions in enumerate(gene.codons()):
                if not index.keys().isdisjoint(positions):
                    recoded = any(start <= positions[1] < stop for start, stop in gene.recoded)
                    fixed = recoded or (number == 0 and not gene.phase)
                    bases = tuple(index.get(position) for position in positions)
                    yield Codon(bases, gene.strand == member.strand, gene.table, fixed)


def _written(changes: Changes, member: Located) -> str:
    bases = member.molecule.sequence
    return " ".join(f"{bases[i]}{member.positions[i] + 1}{new}" for i, new in changes.items())
