"""Giving each genome its own genes, although contigs of different genomes may share a name."""

from collections.abc import Sequence
from pathlib import Path

from rnapipe.formats.annotation import genes_of, read_annotation, unmatched
from rnapipe.model.genes import Annotation
from rnapipe.stages.gather.genomes import Genome
from rnapipe.support.errors import LimitError

MAX_GENES = 3_000_000  # of all the genomes that are kept: about 700 bacteria, in 1 GB

_SHOWN = 5  # genomes whose annotation is named


class GeneAssignment:
    """Collects the genes of the genomes' records, under the names that the tables give those."""

    def __init__(self) -> None:
        self.genes, self.warnings = Annotation(), list[str]()
        self._files: dict[str, str] = {}  # by the genome

    def add(self, path: Path, genomes: Sequence[Genome], genes: Annotation | None = None) -> None:
        """A name that several genomes use means the one named like the file, or else the first."""
        genes = read_annotation(path) if genes is None else genes
        stem, taken = path.name.partition(".")[0], set[int]()
        for genome in sorted(genomes, key=lambda genome: genome.name != stem):
            for label, name, length in genome.contigs():
                own = genes_of(genes, label, name)
                if own and id(own) not in taken:
                    taken.add(id(own))
                    wrapped = (gene.wrapped(length) for gene in own)
                    self.genes[label] = [gene for gene in wrapped if gene.spans]
                    self._files[genome.name] = path.name
        if genes and not taken:
            names = dict.fromkeys(name for genome in genomes for _, name, _ in genome.contigs())
            self.warnings.append(unmatched(path, genes, names))
        if sum(map(len, self.genes.values())) > MAX_GENES:
            raise LimitError(path, f"too many genes in all genomes: the limit is {MAX_GENES:,}")

    def described(self, genomes: Sequence[Genome]) -> str:
        known = [f"{x.name} from {self._files[x.name]}" for x in genomes if x.name in self._files]
        if not known:
            return "None has an annotation."
        some = ", ".join(known[:_SHOWN]) + ", ..." * (len(known) > _SHOWN)
        return f"Genes for {len(known)} of them: {some}."
