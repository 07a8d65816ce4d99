"""Which of a group's known knots a screen has found.

The places are model-labelled: by matching entries of PseudoBase and Rfam, by profile search, or
from RefSeq's features of knotted families. They are for judging only: nothing is fitted to them.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from rnapipe.formats.table import read_table
from rnapipe.report.tables.ranking import DISCOVERY
from rnapipe.support.parameters import DATA

_LONGER = 3  # times the known knot, that a reported one may be


class KnownKnot(NamedTuple):
    name: str
    genome: str
    start: int  # 1-based and inclusive, as is the end
    end: int
    strand: str

    def is_met_by(self, member: dict[str, str]) -> bool:
        """Whether a row of members.tsv is on its strand, and shares half of the shorter."""
        start, end = int(member["start"]), int(member["end"])
        ours, theirs = end - start + 1, self.end - self.start + 1
        shared = min(end, self.end) - max(start, self.start) + 1
        same = self.genome in member["sequence"] and member["strand"] == self.strand
        return same and 2 * shared >= min(ours, theirs) and ours <= _LONGER * theirs


class Score(NamedTuple):
    found: list[str]
    missed: list[str]
    others: list[str]  # the loci that no known knot explains, mirror images included


def known_knots(group: str) -> list[KnownKnot]:
    """The knots of a group of the benchmark. A whole genus has those of its small group."""
    knots = []
    for _, row in read_table(DATA / "benchmark" / "known_knots.tsv"):
        if row["group"] == group.removesuffix("_genus"):
            genome, start, end, strand = re.findall(r"(.*):(\d+)-(\d+)\((.)\)", row["place"])[0]
            knots.append(KnownKnot(row["name"], genome, int(start), int(end), strand))
    return knots


def score_screen(knots: Sequence[KnownKnot], results: Path) -> Score:
    """Judge the discoveries in a folder of results. One reported knot finds one known knot."""
    loci = {
        (row["set"], row["knot"]): row["locus"] or f"{row['set']}, knot {row['knot']}"
        for row in _rows(results / "pseudoknots.tsv")
        if float(row["q_value"]) <= DISCOVERY
    }
    members = [x for x in _rows(results / "members.tsv") if (x["set"], x["knot"]) in loci]
    score, spent, explained = Score([], [], []), set[tuple[str, str]](), set[str]()
    for knot in knots:
        hits = {(each["set"], each["knot"]) for each in members if knot.is_met_by(each)}
        explained.update(loci[hit] for hit in hits)
        fresh = sorted(hits - spent)[:1]
        spent.update(fresh)
        (score.found if fresh else score.missed).append(knot.name)
    return score._replace(others=[x for x in dict.fromkeys(loci.values()) if x not in explained])


def _rows(table: Path) -> Iterable[dict[str, str]]:
    return (row for _, row in read_table(table))
