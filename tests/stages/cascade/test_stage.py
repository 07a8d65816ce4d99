from dataclasses import replace

from rnapipe import Settings
from rnapipe.lab.simulation.family import Style, simulate_family
from rnapipe.stages.cascade.stage import is_dismissed
from rnapipe.stages.read.cleaning import with_core

LOOSE = Style(helices=0)


def dismissed(span=100, **options):
    sets = (simulate_family(seed, 200, 6, **options).homologs for seed in range(10))
    return sum(is_dismissed(with_core(replace(each, span=span), Settings())) for each in sets)


def test_windows_pass_if_they_are_structured_or_too_diverged_to_tell():
    assert dismissed(height=0.15, style=LOOSE) >= 8
    assert dismissed(height=0.15, knot=True) == dismissed(height=1.5, style=LOOSE) == 0


def test_a_set_that_no_screen_has_cut_is_never_dismissed():
    assert dismissed(span=0, height=0.15, style=LOOSE) == 0
