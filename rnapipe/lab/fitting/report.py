"""The last step of a fit: the two small parts that need the classifier, the models, the tables."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from rnapipe.formats.atomic import whole_file
from rnapipe.formats.table import TableWriter
from rnapipe.lab.fitting import tables
from rnapipe.lab.fitting.cascade import fit_cascade
from rnapipe.lab.fitting.depth_plot import plot_depth
from rnapipe.lab.fitting.families import Family
from rnapipe.lab.fitting.folds import NO_FOLD, with_part
from rnapipe.lab.fitting.judging import Judged
from rnapipe.lab.fitting.nulls import Classifiers
from rnapipe.lab.fitting.posterior import Decoders
from rnapipe.lab.fitting.strand import fit_strand
from rnapipe.lab.frames import write_frame
from rnapipe.support.parameters import FAMILIES

_SOURCE = f"The seed alignments of {FAMILIES}. Rfam's are by its curators, under CC0."
_FAMILY_COLUMNS = ("accession", "name", "clan", "fold", "role", "why")
_HEADLINE = ["benchmark", "knotted", "nested", "recall_at_1", "recall_at_5", "sure", "certain"]


def write_fit(
    families: Sequence[Family],
    decoders: Decoders,
    classifiers: Classifiers,
    judged: Sequence[Judged],
    folder: Path,
) -> None:
    models = with_part(classifiers.models, "posterior", lambda x: decoders.models[x]["posterior"])
    strand = fit_strand(judged, models)
    cascade = fit_cascade(judged, strand.models, families[0].options.effort)
    for held, model in cascade.models.items():
        place = folder / ("model" if held == NO_FOLD else f"folds/{held}")
        model.save(place, _SOURCE)
        with whole_file(place / FAMILIES) as file:
            TableWriter(file, _FAMILY_COLUMNS).write(
                [getattr(each, column) for column in _FAMILY_COLUMNS]
                for each in families
                if each.fold != held
            )
    found = {
        "detection": tables.detection(judged),
        "calibration": tables.calibration(judged, classifiers.set_aside),
        "sets": tables.by_set(judged),
        "set_aside": tables.set_aside(families, classifiers.set_aside),
        "learning_curve": pd.DataFrame(classifiers.learning_curve),
        "pairs": tables.pairs(decoders.judged),
    }
    for name, table in found.items():
        write_frame(table, folder / f"{name}.tsv")
    plot_depth(found["sets"], folder / "depth.svg")
    roles = Counter(each.role for each in families)
    lines = [
        f"Model {cascade.models[NO_FOLD].digest}, from these families:",
        ", ".join(f"{count:,} {role}" for role, count in sorted(roles.items())) + ".",
        f"Nested families set aside, as both sides of a knot covary: {len(classifiers.set_aside)}.",
        "",
        "Cross-validated by clan",
        found["detection"][[*_HEADLINE, "false_nested"]].to_string(index=False, na_rep=""),
        "",
        f"Knotted sets whose true strand is chosen: {strand.right}",
        f"Found knots that the cascade dismisses: {cascade.lost}",
        f"Windows without structure that it passes: {cascade.empty_passing}",
    ]
    (folder / "summary.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
