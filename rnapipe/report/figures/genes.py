"""A track of genes: the forward strand's above a line, and the other's below it."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from rnapipe.model.genes import RNA, UTR
from rnapipe.report.figures.style import INK, MUTED, ORANGE, WIDTH, label
from rnapipe.report.results import Feature

_FILLS = {RNA: ORANGE, UTR: "#EEEEEE"}
_GENE = "#CFD8DC"
_LETTER = 4.2  # points that a letter of a name takes
_TIP = 0.012  # the length of an arrow's head, as a share of the axis
_LANES = 3  # on each strand, for genes that overlap


def draw_genes(axes: Axes, genes: Sequence[Feature], named: bool) -> None:
    """Draw within the axes' present x limits. Genes that are too many to be `named` are bars."""
    low, high = axes.get_xlim()
    ends, outlines = {strand: [0] * _LANES for strand in "+-"}, []
    genes = sorted(genes, key=lambda gene: (gene.start, -gene.end))
    for gene in genes:
        free = [lane for lane, end in enumerate(ends[gene.strand]) if end < gene.start]
        lane, sign = free[0] if free and named else 0, 1 if gene.strand == "+" else -1
        ends[gene.strand][lane] = gene.end
        tail, head = (gene.start, gene.end)[::sign]
        neck = head - sign * min(_TIP * (high - low), gene.end - gene.start) * named
        near, middle, far = (sign * (lane + x) for x in (0.12, 0.55, 0.98))
        outlines.append([(tail, near), (neck, near), (head, middle), (neck, far), (tail, far)])
        left, right = max(gene.start, low), min(gene.end, high)
        room = int((right - left) / (high - low) * WIDTH * axes.get_position().width / _LETTER)
        if named and room >= min(len(gene.name), 7):
            name = label(gene.name, room)
            axes.text((left + right) / 2, middle, name, size=6, color=INK, ha="center", va="center")
    fills = [_FILLS.get(gene.kind, _GENE if named else MUTED) for gene in genes]
    axes.add_collection(PolyCollection(outlines, fc=fills, lw=0, rasterized=not named), False)
    axes.axhline(0, color=MUTED, lw=0.5)
    above, below = (max(sum(map(bool, ends[strand])), 1) for strand in "+-")
    axes.set_ylim(-below - 0.1, above + 0.1)
    axes.set_yticks([0.55, -0.55], ["+", "−"])
    axes.tick_params("y", length=0)
    axes.spines["left"].set_visible(False)
