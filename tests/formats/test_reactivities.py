import gzip
import math

import pytest

from rnapipe import RnapipeError
from rnapipe.formats.reactivities import read_profile

VALUES = [0.5, math.nan, 0.0, 2.25]
PROFILE = "Nucleotide\tSequence\tHQ_profile\tNorm_profile\n"
XML = """<?xml version="1.0" encoding="UTF-8"?>
<data combined="FALSE" reactive="AC" scoring="Zubradt" tool="rf-norm">
\t<transcript id="x" length="4">
\t\t<sequence>\n\t\t\tAT\n\t\t\tCA\n\t\t</sequence>
\t\t<reactivity>\n\t\t\t0.500,NaN,\n\t\t\t0.000,2.250\n\t\t</reactivity>
\t</transcript>
</data>
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "data").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_profile(tmp_path / "data")

    return read


@pytest.mark.parametrize(
    ("text", "bases"),
    [
        ("1 0.5\n2 -999\n3 -0.1\n4 2.25\n", ""),
        ("# a remark\r\n  1\t0.5\r\n3\t0\r\n4\t2.25", ""),
        ("position;reactivity\n1;0,5\n2;NA\n3;0\n4;2,25\n", ""),
        (gzip.compress(b"1.0,0.5\n2E+00,nan\n3,0\n4,2.25\n"), ""),
        ("1\t0.5\t0.1\tA\n2\t-999\t0\tT\n3\t0\t0.1\tC\n4\t2.25\t0.3\tA\n", "AUCA"),
        (f"{PROFILE}1\tA\t9\t0.5\n2\tu\tnan\tnan\n3\tC\t9\t0\n4\tA\t9\t2.25\n", "AUCA"),
        (XML, "AUCA"),
        (XML.encode("utf-16"), "AUCA"),
    ],
    ids=range(8),
)
def test_every_format_gives_the_same_values(read, text, bases):
    profile = read(text)
    assert profile.values.tolist() == pytest.approx(VALUES, nan_ok=True) and profile.bases == bases


def test_raw_rates_are_normalised_past_their_outliers(read):
    rates = [5.0] * 2 + [0.02] * 9 + [0.005] * 89
    rows = "".join(f"{n}\tA\t{rate}\n" for n, rate in enumerate(rates, 1))
    assert read(f"Nucleotide\tSequence\tHQ_profile\n{rows}").values[[2, 50]] == pytest.approx(
        [1, 0.25]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there are no reactivities"),
        ("1 -999\n2 -999\n", "there are no reactivities"),
        (">a\nACGU\n", "line 1: expected position and reactivity"),
        ("1 0.5\n1 0.7\n", "line 2: expected a position above 1, not '1'"),
        ("0 0.5\n", "line 1: expected a position above 0"),
        ("99999999999 0.5\n", "line 1: expected a position"),
        ("1 0.5\n2 high\n", "line 2: the reactivity 'high' is not a number"),
        (f"{PROFILE}1\tA\t9\t0.5\n2\tU\n", "line 3: 2 cells under 4 headings"),
        (XML.replace("0.500,", ""), "4 bases, and 3 reactivities"),
        (XML[:-9], "this is not XML"),
        ("<!DOCTYPE data [<!ENTITY a 'b'>]><data/>", "no DOCTYPE"),
    ],
    ids=range(11),
)
def test_a_faulty_file_is_refused_with_the_place_and_the_cause(read, text, message):
    with pytest.raises(RnapipeError, match=f"data.*{message}"):
        read(text)


def test_a_table_may_have_its_positions_in_any_column_and_empty_rows(tmp_path):
    (tmp_path / "data.csv").write_text("Reactivity,Position\n0.5,1\n,\n1,2\n,\n")
    assert read_profile(tmp_path / "data.csv").values.tolist() == [0.5, 1]
