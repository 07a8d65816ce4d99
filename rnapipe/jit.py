"""The one way into numba: lazy compilation, no GIL, and a disk cache that is safe to use.

numba's own cache fails at import when no folder is writable, and misses edits to a callee in
another file. Here the kernels of a subpackage share a folder that is named after all the
sources they can see, so a kernel may use its own subpackage, those around it and
`rnapipe.model`, and no more.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent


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


@cache
def cache_root() -> Path | None:
    """The first usable folder for compiled kernels, or None if there is none."""
    chosen = os.environ.get("RNAPIPE_CACHE_DIR")
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    if chosen and _is_writable(Path(chosen)):
        return Path(chosen).absolute()
    for folder in (
        Path(user_cache, "rnapipe"),
        Path(tempfile.gettempdir(), f"rnapipe-{os.getuid()}"),
    ):
        # The cache holds code, so a folder that someone else made under our name is not trusted.
        if folder.is_absolute() and _is_writable(folder) and folder.stat().st_uid == os.getuid():
            return folder
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _cache_folder(subpackage: Path) -> Path | None:
    root = cache_root()
    if root is None:
        return None
    digest = hashlib.sha256(numba.__version__.encode())
    visible = [
        _PACKAGE / "model",
        subpackage,
        *(p for p in subpackage.parents if _PACKAGE in p.parents),
    ]
    for source in sorted([Path(__file__), *(s for folder in visible for s in folder.glob("*.py"))]):
        digest.update(source.read_bytes())
    return root / f"{subpackage.name}-{digest.hexdigest()[:16]}"


def _compile(function: Function, **options: bool) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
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
