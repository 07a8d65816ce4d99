"""Which of the package's source files a module depends on. This must not load numba."""

import hashlib
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

_IMPORT = re.compile(r"^from rnapipe\.([\w.]+) import (.*)", re.MULTILINE)


def source_digest(source: Path, without: Collection[Path] = ()) -> str:
    """A digest of a file and all that it imports, directly or not, but not by way of `without`."""
    seen, waiting = {source}, [source]
    while waiting:
        found = _read(waiting.pop())[1].difference(seen, without)
        seen, waiting = seen | found, [*waiting, *found]
    return hashlib.sha256(b"".join(_read(each)[0] for each in sorted(seen))).hexdigest()[:16]


@cache
def _read(source: Path) -> tuple[bytes, set[Path]]:
    """A file's text, and the files of the package that it imports."""
    text = source.read_bytes()
    names = (
        name.split(".")
        for module, imported in _IMPORT.findall(text.decode())
        for name in (module, *(f"{module}.{word}" for word in re.findall(r"\b[a-z]\w*", imported)))
    )
    files = (PACKAGE.joinpath(*parts).with_suffix(".py") for parts in names)
    return text, {file for file in files if file.is_file()}
