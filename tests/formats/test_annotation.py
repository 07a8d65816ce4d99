import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from rnapipe import RnapipeError
from rnapipe.formats.annotation import read_annotation
from rnapipe.model.genes import Gene

EXPECTED = {
    "NC_1.1": [
        Gene("CDS", "orf 1ab", ((9, 30), (29, 59)), "+"),
        Gene("CDS", "p7", ((69, 90),), "-"),
    ]
}
GFF = """##gff-version 3
NC_1.1\t.\tregion\t1\t100\t.\t+\t.\tID=all
NC_1.1\t.\tCDS\t10\t30\t.\t+\t0\tID=a;gene=orf%201ab
NC_1.1\t.\tCDS\t30\t59\t.\t+\t0\tID=a;gene=orf%201ab
NC_1.1\t.\tCDS\tfifty
NC_1.1\t.\tCDS\t70\t90\t.\t-\t0\tID=b;product=p7
"""


@pytest.mark.parametrize("kind", ["genbank", "embl"])
def test_the_genes_of_a_flat_file(tmp_path, kind):
    features = [
        SeqFeature(
            SimpleLocation(9, 30, 1) + SimpleLocation(29, 59, 1),
            "CDS",
            qualifiers={"gene": "orf 1ab"},
        ),
        SeqFeature(SimpleLocation(69, 90, -1), "CDS", qualifiers={"product": "p7"}),
    ]
    record = SeqRecord(Seq("ACGT" * 25), "NC_1.1", "NC_1", features=features)
    record.annotations["molecule_type"] = "DNA"
    SeqIO.write(record, tmp_path / "genome", kind)
    assert read_annotation(tmp_path / "genome") == EXPECTED


def test_a_faulty_line_of_gff_costs_only_itself(tmp_path, caplog):
    (tmp_path / "genes").write_text(GFF)
    assert read_annotation(tmp_path / "genes") == EXPECTED and "line 5" in caplog.text


def test_another_kind_of_file_is_refused(tmp_path):
    (tmp_path / "genes").write_text("chr1\t10\t30\n")
    with pytest.raises(RnapipeError, match="line 1: expected the nine columns"):
        read_annotation(tmp_path / "genes")


def genes_in(tmp_path, *rows):
    """The genes of rows of GFF3 or GTF, each without its first two columns and its score."""
    cells = (row.split(" ", 5) for row in rows)
    text = "".join("\t".join(["chr", ".", *x[:3], ".", *x[3:]]) + "\n" for x in cells)
    (tmp_path / "genes").write_text(text)
    return read_annotation(tmp_path / "genes")["chr"]


def test_the_exons_of_gtf_are_one_gene_that_ends_at_its_stop_codon(tmp_path):
    facts = 'gene_id "g"; transcript_id "t"; gene_name "rep";'
    rows = ("CDS 1 30 + 0", "CDS 101 130 + 0", "stop_codon 131 133 + 0")
    (gene,) = genes_in(tmp_path, *(f"{row} {facts}" for row in rows))
    assert (gene.name, gene.stop_codons(), list(gene.introns())) == ("rep", [133], [(30, 100)])


def test_a_gene_counts_only_where_nothing_more_specific_is_in_it(tmp_path):
    rows = "gene 1 90 + . Name=a", "CDS 1 90 + 0 product=p", "gene 101 190 + . Name=rep"
    assert [(x.kind, x.name) for x in genes_in(tmp_path, *rows)] == [("CDS", "p"), ("gene", "rep")]


@pytest.mark.parametrize(
    "rows", [["CDS 91 110 + 0 ID=a"], ["CDS 91 100 + 0 ID=a", "CDS 1 10 + 2 ID=a"]], ids=str
)
def test_a_gene_across_the_origin_has_its_parts_in_order_and_no_intron(tmp_path, rows):
    (gene,) = genes_in(tmp_path, "region 1 100 + . ID=all;Is_circular=true", *rows)
    assert (gene.spans, list(gene.introns())) == (((90, 100), (0, 10)), [])


def test_the_genetic_code_and_riboswitches_are_read(tmp_path):
    rows = "CDS 1 90 + 0 ID=a;transl_table=4", "riboswitch 95 150 - . Note=The FMN riboswitch is"
    assert [(x.kind, x.table) for x in genes_in(tmp_path, *rows)] == [("CDS", 4), ("RNA", 1)]
    assert genes_in(tmp_path, *rows)[1].name == "FMN riboswitch"


def test_genbank_with_features_alone_and_a_name_that_has_run_into_its_length(tmp_path):
    features = "FEATURES             Location/Qualifiers\n     CDS             1..9\n"
    features += '                     /gene="rep"\n'
    locus = "LOCUS       NODE_1_cov_21.512 bp   DNA linear\n"
    (tmp_path / "joined").write_text(f"{locus}{features}ORIGIN\n        1 acgtacgtac gt\n//\n")
    (tmp_path / "bare").write_text(f"LOCUS       chr 12 bp   DNA linear\n{features}//\n")
    for file, name in (("joined", "NODE_1_cov_21.5"), ("bare", "chr")):
        assert read_annotation(tmp_path / file) == {name: [Gene("CDS", "rep", ((0, 9),), "+")]}
