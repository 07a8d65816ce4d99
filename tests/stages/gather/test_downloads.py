"""Genomes in the forms that NCBI, Prokka and Bakta write."""

import shutil
import tarfile
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from rnapipe import RnapipeError
from rnapipe.formats import archives
from rnapipe.formats.input_files import list_sources
from rnapipe.model.alphabet import reverse_complement
from rnapipe.stages.gather import genome_files
from rnapipe.stages.gather.sources import genome_sources
from tests.stages.gather.inputs import FORWARD, catalogue_of, fasta, read_genomes
from tests.support import mutated, random_sequence

RANDOM = np.random.default_rng(0)
ROOT = random_sequence(RANDOM, 1200)
GENOMES = {f"strain{n}": mutated(ROOT, 0.1, RANDOM) for n in (1, 2, 3)}


def gff(path, record, gene, bases=""):
    text = f"##gff-version 3\n{record}\t.\tCDS\t1\t600\t.\t+\t0\tID=a;gene={gene}\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text + f"##FASTA\n>{record}\n{bases}\n" * bool(bases))
    return path


def ncbi_datasets(folder):
    for number, (name, bases) in enumerate(GENOMES.items(), 1):
        own = folder / "ncbi_dataset" / "data" / f"GCF_00000000{number}.1"
        fasta(own / f"{own.name}_ASM{number}v1_genomic.fna", **{f"NC_{number}.1": bases})
        fasta(own / "cds_from_genomic.fna", **{f"lcl|NC_{number}.1_cds_1": bases[:600]})
        fasta(own / "protein.faa", protein="MKLFEQ" * 20)
        gff(own / "genomic.gff", f"NC_{number}.1", name)
    (own.parent / "dataset_catalog.json").write_text("{}")
    (folder / "README.md").write_text("NCBI Datasets")
    return folder


def ncbi_zip(folder):
    return folder.with_name(
        shutil.make_archive(folder, "zip", ncbi_datasets(folder)).split("/")[-1]
    )


def prokka(folder):
    for name, bases in GENOMES.items():
        for ending, own in (("fna", bases), ("fsa", bases), ("ffn", bases[:600]), ("faa", "MKLF")):
            fasta(folder / name / f"PROKKA.{ending}", contig_1=own)
        gff(folder / name / "PROKKA.gff", "contig_1", name, bases)
        (folder / name / "PROKKA.txt").write_text("organism: Genus species strain\n")
    return folder


def gff_with_sequences(folder):
    for name, bases in GENOMES.items():
        gff(folder / f"{name}.gff3", "contig_1", name, bases)
    return folder


@pytest.mark.parametrize("form", [ncbi_datasets, ncbi_zip, prokka, gff_with_sequences])
def test_each_genome_is_read_once_and_gets_its_own_genes(tmp_path, form):
    catalogue = catalogue_of(form(tmp_path / "download"))
    (group,) = catalogue.groups
    assert [catalogue.text(genome) for genome in group.genomes] == list(GENOMES.values())
    assert [catalogue.genes[genome.records[0]][0].name for genome in group.genomes] == list(GENOMES)
    assert "3 genomes" in group.understood[0] and "Genes for 3" in group.understood[0]
    assert form is gff_with_sequences or "Passed over as proteins: 3" in str(group.understood)
    assert not group.errors and not list(tmp_path.glob(".unpacked*"))


def test_a_given_annotation_goes_to_the_reference_among_contigs_of_one_name(tmp_path):
    for name, bases in GENOMES.items():
        fasta(tmp_path / "genomes" / f"{name}.fna", contig_1=bases)
    genes = gff(tmp_path / "genes.gff3", "contig_1", "rep")
    settings = replace(FORWARD, reference="strain3", annotation=str(genes))
    assert list(catalogue_of(tmp_path / "genomes", settings).genes) == ["strain3:contig_1"]


def test_an_annotation_that_fits_no_record_gives_a_warning_with_both_names(tmp_path):
    settings = replace(FORWARD, annotation=str(gff(tmp_path / "genes.gff3", "chr1", "rep")))
    (note,) = catalogue_of(fasta(tmp_path / "genomes.fa", **GENOMES), settings).groups[0].notes
    assert "no record has the name chr1" in note and "strain1" in note


def test_files_that_were_joined_without_a_newline_stay_apart(tmp_path):
    (tmp_path / "genomes.fa").write_text("".join(f">{k}\n{x}" for k, x in GENOMES.items()))
    assert [x.name for x in catalogue_of(tmp_path / "genomes.fa").groups[0].genomes] == [*GENOMES]


def test_circles_of_one_length_and_segments_are_taken_for_genomes(tmp_path):
    circles = {k: x[300 * n :] + x[: 300 * n] for n, (k, x) in enumerate(GENOMES.items())}
    short = random_sequence(RANDOM, 500)
    segments = GENOMES | {f"short{n}": mutated(short, 0.1, RANDOM) for n in range(6)}
    paths = [fasta(tmp_path / f"{n}.fa", **x) for n, x in enumerate((circles, segments, GENOMES))]
    assert [each.path for each in genome_sources(list_sources(paths), [], 1000)] == paths[:2]


def test_the_forward_strand_is_that_of_most_genomes(tmp_path):
    genomes = GENOMES | {"strain1": reverse_complement(GENOMES["strain1"])}
    readings, _ = read_genomes(fasta(tmp_path / "genomes.fa", **genomes))
    assert {each.site.rows["strain2"].strand for each in readings} == {"+"}


def test_a_record_without_its_sequence_says_what_to_download(tmp_path):
    text = "LOCUS       NC_1 1200 bp DNA linear CON\nCONTIG      join(CP1.1:1..1200)\n//\n"
    (tmp_path / "genomes.gb").write_text(text * 2)
    assert "GenBank (full)" in str(catalogue_of(tmp_path / "genomes.gb").groups[0].errors[0])


def test_a_genome_past_the_limit_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(genome_files, "MAX_BASES", 1000)
    (error,) = catalogue_of(fasta(tmp_path / "genomes.fa", **GENOMES)).groups[0].errors
    assert "'strain1' has 1,200 bases, and the limit is 1,000" in str(error)


@pytest.mark.parametrize("name", ["../out.fa", "/out.fa", "a\\..\\..\\out.fa"])
def test_no_name_leads_out_of_an_archive(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "genomes.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), ">a\nACGU\n")
    with pytest.raises(RnapipeError, match="leads out of the archive"):
        archives.unpack(tmp_path / "genomes.zip", tmp_path / "in", bool)
    assert list(tmp_path.iterdir()) == [tmp_path / "genomes.zip"]


def test_an_archive_makes_no_link_and_has_a_limit(tmp_path, monkeypatch):
    (tmp_path / "link").symlink_to(fasta(tmp_path / "a.fa", **GENOMES))
    with tarfile.open(tmp_path / "genomes.tar.gz", "w:gz") as archive:
        for name in ("link", "a.fa"):
            archive.add(tmp_path / name, name)
    archives.unpack(tmp_path / "genomes.tar.gz", tmp_path / "in", bool)
    assert [path.name for path in (tmp_path / "in").iterdir()] == ["a.fa"]
    monkeypatch.setattr(archives, "MAX_UNPACKED", 1000)
    with pytest.raises(RnapipeError, match="the limits of an archive"):
        archives.unpack(tmp_path / "genomes.tar.gz", tmp_path / "again", bool)
