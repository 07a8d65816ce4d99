"""The few lines that a run prints when it is done."""

from collections import Counter
from collections.abc import Sequence

from rnapipe.formats.table import format_cell
from rnapipe.report.tables.columns import KnotRow, SetRow
from rnapipe.report.tables.loci import LocusRow
from rnapipe.report.tables.ranking import DISCOVERY

_HITS_SHOWN = 10
_CAUSES_SHOWN = 5
_IF_KNOWN = ("kind", "gene", "slippery_site")
_FORMATS = {"score": ".2f", "p_value": ".2g", "q_value": ".2g"}


class Summary:
    """Keeps only what it will show."""

    def __init__(self, alpha: float) -> None:
        self._alpha = alpha
        self._counts: Counter[str] = Counter()
        self._remarks: list[SetRow] = []
        self._knots: list[KnotRow] = []

    def add_set(self, row: SetRow) -> None:
        self._counts[row.status] += 1
        self._counts["dropped"] += row.dropped or 0
        self._counts["hits"] += row.p_value is not None and row.p_value <= self._alpha
        self._counts["dismissed"] += row.dismissed
        self._counts["alike"] += row.verdict == "too_little_variation"
        # The notes on a screen's many windows matter only for its hits.
        quiet = row.dropped is not None and row.status == "ok" and (row.p_value or 0) > self._alpha
        if row.message and not quiet:
            self._counts["remarks"] += 1
            remarks = [*self._remarks, row]
            remarks.sort(key=lambda each: ("failed", "skipped", "ok").index(each.status))
            self._remarks = remarks[:_CAUSES_SHOWN]

    def add_knot(self, row: KnotRow) -> None:
        """Take the next best knot. One that is part of a locus is shown as that."""
        self._counts["placed"] += row.chromosome is not None
        if row.p_value <= self._alpha and row.locus is None:
            self._counts["knots"] += 1
            self._knots = [*self._knots, row][:_HITS_SHOWN]

    def headline(self, loci: Sequence[LocusRow], control: Sequence[LocusRow] | None) -> list[str]:
        """The line that counts a screen's discoveries. Any other run has none."""
        if not (self._counts["placed"] or self._counts["dismissed"]):
            return []
        line = f"Loci with a pseudoknot at q <= {DISCOVERY:g}: {len(_discoveries(loci))}"
        if control is not None:
            line += f" (and {len(_discoveries(control))} in the control of shuffled columns)"
        return [f"{line}."]

    def text(
        self, loci: Sequence[LocusRow], headline: Sequence[str], of_genomes: Sequence[str]
    ) -> str:
        counts, alpha, lines = self._counts, self._alpha, [*headline]
        if shown := _discoveries(loci)[:_HITS_SHOWN]:
            columns = "locus chromosome start end strand type p_value q_value homologs covarying"
            optional = (name for name in _IF_KNOWN if any(getattr(x, name) for x in shown))
            lines += _table(shown, " ".join((columns, *optional)))
        if weaker := len(loci) - len(shown):
            lines.append(f"Further loci at p <= {alpha:g}, in loci.tsv: {weaker}.")
        lines += [""] * bool(lines) + list(map(format_cell, of_genomes))
        lines.append(
            f"Sets: {counts['ok']} analysed, {counts['skipped']} skipped, "
            f"{counts['failed']} failed."
        )
        if counts["dismissed"]:
            lines.append(f"Windows that the cascade's quick test dismissed: {counts['dismissed']}.")
        if not headline:
            lines.append(
                f"With a pseudoknot at p <= {alpha:g}: {counts['hits']}"
                f" (chance alone would give about {round(alpha * counts['ok'], 2):g})."
            )
        if counts["alike"] and not headline:
            lines.append(f"With too few changes to say: {counts['alike']}. Add distant homologs.")
        if counts["dropped"]:
            lines.append(f"Rows dropped from windows: {counts['dropped']}.")
        if self._knots:
            lines += _table(
                self._knots, "set knot type score p_value q_value compensatory covarying"
            )
            lines += _more(counts["knots"] - _HITS_SHOWN, "in pseudoknots.tsv")
        if self._remarks:
            lines += [
                "",
                *(format_cell(f"{r.set} ({r.status}): {r.message}") for r in self._remarks),
            ]
            lines += _more(counts["remarks"] - _CAUSES_SHOWN, "messages in sets.tsv")
        return "\n".join(lines) + "\n"


def _discoveries(loci: Sequence[LocusRow]) -> list[LocusRow]:
    return [each for each in loci if each.q_value is not None and each.q_value <= DISCOVERY]


def _table(rows: Sequence[KnotRow | LocusRow], columns: str) -> list[str]:
    def text(row: KnotRow | LocusRow, name: str) -> str:
        if name == "covarying":  # pairs, on each side of the knot
            return f"{row.covarying_1}+{row.covarying_2}"
        cell = getattr(row, name)
        return format(cell, _FORMATS[name]) if name in _FORMATS else format_cell(cell)

    cells = [[name, *(text(row, name) for row in rows)] for name in columns.split()]
    padded = ([cell.rjust(max(map(len, column))) for cell in column] for column in cells)
    return ["", *map(" ".join, zip(*padded, strict=True))]


def _more(count: int, where: str) -> list[str]:
    return [f"... and {count} more {where}"] if count > 0 else []
