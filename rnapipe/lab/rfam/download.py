"""Fetching public data."""

import shutil
from http.client import HTTPException
from pathlib import Path
from urllib.error import URLError
from urllib.request import urlopen

from rnapipe.formats.atomic import whole_file
from rnapipe.support.errors import RnapipeError

_TIMEOUT = 60  # seconds of silence
_FOR_SEEDS = "Download it by hand, and give its path as rfam_seeds"


def download(url: str, path: Path, advice: str = _FOR_SEEDS) -> None:
    try:
        with urlopen(url, timeout=_TIMEOUT) as response, whole_file(path, binary=True) as file:
            shutil.copyfileobj(response, file)
            # A connection that closes early ends the copy without an error.
            if response.length:
                raise HTTPException(f"it ended {response.length} bytes early")
    except (URLError, HTTPException, ConnectionError, TimeoutError) as error:
        raise RnapipeError(f"cannot download {url}: {error}. {advice}.") from None
