"""Writing a pandas table as the workflow writes its own."""

from pathlib import Path

import pandas as pd

from rnapipe.formats.atomic import whole_file
from rnapipe.formats.table import TableWriter


def write_frame(table: pd.DataFrame, path: Path) -> None:
    with whole_file(path) as file:
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        TableWriter(file, list(table.columns)).write(cells)
