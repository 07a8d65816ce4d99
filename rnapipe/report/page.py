"""Writing report.html, and its figures as files."""

from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from rnapipe.figures.style import render
from rnapipe.formats.atomic import whole_file
from rnapipe.model.names import plain_name
from rnapipe.report.hits import MOST_ROWS, Genome, Hit, load_hits
from rnapipe.report.results import Knot, Locus, Results, Set

_MOST_HITS = 12
_LEAST_HITS = 3  # shown even if they are not significant
_MOST_PROBLEMS = 1000


class Card(NamedTuple):
    hit: Hit
    verdict: str
    image: str


def write_report(folder: Path, page: Path, figures: Path) -> None:
    results = Results(folder)
    figures.mkdir(parents=True, exist_ok=True)

    def image(draw: Callable[[], Figure], name: str) -> str:
        """Saves it too. Within an <img>, nothing in a figure can act on the page."""
        svg = render(draw, "svg")
        with whole_file(figures / f"{name}.svg", binary=True) as file:
            file.write(svg)
        return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"

    knots = list(islice(results.rows(Knot), MOST_ROWS))
    verdicts = {row.set: row.verdict for row in results.rows(Set, {knot.set for knot in knots})}

    def verdict(knot: Knot) -> str:
        if knot.p_value <= results.alpha:
            return "covarying_knot" if knot.crossing_compensatory else "conserved_knot"
        return verdicts[knot.set] if knot.knot == 1 else "no_knot"

    cards = [
        Card(
            hit,
            verdict(hit.knot),
            image(hit.figure, f"{n:02d}_{plain_name(hit.knot.locus or hit.knot.set)}"),
        )
        for n, hit in enumerate(load_hits(results, _top_hits(knots, results.alpha)), 1)
    ]
    genome, numbers = Genome.of(results), {card.hit.knot: n for n, card in enumerate(cards, 1)}
    problems = (row for row in results.rows(Set) if row.status != "ok")
    values: dict[str, Any] = {
        "record": results.record,
        "alpha": results.alpha,
        "counts": Counter(key for row in results.rows(Set) for key in (row.status, row.verdict)),
        "knots": sum(1 for _ in results.rows(Knot)),
        "discoveries": sum(k.knot == 1 and k.q_value <= results.alpha for k in results.rows(Knot)),
        "loci": sum(1 for _ in results.rows(Locus)),
        "genome": genome and image(genome.figure, "genome"),
        "table": [_table_row(knot, verdict(knot), numbers.get(knot, 0)) for knot in knots],
        "cards": cards,
        "problems": list(islice(problems, _MOST_PROBLEMS)),
    }
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    with whole_file(page) as file:
        file.write(templates.get_template("report.html").render(values))


def _top_hits(knots: Sequence[Knot], alpha: float) -> list[Knot]:
    """One for each locus."""
    chosen: dict[str | Knot, Knot] = {}
    for knot in knots:
        if len(chosen) >= (_MOST_HITS if knot.p_value <= alpha else _LEAST_HITS):
            break
        chosen.setdefault(knot.locus or knot, knot)
    return list(chosen.values())


def _table_row(knot: Knot, verdict: str, card: int) -> list[object]:
    """The card's number, and then the cells in the order of the template's headings."""
    where = (knot.locus, knot.start, knot.end)
    figures = (knot.score, knot.p_value, knot.q_value)
    changes = (knot.compensatory, knot.consistent, knot.contradicting)
    return [card, knot.set, knot.knot, *where, verdict, knot.type, *figures, *changes]
