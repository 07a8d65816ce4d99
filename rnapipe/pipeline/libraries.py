"""Exporting each set's library for T-Coffee."""

from collections.abc import Iterable
from pathlib import Path

from rnapipe.compare.stage import Comparisons
from rnapipe.formats.atomic import whole_file
from rnapipe.formats.tcoffee import format_library
from rnapipe.model.names import Namer, plain_name
from rnapipe.pipeline.shards import InputSet, Refusal


def export_libraries(
    results: Iterable[tuple[InputSet, Comparisons | Refusal]], folder: Path
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    namer = Namer()
    for entry, comparisons in results:
        if isinstance(comparisons, Refusal):
            continue
        stem = namer.unique(plain_name(entry.name))
        for number, library in enumerate(comparisons.libraries, 1):
            suffix = f".{number}" if len(comparisons.libraries) > 1 else ""
            with whole_file(folder / f"{stem}{suffix}.tc_lib") as file:
                file.write(format_library(library))
