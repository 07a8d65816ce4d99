"""The genomes of the benchmark, from NCBI by accession."""

import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from rnapipe.formats.atomic import whole_file
from rnapipe.formats.table import read_table
from rnapipe.lab.rfam.download import download
from rnapipe.support.errors import RnapipeError
from rnapipe.support.parameters import DATA

EFETCH = "https://eutils.ncbi.nlm.nih.gov/entrez/eutils/efetch.fcgi"
_PAUSE = 0.34  # seconds; NCBI allows three requests a second
# For each format: efetch's name for it, the ending of a file, and how a record starts.
_FORMATS = {"fasta": ("fasta", "fa", b">"), "genbank": ("gbwithparts", "gb", b"LOCUS")}


class Group(NamedTuple):
    """Genomes that are screened together."""

    name: str
    format: str
    in_one_file: bool
    accessions: list[str]


def benchmark_groups() -> dict[str, Group]:
    return {
        row["group"]: Group(
            row["group"], row["format"], row["genomes_are"] == "records", row["accessions"].split()
        )
        for _, row in read_table(DATA / "benchmark" / "genomes.tsv")
    }


def fetched(group: Group, folder: Path, url: str = EFETCH) -> Path:
    """The group's file or folder within `folder`. Only what is not there yet is downloaded."""
    kind, ending, start = _FORMATS[group.format]
    for there in (*folder.glob(f"{group.name}.*"), folder / group.name):
        if there.exists():
            return there
    parts = folder / f".{group.name}"  # until it is whole
    files = {x: parts / f"{n:02d}_{x}.{ending}" for n, x in enumerate(group.accessions, 1)}
    for accession, file in files.items():
        if not file.exists():
            query = urlencode(
                {"db": "nuccore", "id": accession, "rettype": kind, "retmode": "text"}
            )
            download(f"{url}?{query}", file, "Try again, which goes on from here")
            time.sleep(_PAUSE)
        if not file.read_bytes().startswith(start):  # an error can come with the status 200
            file.unlink()
            raise RnapipeError(f"{url} has no {group.format} record for {accession}")
    if not group.in_one_file:
        return parts.rename(folder / group.name)
    with whole_file(folder / f"{group.name}.{ending}", binary=True) as joined:
        joined.writelines(file.read_bytes() for file in files.values())
    return folder / f"{group.name}.{ending}"
