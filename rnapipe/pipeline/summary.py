"""The few lines that a run prints when it is done."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from rnapipe.formats.table import format_cell
from rnapipe.pipeline.rows import KnotRow, SetRow

_KNOTS_SHOWN = 10
_CAUSES_SHOWN = 5


def summarise(sets: Sequence[SetRow], knots: Sequence[KnotRow], alpha: float) -> str:
    """`knots` are sorted best first."""
    status = Counter(row.status for row in sets)
    significant = [row for row in knots if row.p_value <= alpha]
    lines = [
        f"Sets: {status['ok']} analysed, {status['skipped']} skipped, {status['failed']} failed.",
        f"With a pseudoknot at p <= {alpha:g}: {len({row.set for row in significant})}"
        f" (chance alone would give about {alpha * status['ok']:.2g}).",
    ]
    if significant:
        top = pd.DataFrame(significant[:_KNOTS_SHOWN])
        columns = ["set", "knot", "type", "score", "p_value", "q_value", "compensatory"]
        formats = {"set": format_cell, "p_value": "{:.2g}".format, "q_value": "{:.2g}".format}
        lines += ["", top[columns].to_string(index=False, formatters=formats)]
    if len(significant) > _KNOTS_SHOWN:
        lines.append(f"... and {len(significant) - _KNOTS_SHOWN} more in pseudoknots.tsv")
    remarks = [row for row in sets if row.message]
    remarks.sort(key=lambda row: row.status == "ok")
    if remarks:
        lines.append("")
        lines += [
            format_cell(f"{row.set} ({row.status}): {row.message}")
            for row in remarks[:_CAUSES_SHOWN]
        ]
    if len(remarks) > _CAUSES_SHOWN:
        lines.append(f"... and {len(remarks) - _CAUSES_SHOWN} more messages in sets.tsv")
    return "\n".join(lines) + "\n"
