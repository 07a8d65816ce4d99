"""The reactivities of a set's probed members, and whether they agree with each helix."""

from collections.abc import Iterator, Sequence
from statistics import median

from rnapipe.formats.table import Cell
from rnapipe.model.homologs import HomologSet
from rnapipe.model.molecule import HIGH, MODERATE
from rnapipe.report.tables.members import Located
from rnapipe.stages.evidence.findings import Findings
from rnapipe.stages.read.sites import Site

REACTIVITIES = ("set", "sequence", "column", "position", "base", "reactivity")
HELIX_PROBING = ("set", "helix", "sequence", "probed", "reactive", "median", "agreement")

_FEWEST = 3  # bases with data, for a verdict

Rows = list[tuple[Cell, ...]]


def probing_rows(homologs: HomologSet, findings: Findings, site: Site | None) -> tuple[Rows, Rows]:
    """A set's rows of reactivities.tsv and of helix_probing.tsv."""
    by_base, by_helix = Rows(), Rows()
    for member in _probed(homologs, findings, site):
        name, values = member.molecule.name, member.molecule.reactivities or ()
        by_base += [
            (
                homologs.name,
                name,
                column + 1,
                member.positions[i] + 1,
                member.molecule.sequence[i],
                values[i],
            )
            for column, i in enumerate(member.in_columns)
            if i >= 0 and values[i] is not None
        ]
        for helix, formed in member.by_helix(findings.pairs):
            known = [x for pair in formed for i in pair if (x := values[i]) is not None]
            reactive, middle = (
                sum(x > HIGH for x in known),
                round(median(known), 2) if known else None,
            )
            by_helix.append(
                (homologs.name, helix, name, len(known), reactive, middle, agreement(known))
            )
    return by_base, by_helix


def agreement(reactivities: Sequence[float]) -> str:
    """The ends of a helix fray, so a few reactive bases are no contradiction."""
    if len(reactivities) < _FEWEST:
        return "no_data"
    few = 4 * sum(each > HIGH for each in reactivities) <= len(reactivities)
    return "agrees" if few and median(reactivities) < MODERATE else "disagrees"


def _probed(homologs: HomologSet, findings: Findings, site: Site | None) -> Iterator[Located]:
    for molecule in homologs.molecules:
        if (
            molecule.reactivities
            and findings.alignment
            and molecule.name in findings.alignment.names
        ):
            yield Located.of(molecule, homologs, findings.alignment, site)
