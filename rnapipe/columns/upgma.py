"""Average linkage, for the guide tree and the phylogeny."""

from rnapipe.model.arrays import Floats


def upgma(distances: Floats) -> Floats:
    """SciPy's table of merges, from the condensed distances."""
    from scipy.cluster.hierarchy import linkage  # a quarter of a second, which most jobs can spare

    return linkage(distances, "average")
