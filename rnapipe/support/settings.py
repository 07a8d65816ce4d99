"""The settings of an analysis, and the check of a configuration against its schema."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from rnapipe.support.errors import RnapipeError
from rnapipe.support.parameters import DATA

_SHAPE_THE_SEARCH = (
    *("threshold", "d_crossing", "local_knots", "max_knot_span"),
    *("method", "sources", "tuple_size", "max_shift"),
)


@dataclass(frozen=True)
class Settings:
    """What decides the results. The names are those of the config keys."""

    min_length: int = 20
    max_length: int = 1000
    threshold: float = 0.05
    d_crossing: int = 8
    local_knots: int = 10
    max_knot_span: int = 150
    strategy: str = "combined"
    alignment: str = "redo"
    representatives: int = 16
    tuple_size: int = 3
    max_shift: int = 12
    alpha: float = 0.05
    method: str = "auto"
    sources: str = "probabilities,structures,knots"
    nulls: int = 0
    screen_span: int = 100
    strands: str = "auto"
    reference: str = ""
    regions: str = ""
    maf_genomes: str = ""
    turn_strands: bool = True
    drop_strangers: bool = True
    cut_long_members: bool = True
    merge_near_copies: bool = True
    long_span: int = 400
    cascade: bool = True
    control: bool = False
    annotation: str = ""
    probing: str = ""
    probed: str = ""
    mutate: str = ""
    model: str = ""
    cut_flanks: bool = True
    homologs: str = ""
    deepen: bool = True
    search_genes: bool = False

    def __post_init__(self) -> None:
        # Only what is not a default, so that most jobs never load the schema.
        values = ((f.name, getattr(self, f.name), f.default) for f in fields(self))
        if changed := {key: x for key, x, default in values if repr(x) != repr(default)}:
            check_config(changed)
        if self.min_length > self.max_length:
            raise RnapipeError(
                f"config key 'min_length': {self.min_length} is above max_length, {self.max_length}"
            )

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Settings":
        check_config(config)
        return cls(**{f.name: config[f.name] for f in fields(cls) if f.name in config})

    def uncalibrated(self, depth: int) -> list[str]:
        """The keys that shape the search of so many sequences, and differ from the null's."""
        keys = list(_SHAPE_THE_SEARCH)
        if depth > min(self.representatives, DEFAULTS.representatives):
            keys.append("representatives")
        return [key for key in keys if getattr(self, key) != getattr(DEFAULTS, key)]


def check_config(config: Mapping[str, Any]) -> None:
    """Refuse every wrong key and value, by name."""
    checks = _validators()
    complaints = []
    for key, value in config.items():
        if key not in checks:
            similar = difflib.get_close_matches(str(key), checks, n=1)
            hint = f" (did you mean {similar[0]!r}?)" if similar else ""
            complaints.append(f"unknown config key {key!r}{hint}")
        elif value != value:  # NaN passes every comparison of a schema
            complaints.append(f"config key {key!r}: {value} is not a number")
        else:
            complaints += [
                f"config key {key!r}: {e.message}" for e in checks[key].iter_errors(value)
            ]
    if complaints:
        raise RnapipeError("; ".join(complaints))


@cache
def _validators() -> dict[str, Any]:
    import yaml
    from jsonschema import Draft202012Validator, validators

    schema = yaml.safe_load((DATA / "config.schema.yaml").read_text(encoding="utf-8"))
    # JSON Schema counts 3.0 as an integer, but slices and kernels do not.
    types = Draft202012Validator.TYPE_CHECKER.redefine("integer", lambda _, x: type(x) is int)
    validator = validators.extend(Draft202012Validator, type_checker=types)
    return {key: validator(rules) for key, rules in schema["properties"].items()}


DEFAULTS = Settings()
