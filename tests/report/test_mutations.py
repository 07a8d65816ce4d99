from itertools import product

import numpy as np
import pytest
import RNA
from Bio.Seq import translate

from rnapipe import KnotFolder, Molecule, Settings, read_sets
from rnapipe.formats.annotation import read_annotation
from rnapipe.formats.sample_sheet import Entry
from rnapipe.model.alphabet import reverse_complement
from rnapipe.model.structure import helices
from rnapipe.report.codons import Codon, is_synonymous, mutated
from rnapipe.report.mutations import design
from rnapipe.report.tables.experiments import MUTATIONS
from rnapipe.report.tables.per_set import tabulate
from rnapipe.stages.analysis import run_stages
from rnapipe.stages.read.sets import read_entries
from rnapipe.stages.read.stage import admitted
from tests.support import EXAMPLE

KNOT = Molecule.from_dot_bracket(
    "AAGGCGCGUACCUGAGCAACGCGCCAAAAAAAGCUCAGGAA", "..(((((((.[[[[[[[.)))))))" + ".......]]]]]]].."
)


@pytest.mark.parametrize("which", [0, 1])
def test_each_side_breaks_the_helix_and_both_restore_it_for_other_folders_too(which):
    helix, other = helices(KNOT.pairs)[:: 1 - 2 * which]
    (found,) = design(KNOT.sequence, helix, KNOT.pairs, [])
    assert found.checked and found.synonymous is None
    mutants = [
        mutated(KNOT.sequence, x) for x in ({}, found.left, found.right, found.left | found.right)
    ]
    kept = [set(KNOT.pairs) <= set(KnotFolder(x).minimum_free_energy().pairs) for x in mutants]
    assert kept == [True, False, False, True]
    for sequence, ours in zip(mutants, found.probabilities, strict=True):
        compound = RNA.fold_compound(sequence, RNA.md(noLP=1))
        for base in np.ravel(other).tolist():
            compound.hc_add_up(base + 1)
        compound.pf()
        assert np.mean([compound.bpp()[i + 1][j + 1] for i, j in helix]) == pytest.approx(
            ours, abs=0.02
        )


def test_in_a_reading_frame_it_keeps_the_protein_where_it_can_and_says_so():
    outcomes = set()
    for frame, forward, helix in product(range(3), (True, False), helices(KNOT.pairs)):
        stop = frame + (len(KNOT) - frame) // 3 * 3
        step = 1 if forward else -1
        codons = [Codon((x, x + 1, x + 2)[::step], forward) for x in range(frame, stop, 3)]
        designs = design(KNOT.sequence, helix, KNOT.pairs, codons)
        for found in designs:
            changes = {}, found.left, found.right, found.left | found.right
            genes = (mutated(KNOT.sequence, each)[frame:stop] for each in changes)
            proteins = {translate(x if forward else reverse_complement(x)) for x in genes}
            assert found.synonymous == (len(proteins) == 1)
        assert designs[-1].checked and all(each.synonymous for each in designs[:-1])
        outcomes.add(designs[0].synonymous)
    assert outcomes == {True, False}


def test_a_helix_that_does_not_form_is_not_confirmed():
    weak = Molecule.from_dot_bracket("AUAAAAGGCAUAAAAGCC", "((....[[[))....]]]")
    assert not design(weak.sequence, helices(weak.pairs)[0], weak.pairs, [])[0].checked


@pytest.mark.parametrize(
    ("sequence", "codon", "change", "expected"),
    [
        ("CUG", Codon((0, 1, 2)), {0: "U"}, True),
        ("CUG", Codon((0, 1, 2), fixed=True), {0: "U"}, False),  # a start codon
        ("AGA", Codon((0, 1, 2)), {0: "C"}, True),
        ("AGA", Codon((0, 1, 2), table=2), {0: "C"}, False),
        ("UGG", Codon((0, 1, 2), table=2), {2: "A"}, True),
        ("UAA", Codon((0, 1, 2)), {2: "G"}, False),  # stop codons differ in read-through
        ("CU", Codon((0, 1, None)), {0: "U"}, None),  # only leucine if the third is a purine
        ("CU", Codon((None, 0, 1)), {1: "G"}, True),
        ("GAAAAU", Codon((0, 4, 5)), {5: "G"}, False),  # across an intron
    ],
)
def test_a_change_is_synonymous_only_if_it_surely_keeps_the_codon(
    sequence, codon, change, expected
):
    assert is_synonymous(sequence, [codon], change, {}) is expected


@pytest.mark.parametrize("table", [1, 2])
@pytest.mark.parametrize(("strand", "phase"), [("+", 0), ("+", 1), ("+", 2), ("-", 0), ("-", 1)])
def test_the_table_counts_in_the_chosen_member_as_it_was_given_and_in_its_frame(
    tmp_path, strand, phase, table
):
    rnas = {m.name: m.sequence for m in read_sets(EXAMPLE / "simulated_knot_2.fa")[0].molecules}
    given = rnas["simulated_3"] = reverse_complement(rnas["simulated_3"])
    (tmp_path / "set.fa").write_text("".join(f">{name}\n{x}\n" for name, x in rnas.items()))
    gene = (
        f"simulated_3\t.\tCDS\t1\t{len(given)}\t.\t{strand}\t{phase}\tID=a;transl_table={table}\n"
    )
    (tmp_path / "genes.gff3").write_text(f"##gff-version 3\n{gene}")
    settings = Settings(mutate="simulated_3")
    entry = admitted(next(read_entries([Entry(tmp_path / "set.fa")])), settings)
    results = [run_stages(homologs, settings) for homologs in entry.content]
    tabulated = tabulate(entry, results, settings, read_annotation(tmp_path / "genes.gff3"))
    rows = [dict(zip(MUTATIONS, row, strict=False)) for row in tabulated.mutations]
    assert {(row["sequence"], row["strand"]) for row in rows} == {("simulated_3", "-")}
    assert len({row["helix"] for row in rows}) == 2

    def protein(changes):
        assert all(given[int(x[1:-1]) - 1] == reverse_complement(x[0]) for x in changes)
        new = mutated(given, {int(x[1:-1]) - 1: reverse_complement(x[-1]) for x in changes})
        coding = (new if strand == "+" else reverse_complement(new))[phase:]
        return translate(coding[: len(coding) // 3 * 3], table)

    for row in rows:
        left, right = row["change_5"].split(), row["change_3"].split()
        same = len({protein(changes) for changes in ([], left, right, left + right)}) == 1
        assert row["synonymous"] == same
