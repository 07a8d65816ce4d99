"""Making names distinct, so that nothing is merged, and plain, so that nothing is misread."""

import re


class Namer:
    def __init__(self) -> None:
        self._copies: dict[str, int] = {}

    def unique(self, name: str) -> str:
        """The name itself the first time, then `name_2`, `name_3` and so on."""
        candidate = name
        while candidate in self._copies:
            self._copies[name] += 1
            candidate = f"{name}_{self._copies[name]}"
        self._copies[candidate] = 1
        return candidate


def plain_name(name: str) -> str:
    """A name that is safe as a file name, in a shell and in a Newick tree."""
    return re.sub(r"^[.-]|[^A-Za-z0-9_.-]", "_", name)[:80]
