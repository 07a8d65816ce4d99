"""One set in the formats of other programs, with the flaws that they let through."""

import gzip
import os
import resource
import subprocess
import sys
from io import StringIO

import pytest
from Bio import AlignIO, SeqIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from rnapipe import RnapipeError, Settings, read_sets
from rnapipe.formats import text as text_files
from rnapipe.formats.sample_sheet import Entry
from rnapipe.jobs.shards import read_shards
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.model.names import Namer
from rnapipe.stages.read.entries import Refusal
from rnapipe.stages.read.molecules import read_molecules
from rnapipe.stages.read.sets import read_entries
from tests.support import EXAMPLE, rnapipe

ROWS = simulate_family(2, 110, 4).homologs.alignment.rows
NAMES = ("a", "b.1", "c-d", "seq4")
WIDTH = len(ROWS[0])
NAMED = list(zip(NAMES, ROWS, strict=True))
DOTTED = [NAMED[0]] + [
    (name, "".join("." if x == y != "-" else x for x, y in zip(row, ROWS[0], strict=True)))
    for name, row in NAMED[1:]
]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "saved").write_text(text)
        (reading,) = read_entries([Entry(tmp_path / "saved")], Settings())
        if isinstance(reading.content, RnapipeError):
            raise reading.content
        return reading.content, "; ".join(reading.notes)

    return read


def by_biopython(kind):
    handle, annotations = StringIO(), {"molecule_type": "DNA"}
    rows = ((n, row.replace("-", "") if kind in ("gb", "embl") else row) for n, row in NAMED)
    records = [SeqRecord(Seq(row.replace("U", "T")), n, annotations=annotations) for n, row in rows]
    if kind in ("gb", "embl"):
        SeqIO.write(records, handle, kind)
    else:
        AlignIO.write(MultipleSeqAlignment(records), handle, kind)
    return handle.getvalue()


def fasta(rows, wrap=999):
    return "".join(
        f">{name}\n" + "".join(f"{row[at : at + wrap]}\n" for at in range(0, len(row), wrap))
        for name, row in rows
    )


def lines(rows, start=0, stop=None):
    return "".join(f"{name}  {row[start:stop]}\n" for name, row in rows)


def nexus(rows, options):
    return (
        f"#NEXUS\n[a comment]\nBegin DATA;\n Dimensions ntax=4 nchar={WIDTH};\n Format {options};\n"
        f"Matrix\n{lines(rows)};\nEnd;\nbegin trees;\n tree t = [&U] (1,(2,;\nend;\n"
    )


def msf(gap):
    names = "".join(f" Name: {name} oo Len: {WIDTH} Check: 1 Weight: 1.0\n" for name in NAMES)
    rows = [(name, row.replace("-", gap)) for name, row in NAMED]
    header = f" x.msf MSF: {WIDTH} Type: N January 1, 2020 Check: 5 ..\n\n{names}\n//\n"
    return f"{header}   1   60\n{lines(rows, 0, 60)}\n{lines(rows, 60)}"


