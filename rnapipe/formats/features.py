"""What GFF3, GTF, GenBank and EMBL have in common: the kinds of feature, and their qualifiers."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from rnapipe.model.genes import CODING, RNA, UNSPECIFIED, UTR, Gene, Span
from rnapipe.support.errors import FileError, LimitError

MAX_FEATURES = 500_000  # lines or features of one file that are kept; a fungus has 100,000

_UTRS = {"5'utr": "5' UTR", "five_prime_utr": "5' UTR", "5utr": "5' UTR"}
_UTRS |= {"3'utr": "3' UTR", "three_prime_utr": "3' UTR", "3utr": "3' UTR"}
_RNAS = {
    *("rrna", "trna", "tmrna", "ncrna", "misc_rna", "rnase_p_rna", "srp_rna", "snrna", "snorna"),
    *("antisense_rna", "riboswitch", "ribozyme", "hammerhead_ribozyme", "group_i_intron"),
    *("group_ii_intron", "autocatalytically_spliced_intron", "internal_ribosome_entry_site"),
    *("stem_loop", "pseudoknot", "misc_structure"),
}
# These are RNAs if they come from Rfam: T-boxes, leaders, and Bakta's riboswitches.
_IF_FROM_RFAM = {
    *("binding_site", "misc_binding", "sequence_feature", "misc_feature"),
    *("regulatory", "regulatory_region"),
}
_RNA_WORDS = re.compile(r"RFAM:|riboswitch|frameshift|pseudoknot", re.IGNORECASE)
# RefSeq names a riboswitch only in a sentence about it.
_SUBJECT = re.compile(r"^(?:The )?([^;]*?riboswitch|[^;]*)")
_NAMED_BY = ("gene", "gene_name", "product", "Name", "locus_tag", "gene_id")
_RECODED = re.compile(r"pos:(?:complement\()?(\d+)\.\.(\d+)")
_TABLES = {*range(1, 7), *range(9, 17), *range(21, 34)}  # NCBI's genetic codes


def kind_of(feature_type: str, facts: Mapping[str, str]) -> str | None:
    """The kind of gene that a feature is, or None if it says nothing of a knot's place."""
    name = feature_type.lower()
    if name in _IF_FROM_RFAM:
        return RNA if any(map(_RNA_WORDS.search, facts.values())) else None
    kinds = {"cds": CODING, "gene": UNSPECIFIED, "pseudogene": UNSPECIFIED}
    return RNA if name in _RNAS else UTR if name in _UTRS else kinds.get(name)


def name_in(facts: Mapping[str, str]) -> str:
    return next((facts[key] for key in _NAMED_BY if facts.get(key)), "")


def gene_of(
    feature_type: str, facts: Mapping[str, str], spans: Sequence[Span], strand: str
) -> Gene:
    """The gene of a feature of a known kind. Raises ValueError for an unknown genetic code."""
    kind, note = kind_of(feature_type, facts), facts.get("Note") or facts.get("note", "")
    assert kind
    name = _UTRS.get(feature_type.lower()) or name_in(facts)
    name = name or (_SUBJECT.findall(note)[0] if kind == RNA else facts.get("ID")) or feature_type
    table = facts.get("transl_table", "1")
    if not table.isdecimal() or int(table) not in _TABLES:
        raise ValueError(f"there is no genetic code {table!r} (transl_table)")
    recoded = [(int(a) - 1, int(b)) for a, b in _RECODED.findall(facts.get("transl_except", ""))]
    phase = {"2": 1, "3": 2}.get(facts.get("codon_start", ""), 0)
    return Gene(kind, name, tuple(spans), strand, phase, int(table), tuple(recoded))


def check_count(count: int, path: Path, line: int) -> None:
    if count > MAX_FEATURES:
        raise LimitError(path, f"too many features: the limit is {MAX_FEATURES:,}", line)


def faulty(path: Path, error: ValueError, line: int) -> FileError:
    return error if isinstance(error, FileError) else FileError(path, str(error), line)
