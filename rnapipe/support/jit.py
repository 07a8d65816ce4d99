"""The one way into numba: lazy compilation, no GIL, and a disk cache that is safe to use.

numba's own cache fails at import when no folder is writable, and misses edits to a callee in
another file. Here the kernels of a module go into a folder that is named after its source, and
that of every module of ours that it imports, directly or not.
"""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import event

from rnapipe.support.cache import cache_root
from rnapipe.support.sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def inner(function: Function) -> Function:
    """Compile a function that neither allocates nor returns an array.

    Such a function needs no reference counts, which otherwise cost more than the work itself
    when a hot loop passes named tuples of arrays around.
    """
    return _compile(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile an `inner` function into each of its callers. Python must not call it."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Tells the user why nothing seems to happen."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("rnapipe.") and not self.announced:
            self.announced, kept = True, cache_root() or "no folder, as none is writable"
            log.info("Compiling kernels, for a minute or so. Later runs find them in %s.", kept)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


@cache
def _cache_folder(source: Path) -> Path | None:
    root = cache_root()
    if root is None:
        return None
    return root / _platform() / f"{source.stem}-{source_digest(source)}"


@cache
def _platform() -> str:
    """A name for the compiler and the processor, so that unlike nodes share no file.

    numba keeps one index for all processors, and numbers its files without a lock
    (`IndexDataCacheFile.save`). Two that compile at once can then take the same number, and one
    would load the other's code.
    """
    processor = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
    facts = numba.__version__, binding.get_process_triple(), features, numba.config.ENABLE_AVX
    return f"{processor}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:12]}"


def _compile(function: Function, **options: bool) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename))
    # numba reads the setting while it decorates; other users of numba must not inherit ours.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        compiler = numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = previous