FORMS = {
    **{kind: by_biopython(kind) for kind in ("phylip", "phylip-relaxed", "phylip-sequential")},
    **{kind: by_biopython(kind) for kind in ("nexus", "gb", "embl")},
    "phylip wrapped": f"4 {WIDTH}\n" + "".join(f"{n} {r[:50]}\n{r[50:]}\n" for n, r in NAMED),
    "phylip dots": f"4 {WIDTH} I\n{lines(DOTTED)}",
    "nexus with U as DNA": nexus(NAMED, "datatype=dna gap=- missing=?"),
    "nexus dots": nexus(DOTTED, "datatype=rna gap=- matchchar=."),
    **{f"msf {gap}": msf(gap) for gap in ".~-"},
    "gb from an editor": by_biopython("gb").replace("DNA   ", "ds-DNA circular"),
    **{f"fasta dots {wrap}": fasta(DOTTED, wrap) for wrap in (999, 3)},
    "fasta dots as gaps": fasta([NAMED[0], *((n, r.replace("-", ".")) for n, r in NAMED[1:])]),
    "clustal dots": f"CLUSTAL\n\n{lines(DOTTED)}",
    "locarna clustal": f"CLUSTAL\n\n{lines(NAMED)}#A1  {'A' * WIDTH}\n#S  {'x' * WIDTH}\n",
    "locarna fasta": "".join(
        f">{n}\n{r}\n{'x' * WIDTH} #S\n{'A' * WIDTH} #1\n{'1' * WIDTH} #2\n" for n, r in NAMED
    ),
    "comments": f"# by hand\n# STOCKHOLM 1.0\n{lines(NAMED)}// end\n# CPU time: 0.01u\n[ok]\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_set(read, form):
    homologs, notes = read(FORMS[form])
    assert [(m.name, m.sequence, m.pairs) for m in homologs.molecules] == [
        (name, row.replace("-", ""), ()) for name, row in NAMED
    ]
    assert form.startswith(("gb", "embl")) or homologs.alignment.rows == ROWS
    assert "a dot was read as that base" in notes or not notes


@pytest.mark.parametrize("form", ["phylip", "nexus", "msf .", "gb", "embl"])
def test_a_file_that_is_cut_off_never_passes_in_silence(read, form):
    for cut in range(15, len(FORMS[form]) - 30, 23):
        try:
            homologs, notes = read(FORMS[form][:cut])
        except RnapipeError as error:
            assert "saved" in str(error)
        else:
            assert notes or homologs.molecules[-1].sequence in [r.replace("-", "") for r in ROWS]


@pytest.mark.parametrize("letter", ["?", "X", "I", "P", "Ψ", "7", "[m6A]", "*"])
@pytest.mark.parametrize("form", ["fasta", "stockholm", "nexus", "phylip"])
def test_an_odd_letter_costs_one_base(read, letter, form):
    if len(letter) > 1 and form in ("nexus", "phylip"):
        letter = "Z"  # brackets are comments there, or count as columns
    rows = [("a", ROWS[0][:5] + letter + ROWS[0][6:]), *NAMED[1:]]
    texts = {
        "fasta": fasta(rows),
        "stockholm": f"# STOCKHOLM 1.0\n{lines(rows)}//\n",
        "nexus": nexus(rows, "datatype=rna"),
        "phylip": f"4 {WIDTH}\n{lines(rows)}",
    }
    homologs, notes = read(texts[form])
    assert homologs.alignment.rows == (ROWS[0][:5] + "N" + ROWS[0][6:], *ROWS[1:])
    assert f"in sequence 'a', {letter!r} at position 6 is not a nucleotide" in notes


PROTEIN = "MSDNGPQNQRNAPRITFGGPSDSTGSNQNGERSGARSKQRRPQGLPNNTASWFTALTQHGKEDLKF"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (fasta([*NAMED, ("p", PROTEIN)]), "is not a nucleotide, like"),
        (fasta(NAMED) + "((.)\n", "line 9: in the structure of 'seq4', 4 symbols"),
        (f"# STOCKHOLM 1.0\n{lines(NAMED)}#=GR a SS ({'.' * (WIDTH - 1)}\n//", "never closed"),
        (f"# STOCKHOLM 1.0\n{lines(NAMED)}#=GR z SS ...\n//", "'z', which has no row"),
        (f"# STOCKHOLM 1.0\nshort ACGU\n{lines(NAMED)}//", "line 2: the alignment is ragged"),
        (f"CLUSTAL\n\n{lines(NAMED)}stray\n", "line 7: expected a name and then a row"),
        (FORMS["gb"] + "LOCUS       z 9 bp\nCONTIG      join(x:1..9)\n//\n", "has no sequence"),
    ],
    ids=range(7),
)
def test_a_flawed_line_or_row_costs_only_itself(read, text, note):
    homologs, notes = read(text)
    assert [(m.name, m.pairs) for m in homologs.molecules] == [(name, ()) for name in NAMES]
    assert note in notes


def test_protein_is_refused(read):
    with pytest.raises(RnapipeError, match=r"line 2: .* is this protein\?"):
        read(fasta([("p", PROTEIN), ("q", PROTEIN[::-1])]))


def ct(header, further=""):
    partners = (9, 8, 0, 0, 0, 0, 0, 2, 1)
    rows = enumerate(zip("GGAAAAACC", partners, strict=True), 1)
    return header + "".join(
        f"\n{i}\t{x}\t{i - 1}\t{i + 1}\t{j}\t{i}{further}" for i, (x, j) in rows
    )


RNAFOLD = """>rna
GGAAAAACC
((.....)) ( -1.20)
{(.,,..)} [ -1.50]
......... {  0.00 d=1.10}
((.....)) { -1.20 MEA=7.5}
 frequency of mfe structure in ensemble 0.6; ensemble diversity 1.3
"""


