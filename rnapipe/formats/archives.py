"""Zip and tar archives, such as NCBI Datasets delivers."""

import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from rnapipe.formats.text import MAX_SIZE
from rnapipe.support.errors import FileError, LimitError

MAX_MEMBERS, MAX_UNPACKED = 200_000, 20_000_000_000  # files, and their bytes

_Member = tuple[str, int, Callable[[], IO[bytes] | None]]  # its name, its size, and its opener
_ENDINGS = (".zip", ".tar", ".tar.gz", ".tgz")


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_ENDINGS) and path.is_file()


def unpacked_size(path: Path) -> int:
    """An archive's size in bytes: what a zip archive declares, or a guess for any other."""
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return min(sum(member.file_size for member in archive.infolist()), MAX_UNPACKED)
    return 4 * path.stat().st_size


def unpack(path: Path, folder: Path, wanted: Callable[[str], bool]) -> None:
    """Write the archive's plain files into an empty folder; those not `wanted` are left empty.

    No link is made, and no name can lead out of the folder. Neither library reads past the size
    that a member declares.
    """
    total = 0
    try:
        for count, (name, size, opened) in enumerate(_members(path), 1):
            parts = PurePosixPath(name.replace("\\", "/")).parts
            if ".." in parts or name.startswith(("/", "\\")):
                raise FileError(path, f"the name {name!r} leads out of the archive")
            total += size * wanted(name)
            if count > MAX_MEMBERS or total > MAX_UNPACKED:
                limits = f"{MAX_MEMBERS:,} files and {MAX_UNPACKED:,} bytes"
                raise LimitError(path, f"too large: the limits of an archive are {limits}")
            if wanted(name) and size > MAX_SIZE:
                raise LimitError(path, f"{name} is too large: the limit is {MAX_SIZE:,} bytes")
            target = folder.joinpath(*parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("wb") as file:
                if wanted(name) and (member := opened()):
                    shutil.copyfileobj(member, file)
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError) as error:
        raise FileError(path, f"this archive cannot be read ({error}): download it again") from None
    except (FileExistsError, NotADirectoryError, IsADirectoryError):
        raise FileError(path, "this archive has a file and a folder of one name") from None


def _members(path: Path) -> Iterator[_Member]:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            for info in (each for each in zipped.infolist() if not each.is_dir()):
                yield info.filename, info.file_size, partial(zipped.open, info)
    else:
        with tarfile.open(path, "r|*") as tarred:
            for member in (each for each in tarred if each.isfile()):
                yield member.name, member.size, partial(tarred.extractfile, member)
