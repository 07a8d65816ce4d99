"""The stages as functions of one set. The workflow runs exactly these."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rnapipe.compare.stage import Comparisons, compare_candidates, compare_combined
from rnapipe.consensus.stage import align_library
from rnapipe.evidence.columns import Scope
from rnapipe.evidence.findings import Findings
from rnapipe.evidence.significance import Null
from rnapipe.evidence.stage import Weighed, best_consensus, describe
from rnapipe.fold.stage import Folding, fold_molecule
from rnapipe.model.homologs import HomologSet, MultipleAlignment
from rnapipe.parallel import shared_out
from rnapipe.read.admission import admit
from rnapipe.settings import DEFAULTS, Settings
from rnapipe.simulate.confirmation import CONFIRMED_UP_TO, confirm
from rnapipe.simulate.mimic import Template


def fold_set(homologs: HomologSet, settings: Settings = DEFAULTS) -> list[Folding]:
    """Stage 2: pair probabilities, a d-crossing structure and local knots for each sequence."""
    return shared_out(partial(fold_molecule, settings=settings), homologs.molecules, holds_gil=True)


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
    scope = _scope(homologs, settings)
    weighed = best_consensus(alignments, foldings, scope)
    findings = Findings(None, (), (), None, ())
    if weighed:
        findings = describe(
            weighed, Null.shipped("window" if scope.local else settings.strategy, kept)
        )
        if settings.nulls and findings.p_value <= CONFIRMED_UP_TO:
            template = _template(homologs, foldings, weighed, settings)
            mimic_settings = replace(settings, alignment="keep" if kept else "redo")
            score = partial(_best_score, window=homologs.window, settings=mimic_settings)
            findings = confirm(findings, template, score, settings.nulls)
    notes = list(findings.notes)
    if settings.alignment == "keep" and not kept:
        notes.append("the sequences differ in length, so there was no alignment to keep")
    if any(molecule.pairs for molecule in homologs.molecules):
        notes.append("the p-value is not calibrated for structures given in the input")
    if changed := settings.uncalibrated(len(homologs.molecules)):
        notes.append(f"the p-value is calibrated for the default {', '.join(changed)}")
    return replace(findings, notes=tuple(notes))


def search_set(
    homologs: HomologSet, foldings: Sequence[Folding], settings: Settings
) -> Weighed | None:
    """Stages 3 to 5, short of the p-values."""
    alignments = align_set(homologs, compare_set(homologs, foldings, settings), settings)
    return best_consensus(alignments, foldings, _scope(homologs, settings))


def _scope(homologs: HomologSet, settings: Settings) -> Scope:
    if settings.strategy == "candidates":
        return Scope(predicted_only=True)
    return Scope(local=settings.screen_span if homologs.window else 0)


def _template(
    homologs: HomologSet, foldings: Sequence[Folding], weighed: Weighed, settings: Settings
) -> Template:
    """Of the whole sequences, which `candidates` has not aligned."""
    whole: Weighed | None = weighed
    if settings.strategy == "candidates":
        whole = search_set(homologs, foldings, replace(settings, strategy="combined"))
    assert whole is not None
    return Template(whole.alignment, whole.consensus.nested)


def _best_score(mimic: HomologSet, window: bool, settings: Settings) -> float:
    best = search_set(replace(mimic, window=window), fold_set(mimic, settings), settings)
    return best.consensus.score if best else -math.inf


def analyse(homologs: HomologSet, settings: Settings = DEFAULTS) -> Findings:
    """All stages for one set. Raises RnapipeError for a set that the workflow would skip."""
    homologs, notes = admit(homologs, settings)
    foldings = fold_set(homologs, settings)
    alignments = align_set(homologs, compare_set(homologs, foldings, settings), settings)
    findings = weigh_evidence(homologs, foldings, alignments, settings)
    return replace(findings, notes=notes + findings.notes)


def kept_alignment(homologs: HomologSet, settings: Settings) -> MultipleAlignment | None:
    return homologs.alignment if settings.alignment == "keep" else None
