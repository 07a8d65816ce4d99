"""Writing report.html, and its figures as files."""

import re
from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib.figure import Figure

from rnapipe.formats.atomic import whole_file
from rnapipe.model.names import plain_name
from rnapipe.report.exports import EXPORTS
from rnapipe.report.figures.style import WIDTH, render
from rnapipe.report.hits import CONSENSUS, Hit, load_hits
from rnapipe.report.results import Knot, Locus, Results, Set
from rnapipe.report.screen import MOST_ROWS, Screen
from rnapipe.report.tables.ranking import DISCOVERY
from rnapipe.support.parallel import on_workers

_MOST_HITS = 12
_LEAST_HITS = 3  # shown even if they are not significant
_MOST_PROBLEMS = 1000
_CALLED = ("covarying_knot", "conserved_knot")


class Image(NamedTuple):
    url: str
    width: float  # as a share of the usual


class Card(NamedTuple):
    hit: Hit
    verdict: str
    locus: Locus | None
    fold: Image
    arcs: Image
    downloads: list[tuple[str, str, str]]  # the name of the format, that of the file, and its URL


def write_report(folder: Path, page: Path, figures: Path, workers: int = 1) -> None:
    results = Results(folder)
    figures.mkdir(parents=True, exist_ok=True)
    screen = Screen.of(results)
    loci = {(locus.set, locus.knot): locus for locus in screen.loci} if screen else {}
    # Where there are loci, each stands for the knots of its windows.
    listed = (x for x in results.rows(Knot) if x[:2] in loci or not (loci and x.chromosome))
    knots = _with_verdicts(list(islice(listed, len(loci) + MOST_ROWS)), results)
    hits = load_hits(results, _top_hits(knots))
    drawings: dict[Path, Callable[[], Figure]] = {}
    for number, hit in enumerate(hits, 1):
        stem = f"{number:02d}_{plain_name(hit.label)}"
        drawings |= {
            figures / f"{stem}_fold.svg": hit.fold_figure,
            figures / f"{stem}.svg": hit.figure,
        }
    drawings |= {figures / "genome.svg": screen.figure} if screen else {}
    images = list(on_workers(_image, drawings.items(), workers))
    cards = [
        Card(hit, knots[hit.knot], loci.get(hit.knot[:2]), fold, arcs, _downloads(hit))
        for hit, fold, arcs in zip(hits, images[::2], images[1::2], strict=False)
    ]
    numbers = {card.hit.knot[:2]: number for number, card in enumerate(cards, 1)}
    verdicts = {knot[:2]: verdict for knot, verdict in knots.items()}
    problems = (row for row in results.rows(Set) if row.status != "ok")
    html = _template().render(
        record=results.record,
        alpha=results.alpha,
        level=DISCOVERY,
        counts=_counts(results),
        genome=screen and images[-1],
        loci=[[numbers.get(k, 0), *_locus_cells(x, verdicts.get(k, ""))] for k, x in loci.items()],
        table=[
            [numbers.get(knot[:2], 0), *_knot_cells(knot, verdict)]
            for knot, verdict in knots.items()
            if knot[:2] not in loci
        ],
        cards=cards,
        remarks=list(islice(_remarks(results, {hit.knot.set for hit in hits}), _MOST_PROBLEMS)),
        problems=list(islice(problems, _MOST_PROBLEMS)),
    )
    with whole_file(page) as file:
        file.write(html)


def _image(drawing: tuple[Path, Callable[[], Figure]]) -> Image:
    """Draw a figure, and save it too. Within an <img>, nothing in it can act on the page."""
    svg = render(drawing[1], "svg")
    with whole_file(drawing[0], binary=True) as file:
        file.write(svg)
    points = re.findall(rb'width="([\d.]+)pt"', svg)[0]
    return Image(_url("image/svg+xml", svg), float(points) / WIDTH)


def _downloads(hit: Hit) -> list[tuple[str, str, str]]:
    return [
        (
            title,
            f"{plain_name(hit.label)}.{ending}",
            _url("text/plain", write(hit, CONSENSUS).encode()),
        )
        for ending, (title, write) in EXPORTS.items()
    ]


def _url(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"


def _template() -> Template:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template("report.html")


def _counts(results: Results) -> Counter[str]:
    """The number of sets of each status and verdict, and of the rows of the other tables."""
    counts = Counter(key for row in results.rows(Set) for key in (row.status, row.verdict))
    counts["loci"] = sum(1 for _ in results.rows(Locus))
    for knot in results.rows(Knot):
        counts["knots"] += not (counts["loci"] and knot.chromosome)
        counts["discoveries"] += knot.knot == 1 and knot.q_value <= results.alpha
    return counts


def _remarks(results: Results, drawn: Collection[str]) -> Iterator[Set]:
    """The sets with a note. Among a screen's many windows, only those that are drawn count."""
    for row in results.rows(Set):
        if row.status == "ok" and row.message and (row.dropped < 0 or row.set in drawn):
            yield row


def _with_verdicts(knots: Sequence[Knot], results: Results) -> dict[Knot, str]:
    """A set's verdict is that of its first knot, by p. In a screen, verdicts go by q."""
    of_sets = {row.set: row.verdict for row in results.rows(Set, {knot.set for knot in knots})}

    def verdict(knot: Knot) -> str:
        if knot.chromosome and knot.q_value > DISCOVERY:
            return "not_significant"
        if not knot.chromosome and knot.knot == 1:
            return of_sets[knot.set]
        if not knot.chromosome and knot.p_value > results.alpha:
            return "no_knot"
        return "covarying_knot" if knot.crossing_compensatory else "conserved_knot"

    return {knot: verdict(knot) for knot in knots}


def _top_hits(knots: Mapping[Knot, str]) -> list[Knot]:
    """The knots to draw: the significant ones first, and in a screen by q."""
    called = {knot for knot, verdict in knots.items() if verdict in _CALLED}
    ranked = sorted(knots, key=lambda x: (x not in called, x.q_value))
    return ranked[: min(max(len(called), _LEAST_HITS), _MOST_HITS)]


def _locus_cells(locus: Locus, verdict: str) -> list[object]:
    """A locus's cells, in the order of the template's headings."""
    place = locus.locus, locus.chromosome, locus.start, locus.end, locus.strand
    gene = "" if locus.gene == locus.annotated_rna else locus.gene
    sides = locus.homologs, [locus.covarying_1, locus.covarying_2]
    evidence = sides if locus.homologs else ("", "")
    return [*place, gene, locus.annotated_rna, locus.kind, *evidence, locus.q_value, verdict]


def _knot_cells(knot: Knot, verdict: str) -> list[object]:
    """A knot's cells, in the order of the template's headings."""
    figures = knot.score, knot.p_value, knot.q_value
    support = ([knot.covarying_1, knot.covarying_2], knot.power) if knot.pairs_1 else ("", "")
    changes = knot.compensatory, knot.contradicting
    return [knot.set, knot.knot, verdict, knot.type, *figures, *support, *changes]
