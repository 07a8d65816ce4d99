"""Whether a readable set can be analysed."""

from dataclasses import replace

from rnapipe.errors import RnapipeError
from rnapipe.model.alphabet import BASES
from rnapipe.model.homologs import HomologSet
from rnapipe.settings import Settings

MAX_SEQUENCES = 2000


def admit(homologs: HomologSet, settings: Settings) -> tuple[HomologSet, tuple[str, ...]]:
    """The set without its fragments, and a note of those. Raises if nothing can be compared."""
    molecules = homologs.molecules
    if len(molecules) < 2:
        raise RnapipeError("only one sequence: at least two homologs are needed")
    if len(molecules) > MAX_SEQUENCES:
        raise RnapipeError(
            f"too many sequences: {len(molecules)}, and the limit is {MAX_SEQUENCES}"
        )
    longest = max(molecules, key=len)
    if len(longest) > settings.max_length:
        limit = f"max_length is {settings.max_length}"
        raise RnapipeError(f"too long: {longest.name!r} has {len(longest)} bases, and {limit}")
    usable = [m for m in molecules if sum(map(m.sequence.count, BASES)) >= settings.min_length]
    needed = f"{settings.min_length} known bases (min_length)"
    if len(usable) < 2:
        raise RnapipeError(f"too short: fewer than two sequences have {needed}")
    if len({molecule.sequence for molecule in usable}) == 1:
        raise RnapipeError("the sequences are identical: there is nothing to compare")

    kept = {molecule.name for molecule in usable}
    dropped = ", ".join(molecule.name for molecule in molecules if molecule.name not in kept)
    alignment = homologs.alignment and homologs.alignment.cut(usable, [0] * len(usable))
    notes = (f"left out, with fewer than {needed}: {dropped}",) if dropped else ()
    return replace(homologs, molecules=tuple(usable), alignment=alignment), notes
