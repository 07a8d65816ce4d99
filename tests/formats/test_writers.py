import io

import pytest
from Bio import AlignIO

from rnapipe.formats import tracks
from rnapipe.formats.atomic import whole_file
from rnapipe.formats.stockholm import format_stockholm
from rnapipe.formats.table import format_cell
from rnapipe.model.homologs import MultipleAlignment


def test_biopython_reads_stockholm_with_awkward_names():
    alignment = MultipleAlignment(("#1", "//", "a|b/(c)"), ("GGAC", "G-AC", "GGA-"), (0, 0, 4))
    read = AlignIO.read(
        io.StringIO(format_stockholm(alignment, "<A>a", {"ID": "x\ny"})), "stockholm"
    )
    assert tuple(str(record.seq) for record in read) == alignment.rows
    assert read.column_annotations["secondary_structure"] == "<A>a"
    assert read[2].description == "bases 5-7"


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("=1+1", "'=1+1"),
        ("@x", "'@x"),
        ("a\tb\n", "a b "),
        (-1.5, "-1.5"),
        (True, "true"),
        (None, ""),
    ],
)
def test_text_stays_text_in_a_table(cell, text):
    assert format_cell(cell) == text


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "table.tsv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(path) as file:
        file.write("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("table.tsv", "old")]


def test_gff_escapes_only_what_is_reserved_and_bed_has_no_control_characters():
    gene = "5' UTR of rep (a/b); x=1,\t2%"
    feature = tracks.Feature("chr\x1b 1|a", 0, 9, "locus1", 0.01, "+", {"gene": gene})
    cells = tracks.format_gff([feature]).splitlines()[1].split("\t")
    assert cells[0] == "chr%1B%201|a"
    assert cells[8].endswith(";gene=5' UTR of rep (a/b)%3B x%3D1%2C%092%25")
    assert tracks.format_bed([feature]).startswith("chr__1|a\t0\t9\t")
