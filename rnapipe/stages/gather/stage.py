"""One task of the catalogue: a pair of genomes to compare, or a query to look for."""

from rnapipe.formats.placed import PlacedRow
from rnapipe.stages.gather.catalogue import Catalogue, Comparison, Query
from rnapipe.stages.gather.chains import Chain
from rnapipe.stages.gather.profile_search import find_homologs
from rnapipe.stages.gather.synteny import compare_genomes
from rnapipe.support.errors import FileError
from rnapipe.support.settings import Settings


def gather(
    catalogue: Catalogue, settings: Settings, task: Query | Comparison
) -> list[Chain] | list[PlacedRow]:
    if isinstance(task, Comparison):
        genomes = catalogue.groups[task.group].genomes
        return compare_genomes(*(catalogue.text(genomes[each]) for each in task[1:]))
    if (
        isinstance(task.content, FileError)
        or not settings.min_length <= len(task.content) <= settings.max_length
    ):
        return []  # the read stage says why
    return find_homologs(task.content.sequence, catalogue)
