"""Write the simulated sets, reactivities and genomes of the bundled example."""

from pathlib import Path

import click
import numpy as np
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from rnapipe.lab.curated import CuratedSet
from rnapipe.lab.simulation.family import simulate_family
from rnapipe.lab.simulation.genomes import as_curated, plant
from rnapipe.support.parameters import DATA

SETS = {  # name: seed, length, depth, whether a knot is planted
    "simulated_knot_1": (7, 70, 6, True),
    "simulated_knot_2": (2, 110, 8, True),
    "simulated_nested_1": (3, 70, 6, False),
    "simulated_nested_2": (4, 110, 8, False),
}
PROBED = "simulated_knot_2"
_MEAN_REACTIVITY = {True: 0.15, False: 0.8}  # by whether a base is paired


def write_shape(family: CuratedSet, path: Path) -> None:
    """Write reactivities for the first member, drawn from exponential distributions."""
    paired = {end for pair in family.structures[0] for end in pair}
    means = [_MEAN_REACTIVITY[base in paired] for base in range(len(family.molecules()[0]))]
    values = np.random.default_rng(0).exponential(means)
    path.write_text("".join(f"{number}\t{x:.3f}\n" for number, x in enumerate(values, 1)))


@click.command(help=__doc__)
def main() -> None:
    for name, (seed, length, depth, knot) in SETS.items():
        family = simulate_family(seed, length, depth, knot=knot)
        label = f"simulated with seed {seed}, {'with a planted' if knot else 'without a'} knot"
        records = (
            SeqRecord(Seq(m.sequence), m.name, description=label) for m in family.homologs.molecules
        )
        SeqIO.write(records, DATA / "example" / f"{name}.fa", "fasta-2line")
        if name == PROBED:
            write_shape(as_curated(family), DATA / "example" / f"{name}.shape")
    genomes = plant([as_curated(simulate_family(5, 60, 5, 0.15, knot=True))], 500, seed=5)
    (planted,) = genomes.knots
    label = f"simulated, with a knot planted at {planted.start + 1}-{planted.stop} of genome_1"
    genomes.write(DATA / "example" / "simulated_genomes.fa", label)


if __name__ == "__main__":
    main()
