"""What is shown of a screen: its loci, and the genomes that they lie in."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

from matplotlib.figure import Figure

from rnapipe.report.figures.genome import Presence, Track, draw_screen
from rnapipe.report.results import Feature, Knot, Locus, Results
from rnapipe.report.tables.genes import RECORD
from rnapipe.report.tables.ranking import DISCOVERY

MOST_ROWS = 20_000  # of any table that are shown; the page then still opens at once
_MOST_TRACKS, _MOST_LISTED = 3, 20  # genomes that are drawn, and loci in the table of genomes
_LEAST_LISTED = 5  # even if they are not significant


class Screen:
    """The loci of a run, best first, with the records and genes around them."""

    def __init__(self, results: Results) -> None:
        self.loci = list(islice(results.rows(Locus), MOST_ROWS))
        self._records: dict[str, Feature] = {}
        self._genes = defaultdict[str, list[Feature]](list)
        for row in results.rows(Feature):
            if row.kind == RECORD:
                self._records[row.chromosome] = row
            else:
                self._genes[row.chromosome].append(row)

    @classmethod
    def of(cls, results: Results) -> "Screen | None":
        """The screen of these results, or None if no knot of theirs has coordinates."""
        return cls(results) if any(knot.chromosome for knot in results.rows(Knot)) else None

    def figure(self) -> Figure:
        return draw_screen(list(self._tracks()), self._presence(), DISCOVERY)

    @property
    def _leading(self) -> list[Locus]:
        found = sum(locus.q_value <= DISCOVERY for locus in self.loci)
        return self.loci[: min(max(found, _LEAST_LISTED), _MOST_LISTED)]

    def _genome(self, locus: Locus) -> str:
        """The name of the genome that a place is in. All of an alignment's are in one."""
        return self._records[locus.chromosome].name if locus.chromosome in self._records else ""

    def _tracks(self) -> Iterator[Track]:
        """The references that the leading loci are placed on, each with every locus that it has."""
        references, waiting = {locus.chromosome for locus in self.loci}, self._leading
        places = {x: [y for y in x.copies() if y.chromosome in references] for x in self.loci}
        for _ in range(_MOST_TRACKS):
            for genome, _ in Counter(map(self._genome, waiting)).most_common(1):
                loci = [x for own in places.values() for x in own if self._genome(x) == genome]
                yield self._track(genome, loci)
                shown = {locus.locus for locus in loci}
                waiting = [locus for locus in waiting if locus.locus not in shown]

    def _track(self, genome: str, loci: list[Locus]) -> Track:
        names = {locus.chromosome for locus in loci}
        spans = {name: (1, self._records[name].end) for name in names & set(self._records)}
        for name in names - set(spans):
            own = [locus for locus in loci if locus.chromosome == name]
            spans[name] = min(x.start for x in own), max(x.end for x in own)
        genes = [gene for name in sorted(spans) for gene in self._genes[name]]
        return Track(genome, spans, loci, genes)

    def _presence(self) -> Presence:
        genomes = list(dict.fromkeys(record.name for record in self._records.values()))
        found = {x: Counter(map(self._genome, x.copies())) for x in self._leading}
        return Presence(genomes, found if genomes else {})
