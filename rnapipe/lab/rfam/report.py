"""Writing what the experiments found."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from rnapipe.formats.atomic import whole_file
from rnapipe.lab.frames import write_frame
from rnapipe.lab.rfam import summary
from rnapipe.lab.rfam.experiments import PairRow, SetRow
from rnapipe.lab.rfam.plots import write_plots
from rnapipe.lab.rfam.selection import FamilyRow, Selection
from rnapipe.report.tables.writing import run_record
from rnapipe.support.settings import Settings

_SCORES = ["with_knots", "without_knots", "sequence_alone"]
_ABLATED = ["recall_at_5", "right_first", "crossing_f1", "sum_of_pairs", "seconds"]


def write_report(
    selection: Selection,
    pair_rows: Sequence[PairRow],
    set_rows: Sequence[SetRow],
    settings: Settings,
    folder: Path,
) -> None:
    seen = {row.family: row.seen for row in selection.families}
    pairs = pd.DataFrame(pair_rows, columns=PairRow._fields)
    sets = pd.DataFrame(set_rows, columns=SetRow._fields).astype({"right": bool})
    pairs, sets = (each.assign(seen=each["family"].map(seen)) for each in (pairs, sets))
    judged = sets[sets["seen"].isin(sets.loc[sets["label"] == "knot", "seen"])]
    configured = judged[judged["sources"] == settings.sources]
    groups = [group for _, group in configured.groupby("seen")]  # the unseen first
    by_group = [
        summary.detection(group, "strategy", settings.alpha).assign(seen=group["seen"].iloc[0])
        for group in groups
    ]
    # What has no column `seen` is of the unseen families, if there are any.
    leading = judged["seen"] == judged["seen"].min()
    configured, combined = (
        groups[0] if groups else configured,
        leading & (judged["strategy"] == "combined"),
    )
    ablation = summary.detection(judged[combined], "sources", settings.alpha)
    tables = {
        "families": pd.DataFrame(selection.families, columns=FamilyRow._fields),
        "pairs": pairs,
        "sets": sets,
        "alignment": pairs.groupby("scoring")[_SCORES].mean().round(3).reset_index(),
        "detection": pd.concat(by_group)
        if by_group
        else pd.DataFrame(columns=["strategy", "seen"]),
        "kinds": summary.by_kind(configured, settings.alpha),
        "ablation": ablation.reindex(columns=["sources", *_ABLATED]),
    }
    for name, table in tables.items():
        write_frame(table, folder / f"{name}.tsv")
    write_plots(pairs, configured, folder)
    with whole_file(folder / "summary.txt") as file:
        file.write(_text(tables))
    with whole_file(folder / "run.json") as file:
        file.write(run_record(settings, rfam=asdict(selection.options)))


def _text(tables: dict[str, pd.DataFrame]) -> str:
    uses = tables["families"]["use"].value_counts()
    lines = [
        ", ".join(f"{uses.get(use, 0)} {use}" for use in ("knot", "control", "unused"))
        + " families."
    ]
    used = tables["families"][tables["families"]["use"] != "unused"]
    lines.append(
        f"The model has seen {used['seen'].sum()} of the {len(used)} in use, or their clans."
    )
    if not uses.get("control"):
        lines.append("There are no knot-free families, so shuffled sets are the controls.")
    lines += [
        "",
        "Mean COMPALIGN of the least identical pairs",
        tables["alignment"].to_string(index=False),
    ]
    if tables["detection"].empty:
        lines += ["", "No knotted family has enough members for a set."]
    else:
        for seen, rows in tables["detection"].groupby("seen"):
            title = "seen families, which flatter the model" if seen else "unseen families"
            by_strategy = rows.drop(columns="seen").set_index("strategy").T
            shown = by_strategy.to_string(na_rep="", float_format="{:g}".format)
            lines += ["", f"Finding knots in {title}", shown]
        lines += ["", "The sources of the library", tables["ablation"].to_string(index=False)]
    return "\n".join(lines) + "\n"
