"""What made a result."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from rnapipe.support.parameters import DATA

FORMAT_VERSION = 1  # of the files in a folder of results

_LIBRARIES = ("ViennaRNA", "numba", "numpy", "scipy", "biopython", "pyhmmer", "snakemake")


@cache
def code_digest() -> str:
    """A digest of the package's code, fitted numbers and templates."""
    package, digest = DATA.parent, hashlib.sha256()
    for pattern in ("**/*.py", "data/model/*.json", "report/templates/*"):
        for source in sorted(package.glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


@cache
def library_versions() -> dict[str, str]:
    return {"Python": platform.python_version()} | {name: _version(name) for name in _LIBRARIES}


def _version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:  # conda's builds need not say
        return "unknown"


def installation_digest() -> str:
    """A digest of all that numba asks before it takes a kernel from its cache."""
    times = [path.stat().st_mtime_ns for path in sorted(DATA.parent.glob("**/*.py"))]
    cpu = platform.machine()
    with suppress(OSError), Path("/proc/cpuinfo").open() as info:
        cpu = next((line for line in info if line.startswith(("flags", "Features"))), cpu)
    facts = (str(DATA), code_digest(), library_versions(), times, cpu)
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]
