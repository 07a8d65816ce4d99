"""The output formats of `rnapipe align`. Each writes its pairs as they arrive."""

import json
from collections.abc import Callable, Iterable
from typing import IO, Any, NamedTuple

from rnapipe.formats.stockholm import format_stockholm
from rnapipe.formats.table import TableWriter
from rnapipe.model.homologs import MultipleAlignment
from rnapipe.model.molecule import Molecule
from rnapipe.model.structure import Pair, dot_bracket, wuss
from rnapipe.pairwise.result import PairwiseAlignment

_WIDTH = 80


class Aligned(NamedTuple):
    a: Molecule
    b: Molecule
    result: PairwiseAlignment

    def figures(self) -> dict[str, Any]:
        result = self.result
        names = {"a": self.a.name, "b": self.b.name}
        bounds = {"cost": result.cost, "lower_bound": result.lower_bound, "optimal": result.optimal}
        return names | bounds | {"k": result.k, "s": result.s}

    def in_columns(self, side: int, pairs: Iterable[Pair]) -> list[Pair]:
        columns = [column for column, base in enumerate(self.result.rows[side]) if base != "-"]
        return [(columns[i], columns[j]) for i, j in pairs]

    def consensus(self) -> list[Pair]:
        return self.in_columns(0, (pair for pair, _ in self.result.matched_arcs))

    def supersequence(self) -> tuple[str, str] | None:
        """The bases and the structure of the supersequence, if there is one."""
        common = self.result.supersequence
        return None if common is None else (common.sequence, common.to_dot_bracket())

    def confidence(self) -> str | None:
        """Each column's confidence as in HMMER's PP lines: tenths, and * from 0.95 on."""
        if self.result.confidence is None:
            return None
        return "".join("0123456789*"[int(10 * each + 0.5)] for each in self.result.confidence)

    def structure(self, side: int) -> list[Pair]:
        """One RNA's pairs, in columns. Of alternative pairs, only the matched ones can be drawn."""
        molecule = (self.a, self.b)[side]
        return (
            self.in_columns(side, molecule.pairs)
            if molecule.probabilities is None
            else self.consensus()
        )


def write_text(pairs: Iterable[Aligned], file: IO[str]) -> None:
    for pair in pairs:
        a, b, result = pair
        (top, bottom), width = result.rows, len(result.rows[0])
        proof = "optimal" if result.optimal else f"not proved: at least {result.lower_bound:.10g}"
        if result.confidence is not None and not result.optimal:
            proof = f"decoded; the optimum is at least {result.lower_bound:.10g}"
        file.write(f"{a.name} and {b.name}: cost {result.cost:.10g} ({proof}), ")
        file.write(f"{len(result.matched_arcs)} matched arcs, k = {result.k}, s = {result.s}, ")
        file.write(f"by {result.engine}\n\n")
        first, second = (
            "".join(
                " " if base == "-" else symbol
                for base, symbol in zip(row, dot_bracket(pair.structure(side), width), strict=True)
            )
            for side, row in enumerate(result.rows)
        )
        lines = [
            ("", first),
            (a.name, top),
            ("", "".join("|" if x == y else " " for x, y in zip(top, bottom, strict=True))),
            (b.name, bottom),
            ("", second),
            ("matched", dot_bracket(pair.consensus(), width)),
        ]
        if common := pair.supersequence():
            lines += [("super", common[0]), ("", common[1])]
        if confidence := pair.confidence():
            lines.append(("PP", confidence))
        margin = max(len(label) for label, _ in lines)
        for start in range(0, width, _WIDTH):
            for label, text in lines:
                file.write(f"{label:<{margin}}  {text[start : start + _WIDTH]}".rstrip() + "\n")
            file.write("\n")


def write_tsv(pairs: Iterable[Aligned], file: IO[str]) -> None:
    table = TableWriter(
        file, ("a", "b", "cost", "lower_bound", "optimal", "k", "s", "matched_arcs")
    )
    table.write([*pair.figures().values(), len(pair.result.matched_arcs)] for pair in pairs)


def write_json(pairs: Iterable[Aligned], file: IO[str]) -> None:
    file.write('{"format": 1, "alignments": [')
    for index, pair in enumerate(pairs):
        arcs = [[[i + 1, j + 1] for i, j in arcs] for arcs in pair.result.matched_arcs]
        record = pair.figures() | {"rows": pair.result.rows, "matched_arcs": arcs}
        record["engine"] = pair.result.engine
        if pair.result.confidence is not None:
            record["confidence"] = pair.result.confidence
        if common := pair.supersequence():
            record["supersequence"] = {"sequence": common[0], "structure": common[1]}
        file.write(f"{',' if index else ''}\n{json.dumps(record)}")
    file.write("\n]}\n")


def write_stockholm(pairs: Iterable[Aligned], file: IO[str]) -> None:
    for pair in pairs:
        a, b, result = pair
        alignment = MultipleAlignment((a.name, b.name), result.rows, (0, 0))
        features = {
            "ID": f"{a.name}_{b.name}",
            "CC": f"cost {result.cost:.10g}, lower bound {result.lower_bound:.10g}, "
            f"by {result.engine}",
        }
        structures = [wuss(pair.structure(side), alignment.width) for side in (0, 1)]
        consensus, confidence = wuss(pair.consensus(), alignment.width), pair.confidence()
        file.write(
            format_stockholm(alignment, consensus, features, structures, confidence=confidence)
        )


def write_fasta(pairs: Iterable[Aligned], file: IO[str]) -> None:
    for a, b, result in pairs:
        file.write(f">{a.name}\n{result.rows[0]}\n>{b.name}\n{result.rows[1]}\n")


def write_matrix(pairs: Iterable[Aligned], file: IO[str]) -> None:
    """The first RNAs of the pairs by the second ones."""
    _write_costs({(a.name, b.name): result.cost for a, b, result in pairs}, file)


def write_square_matrix(pairs: Iterable[Aligned], file: IO[str]) -> None:
    costs = {}
    for a, b, result in pairs:
        costs[a.name, a.name] = 0.0
        costs[a.name, b.name] = costs[b.name, a.name] = result.cost
        costs[b.name, b.name] = 0.0
    _write_costs(costs, file)


def _write_costs(costs: dict[tuple[str, str], float], file: IO[str]) -> None:
    rows, columns = (dict.fromkeys(names) for names in zip(*costs, strict=True))
    TableWriter(file, ["name", *columns]).write([a, *(costs[a, b] for b in columns)] for a in rows)


WRITERS: dict[str, Callable[[Iterable[Aligned], IO[str]], None]] = {
    "text": write_text,
    "tsv": write_tsv,
    "json": write_json,
    "stockholm": write_stockholm,
    "fasta": write_fasta,
    "matrix": write_matrix,
}
