"""Which settings each stage depends on."""

from rnapipe.support.settings import Settings

REPAIRS = ("turn_strands", "drop_strangers", "cut_long_members", "cut_flanks", "merge_near_copies")
# The settings that each stage is the first to read. A change reruns that stage and the later ones.
FIRST_READ_BY = {
    "read": (
        *("min_length", "max_length", "screen_span", "strands", "reference", "regions"),
        *("maf_genomes", "long_span", "control", "probing", "probed", *REPAIRS),
        *("annotation", "homologs", "search_genes"),
    ),
    "fold": ("threshold", "d_crossing", "local_knots", "max_knot_span", "cascade", "model"),
    "align": (
        "strategy",
        "alignment",
        "representatives",
        "tuple_size",
        "max_shift",
        "method",
        "sources",
    ),
    "evidence": ("nulls",),
    "deepen": ("deepen",),
    "tables": ("alpha", "mutate"),
}


def keys_read_by(stage: str) -> list[str]:
    """The settings that a stage, or any stage before it, reads."""
    stages = list(FIRST_READ_BY)
    last = stages.index("align" if stage == "consensus" else stage)
    return [key for name in stages[: last + 1] for key in FIRST_READ_BY[name]]


def read_by(stage: str, settings: Settings) -> Settings:
    return Settings(**{key: getattr(settings, key) for key in keys_read_by(stage)})