@pytest.mark.parametrize(
    "text",
    [
        ct("9\tdG = -1.2\t[initially -1.0] rna", "\t0\t0"),
        ct("    9  ENERGY = -1.2  rna of mine"),
        ct("9 rna"),
        ct("Filename: rna.ct\nOrganism: E. coli\nAccession Number: 1\nCitation at x\n9 dG = 0.0"),
        RNAFOLD,
        RNAFOLD.replace("\n((.....)) (", "\n((.....)) #FS\n((.xxx.)) #S\n......... ("),
        ">rna\nGGAAAAACC  -1.20   1.00\n((.....))  -1.20\n(.......)  -0.20\n",
    ],
    ids=["mfold", "RNAstructure", "bare", "CRW", "RNAfold -p", "LocARNA", "RNAsubopt"],
)
def test_structures_come_with_their_names(tmp_path, text):
    (tmp_path / "saved").write_text(f"{text}\n" * 2)
    first, second = (given.molecule for given in read_molecules(tmp_path / "saved", Namer()))
    assert (first.name, first.sequence, first.to_dot_bracket()) == ("rna", "GGAAAAACC", "((.....))")
    assert (second.sequence, second.pairs) == (first.sequence, first.pairs)


@pytest.mark.parametrize(
    "sheet",
    [
        "sample\tfile\nmine\tx.fa\n",
        '"","sample","file"\n"1","mine","x.fa"\n',
        '"sample" "file"\n"1" "mine" "x.fa"\n',
        "sample\tfile\n1\tmine\tx.fa\n",
        "sample file\n1 mine x.fa\n",
        '"file"\n"mine" "x.fa"\n',
    ],
)
def test_sheets_as_r_writes_them(tmp_path, sheet):
    (tmp_path / "x.fa").write_text(fasta(NAMED))
    (tmp_path / "sheet").write_text(sheet)
    assert [homologs.name for homologs in read_sets(tmp_path / "sheet")] == ["mine"]


def test_a_line_that_comes_in_pieces_is_read_whole(read, monkeypatch):
    expected = [read(FORMS[form]) for form in ("comments", "fasta dots 999")]
    monkeypatch.setattr(text_files, "_PIECE", 17)
    assert [read(FORMS[form]) for form in ("comments", "fasta dots 999")] == expected


def test_stockholm_ids_stay_distinct(tmp_path):
    sheet = "set,path\n" + "".join(f"{name},{EXAMPLE / 'Ciona.fa'}\n" for name in ("a b", "a_b"))
    (tmp_path / "sheet").write_text(sheet)
    (tmp_path / "both.sto").write_text(rnapipe("msa", tmp_path / "sheet"))
    assert [each.name for each in read_sets(tmp_path / "both.sto")] == ["a_b", "a_b_2"]
    assert (tmp_path / "both.sto").read_text().count("#=GF ID a_b\n") == 1


BOMBS = {  # a start, what is repeated, how many million times, and the cause
    "fasta": ("", ">a\nACGU\n", 4, "too many sequences"),
    "stockholm": ("# STOCKHOLM 1.0\n", "a ACGU\n", 1, "too many sequences"),
    "clustal": ("CLUSTAL\n", "a ACGU\n", 4, "too many sequences"),
    "maf": ("##maf\na\n", "s a.1 0 1 + 1 A\n", 1, "too many sequences"),
    "ct": ("", "1 x\n1 A 0 0 0 1\n", 4, "too many sequences"),
    "phylip": ("4000000 4\n", "a ACGU\n", 1, "too many sequences"),
    "nexus": ("#NEXUS\n", "a ACGU\n", 4, "too large"),
    "line": (">a\nACGU\n>b\n", "ACGU" * 25, 3, "too large"),
}


@pytest.mark.slow
def test_every_limit_acts_while_reading_and_costs_only_that_set(tmp_path):
    (tmp_path / "in").mkdir()
    for name, (start, unit, millions, _) in BOMBS.items():
        parts = gzip.compress(start.encode()), gzip.compress(unit.encode() * 100_000)
        (tmp_path / "in" / f"{name}.gz").write_bytes(parts[0] + parts[1] * 10 * millions)
    (tmp_path / "in" / "z.fa").write_text(fasta(NAMED))
    read = ["read", "--settings", "{}", "--shards", "1", "--outdir", ".", "shard", "in"]
    subprocess.run(
        [sys.executable, "-m", "rnapipe.jobs", *read],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (450_000_000,) * 2),
        check=True,
    )
    found = {entry.name: entry.content for entry in read_shards([tmp_path / "shard"])}
    assert not isinstance(found.pop("z"), Refusal) and set(found) == set(BOMBS)
    assert all(BOMBS[name][3] in refusal.message for name, refusal in found.items())


@pytest.mark.parametrize(
    "text", ["BLASTN 2.14.0+\n\nQuery= a\n", "q\ts\t98.0\t99\t2\t0\t1\t99\t5\t103\t1e-30\t180\n"]
)
def test_a_blast_report_says_what_to_download(tmp_path, text):
    (tmp_path / "hits").write_text(text)
    with pytest.raises(RnapipeError, match=r"BLAST report.*FASTA \(aligned sequences\)"):
        read_sets(tmp_path / "hits")
