"""Compiling every kernel that the workflow uses, once, before the jobs fan out."""

import logging
from itertools import product

from rnapipe.analysis import analyse
from rnapipe.jit import cache_root
from rnapipe.settings import Settings
from rnapipe.simulate.family import simulate_family

log = logging.getLogger(__name__)


def compile_kernels() -> None:
    if cache_root() is None:
        log.warning("No folder is writable, so every job must compile. Set RNAPIPE_CACHE_DIR.")
        return
    log.info("Compiling kernels into %s. The first time, this takes a minute or two.", cache_root())
    # Divergent enough for the aligners to prune and branch.
    homologs = simulate_family(seed=1, length=70, depth=5, height=0.4, knot=True).homologs
    for strategy, alignment in product(("combined", "candidates"), ("redo", "keep")):
        analyse(homologs, Settings(strategy=strategy, alignment=alignment))
