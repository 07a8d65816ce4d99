"""Genes without an annotation, and the kinds of place."""

from dataclasses import replace

import numpy as np
import pytest
from Bio.Data.CodonTable import unambiguous_rna_by_id

from rnapipe import Settings
from rnapipe.model.alphabet import reverse_complement
from rnapipe.stages.gather import context
from rnapipe.stages.gather.context import (
    KINDS,
    GenomeContext,
    coding_mask,
    kinds_along,
    with_slippery_sites,
)
from rnapipe.stages.gather.reading_frames import noncoding_spans, predict_genes
from tests.stages.gather.inputs import catalogue_of, fasta, read_genomes
from tests.support import mutated, random_sequence

CODONS = sorted(unambiguous_rna_by_id[1].forward_table)


def gene(random, codons):
    usage = np.random.default_rng(0).dirichlet(np.full(len(CODONS), 2.0))
    return "AUG" + "".join(random.choice(CODONS, codons - 2, p=usage)) + "UAA"


def test_genes_are_found_on_both_strands_and_not_between_them():
    random, genome, true = np.random.default_rng(1), "", {"+": [], "-": []}
    for strand in "+-" * 10:
        own = gene(random, random.integers(100, 500))
        genome += random_sequence(random, 300) + (own if strand == "+" else reverse_complement(own))
        for each in "+-":
            true[each] += [False] * 300 + [each == strand] * len(own)
    (genes,) = predict_genes([genome])
    for strand in "+-":
        assert (coding_mask(genes, len(genome), strand) == true[strand]).mean() > 0.97
    spans = noncoding_spans(f"{genome}-{genome}")
    assert len(spans) == 40 and np.median(np.diff(spans)) == pytest.approx(500, abs=20)
    assert predict_genes([random_sequence(random, 5000)]) == [[]]


@pytest.mark.parametrize("turned", [False, True])
def test_each_place_of_a_virus_has_its_kind_on_either_strand(tmp_path, turned):
    random = np.random.default_rng(2)
    coding = gene(random, 600)
    bases = "UAA" * 50 + coding[:900] + "CCUUUAAAC" + coding[909:] + "CUAA" * 50
    path = fasta(tmp_path / "virus.fa", virus=reverse_complement(bases) if turned else bases)
    catalogue = catalogue_of(path)
    (genome,) = catalogue.groups[0].genomes
    row = genome.row(bases, 0, len(bases), turned)
    along = GenomeContext(catalogue, [genome]).along
    sense, other = (
        kinds_along(with_slippery_sites(along(row), [row])),
        kinds_along(along(row.turned())),
    )
    kinds = [KINDS[sense.kind_of(start, start + 20)] for start in (20, 1020, 1065, 1955, 2050)]
    assert kinds == ["noncoding", "gene", "recoding site", "recoding site", "noncoding"]
    assert other.shares()["antisense"] == 1
    relative = row._replace(text=bases.replace("UUUAAAC", "CUGAAGC"))
    assert not kinds_along(with_slippery_sites(along(row), [row, relative])).after_site[1065]


def test_in_a_large_genome_genes_are_searched_only_on_request(tmp_path, monkeypatch):
    random = np.random.default_rng(3)
    root = random_sequence(random, 3400)
    path = fasta(tmp_path / "genomes.fa", **{x: mutated(root, 0.1, random) for x in "abc"})
    rows = (f"a\t.\tCDS\t{start}\t{start + 1499}\t.\t+\t0\t.\n" for start in (1, 1901))
    (tmp_path / "genes.gff3").write_text("".join(rows))
    settings = Settings(long_span=0, reference="a", annotation=str(tmp_path / "genes.gff3"))
    monkeypatch.setattr(context, "LARGE", 3000)
    between = [each.site.reference for each in read_genomes(path, settings)[0]]
    assert {row.strand for row in between} == {"+", "-"}
    for reading in read_genomes(path, settings)[0]:  # both genes are on the forward strand
        noncoding = kinds_along(reading.site.context).shares()["noncoding"]
        assert (noncoding > 0) == (reading.site.reference.strand == "+")
    assert all(1300 < x < 2100 for row in between for x in row.positions)
    assert len(read_genomes(path, replace(settings, search_genes=True))[0]) > 5 * len(between)
