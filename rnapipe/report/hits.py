"""Everything that is shown of one knot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from rnapipe.formats.placed import count_bases
from rnapipe.formats.stockholm import row_names
from rnapipe.model.alphabet import PAIR_NAMES
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.names import plain_name
from rnapipe.model.structure import Pair, span
from rnapipe.report.figures.canvas import DOT
from rnapipe.report.figures.fold import draw_fold
from rnapipe.report.figures.structures import draw_knot, knot_colours
from rnapipe.report.folds import Fold, consensus_row
from rnapipe.report.results import (
    BasePair,
    Knot,
    Member,
    Mutation,
    Probing,
    Reactivity,
    Results,
    Set,
)
from rnapipe.support.errors import FileError, RnapipeError

_FLANK = 12  # columns on each side of a knot, which reach most slippery sites


class View(NamedTuple):
    """What to show of a hit."""

    member: str = ""  # else the consensus
    whole: bool = False  # the whole RNA or window, and not just the knot


CONSENSUS = View()


class Helix(NamedTuple):
    number: int
    colour: str
    in_knot: bool
    pairs: tuple[BasePair, ...]  # from the outside in

    def total(self, column: str) -> float:
        return sum(getattr(pair, column) for pair in self.pairs)


@dataclass(frozen=True)
class Hit:
    knot: Knot
    set: Set
    alignment: MultipleAlignment
    pairs: tuple[BasePair, ...]  # of the whole consensus
    members: tuple[Member, ...]
    reactivities: tuple[Reactivity, ...]
    probing: tuple[Probing, ...]
    mutations: tuple[Mutation, ...]

    @property
    def title(self) -> str:
        knot = self.knot
        if knot.locus:
            return f"{knot.locus}: {_place(knot)}"
        return f"{knot.set}, knot {knot.knot}"

    def helices(self) -> list[Helix]:
        """The helices of the knot, and any others within it."""
        colours = knot_colours([pair.columns for pair in self.pairs], self._crossing)
        inside = self.shown_pairs(CONSENSUS).values()
        stems = (tuple(stem) for _, stem in groupby(inside, lambda pair: pair.helix))
        return [
            Helix(stem[0].helix, colours[stem[0].columns], stem[0].knot == self.knot.knot, stem)
            for stem in stems
        ]

    def figure(self) -> Figure:
        helix_of, heading = {pair.columns: pair.helix for pair in self.pairs}, self._heading()
        return draw_knot(self.alignment, helix_of, self._crossing, heading, self._probed())

    def fold_figure(self, view: View = CONSENSUS) -> Figure:
        shown = view.member or "the consensus, numbered by column"
        return draw_fold(self.fold(view), self._heading(shown))

    @property
    def label(self) -> str:
        return self.knot.locus or self.knot.set

    @cached_property
    def rows(self) -> MultipleAlignment:
        """The rows of the members that have the knot."""
        return self.alignment.rows_of(row_names(member.sequence for member in self.members))

    def columns(self, view: View) -> range:
        start, stop = span(self._crossing)
        margin = self.alignment.width if view.whole else _FLANK
        return range(max(start - margin, 0), min(stop + margin, self.alignment.width))

    def shown_pairs(self, view: View) -> dict[Pair, BasePair]:
        start, stop = (0, self.alignment.width) if view.whole else span(self._crossing)
        return {p.columns: p for p in self.pairs if start < p.column_i and p.column_j <= stop}

    def fold(self, view: View) -> Fold:
        pairs, distinct = self.shown_pairs(view), sorted(set(self.rows.rows))
        if view.member:
            row, numbers = self._member_row(view.member)
        else:
            row, numbers = consensus_row(distinct, list(pairs)), range(1, self.alignment.width + 1)
        columns = [column for column in self.columns(view) if row[column] != "-"]
        at, probed = {column: k for k, column in enumerate(columns)}, self._probed(view.member)
        own = {(at[i], at[j]): p for (i, j), p in pairs.items() if row[i] + row[j] in PAIR_NAMES}
        molecule = Molecule(
            "".join(row[column] for column in columns),
            tuple(sorted(own)),
            plain_name(view.member or self.label),
            reactivities=tuple(map(probed.get, columns)) if probed else None,
        )
        return Fold(
            molecule,
            [numbers[column] for column in columns],
            {pair: _kind_of_change(its, len(self.members)) for pair, its in own.items()},
            {pair: its.helix for pair, its in own.items() if its.knot == self.knot.knot},
            [sum(other[c] == row[c] for other in distinct) / len(distinct) for c in columns],
        )

    def _member_row(self, name: str) -> tuple[str, Sequence[int]]:
        """A member's row, and the position of each column's base in the sequence as given."""
        for member, row in zip(self.members, self.rows.rows, strict=True):
            if member.sequence == name:
                bases = np.cumsum([base != "-" for base in row])
                bases -= count_bases(row[: span(self._crossing)[0]]) + 1
                return row, (
                    member.start + bases if member.strand == "+" else member.end - bases
                ).tolist()
        known = ", ".join(member.sequence for member in self.members[:10])
        raise RnapipeError(f"{name!r} is not among the members with this knot: {known}")

    def _probed(self, member: str = "") -> dict[int, float]:
        """Reactivities by column. The consensus gets those of the first member that has any."""
        member = member or next((each.sequence for each in self.reactivities), "")
        return {x.column - 1: x.reactivity for x in self.reactivities if x.sequence == member}

    def _heading(self, *further: str) -> tuple[str, str]:
        knot = self.knot
        details = [knot.type, f"p = {knot.p_value:.2g}", f"q = {knot.q_value:.2g}"]
        details += [f"{len(self.alignment.names)} sequences"]
        details += [f"window {knot.set}"] if knot.locus else [_place(knot)] * bool(knot.chromosome)
        return self.title, DOT.join((*further, *details))

    @property
    def _crossing(self) -> list[Pair]:
        return [pair.columns for pair in self.pairs if pair.knot == self.knot.knot]


def load_hits(results: Results, knots: Sequence[Knot]) -> list[Hit]:
    """All that the tables have on these knots, with one pass over each table."""
    names = {knot.set for knot in knots}
    sets, alignments = {row.set: row for row in results.rows(Set, names)}, results.alignments(names)
    pairs, members = list(results.rows(BasePair, names)), list(results.rows(Member, names))
    reactivities, probing = (
        list(results.rows(Reactivity, names)),
        list(results.rows(Probing, names)),
    )
    mutations, hits = list(results.rows(Mutation, names)), []
    for knot in knots:
        own = tuple(pair for pair in pairs if pair.set == knot.set)
        width = alignments[knot.set].width
        if all(pair.knot != knot.knot for pair in own) or any(p.column_j > width for p in own):
            raise FileError(results.folder, f"the tables disagree about {knot.set!r}")
        rows = tuple(member for member in members if member[:2] == knot[:2])
        data = tuple(x for x in reactivities if x.set == knot.set)
        verdicts = tuple(x for x in probing if x.set == knot.set)
        designs = tuple(x for x in mutations if x[:2] == knot[:2])
        hits.append(
            Hit(knot, sets[knot.set], alignments[knot.set], own, rows, data, verdicts, designs)
        )
    return hits


def _kind_of_change(pair: BasePair, rows: int) -> str:
    """A pair's most telling kind of change, unless over a quarter of the rows contradict it."""
    if 4 * pair.contradicting > rows:
        return "contradicting"
    return "compensatory" if pair.compensatory else "consistent" if pair.consistent else "conserved"


def _place(knot: Knot) -> str:
    return f"{knot.chromosome}:{knot.start:,}–{knot.end:,} ({knot.strand})"
