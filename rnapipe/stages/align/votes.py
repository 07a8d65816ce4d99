"""What the pairwise alignments add to the library."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import groupby

from rnapipe.model.library import CUTOFF, Weights
from rnapipe.model.sparse import sparsify
from rnapipe.stages.align.comparisons import (
    Comparison,
    Part,
    compare,
    compare_in_band,
    knot_part,
    whole_part,
)
from rnapipe.stages.align.knot_tuples import Candidate, matched_knots
from rnapipe.stages.align.match_probabilities import default_model
from rnapipe.stages.fold.folding import Folding
from rnapipe.support.parallel import shared_out
from rnapipe.support.settings import Settings


def align_pairs(
    matches: Weights, foldings: Sequence[Folding], settings: Settings
) -> list[Comparison]:
    """Align each link's thresholded structures, and its best two local knots that lie together."""
    sources, tasks = settings.sources.split(","), []
    # The same few parts serve in most of a sequence's links.
    whole, knot = cache(partial(whole_part, foldings)), cache(partial(knot_part, foldings))
    for (a, b), probabilities in matches.items():
        if "structures" in sources:
            tasks.append(("structure", whole(a), whole(b)))
        if "knots" in sources:
            knots = matched_knots(
                foldings[a].knots, foldings[b].knots, probabilities, settings.max_shift
            )
            for p, q in knots[:1]:
                tasks.append(("knot", knot(Candidate(a, p)), knot(Candidate(b, q))))

    def align(task: tuple[str, Part, Part]) -> Comparison:
        source, a, b = task
        if settings.method == "auto":
            return compare_in_band(source, a, b, matches[a.sequence, b.sequence])
        return compare(source, a, b, settings.method)

    return shared_out(align, tasks)


def add_votes(
    matches: Weights, pairwise: Sequence[Comparison], probabilities: bool = True
) -> Weights:
    """The weighted mean of the match probabilities and the matches of the pairwise alignments."""
    model = default_model()
    votes = {"structure": model.structure_votes, "knot": model.knot_votes}
    by_link = {link: list(each) for link, each in groupby(pairwise, key=lambda each: each.link)}
    weights = {}
    for link, sparse in matches.items():
        total = sparse.dense() * probabilities
        for comparison in by_link.get(link, ()):
            total[*comparison.matches.T] += votes[comparison.source]
        total /= probabilities + model.structure_votes + model.knot_votes
        weights[link] = sparsify(total, CUTOFF)
    return weights
