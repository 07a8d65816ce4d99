"""The choices of `rnapipe.align`, apart so that the command line can list them without numba."""

METHODS = ("auto", "fpt", "jiang")
MODES = ("global", "semi-global")
DEFAULT_BUDGET = 300_000_000
