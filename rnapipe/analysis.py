"""The stages as functions of one set. The workflow runs exactly these."""

from collections.abc import Sequence
from dataclasses import replace

from rnapipe.compare.stage import Comparisons, compare_candidates, compare_combined
from rnapipe.consensus.stage import align_library
from rnapipe.evidence.findings import Findings
from rnapipe.evidence.significance import Null, Traits
from rnapipe.evidence.stage import best_consensus, describe
from rnapipe.fold.stage import Folding, fold_molecule
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.read.admission import admit
from rnapipe.settings import DEFAULTS, Settings


def fold_set(homologs: HomologSet, settings: Settings = DEFAULTS) -> list[Folding]:
    """Stage 2: pair probabilities, a d-crossing structure and local knots for each sequence."""
    return [fold_molecule(molecule, settings) for molecule in homologs.molecules]


def compare_set(
    homologs: HomologSet, foldings: Sequence[Folding], settings: Settings = DEFAULTS
) -> Comparisons:
    """Stage 3: the pairwise alignments, and the libraries that they make."""
    kept = kept_alignment(homologs, settings)
    if settings.strategy == "candidates":
        return compare_candidates(foldings, settings, kept)
    return Comparisons((), ()) if kept else compare_combined(foldings, settings)


def align_set(
    homologs: HomologSet, comparisons: Comparisons, settings: Settings = DEFAULTS
) -> list[MultipleAlignment]:
    """Stage 4: the set's multiple alignment or, for `candidates`, one for each tuple of knots."""
    kept = kept_alignment(homologs, settings)
    if kept is None:
        return [align_library(library) for library in comparisons.libraries]
    if settings.strategy == "candidates":
        return [kept.cut(library.molecules, library.offsets) for library in comparisons.libraries]
    return [kept]


def weigh_evidence(
    homologs: HomologSet,
    foldings: Sequence[Folding],
    alignments: Sequence[MultipleAlignment],
    settings: Settings = DEFAULTS,
) -> Findings:
    """Stage 5: the consensus structure, its knots, and their p-values."""
    kept = kept_alignment(homologs, settings) is not None
    findings = Findings(None, (), (), None, ())
    if alignments:
        alignment, consensus = best_consensus(
            alignments, foldings, settings.strategy == "candidates"
        )
        null = Null.shipped(settings.strategy, kept)
        findings = describe(alignment, consensus, null, Traits.of(homologs.molecules, alignment))
    notes = list(findings.notes)
    if settings.alignment == "keep" and not kept:
        notes.append("the sequences differ in length, so there was no alignment to keep")
    if any(molecule.pairs for molecule in homologs.molecules):
        notes.append("the p-value is not calibrated for structures given in the input")
    if changed := settings.uncalibrated():
        notes.append(f"the p-value is calibrated for the default {', '.join(changed)}")
    return replace(findings, notes=tuple(notes))


def analyse(homologs: HomologSet, settings: Settings = DEFAULTS) -> Findings:
    """All stages for one set. Raises RnapipeError for a set that the workflow would skip."""
    homologs, notes = admit(homologs, settings)
    foldings = fold_set(homologs, settings)
    alignments = align_set(homologs, compare_set(homologs, foldings, settings), settings)
    findings = weigh_evidence(homologs, foldings, alignments, settings)
    return replace(findings, notes=notes + findings.notes)


def kept_alignment(homologs: HomologSet, settings: Settings) -> MultipleAlignment | None:
    return homologs.alignment if settings.alignment == "keep" else None
