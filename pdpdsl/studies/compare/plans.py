"""One side of a comparison: a result's rows, read by the part that each index plays in its block."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from pdpdsl.output.results.document import Document

Block = dict[str, Any]
Change = dict[str, Any]  # one row of a comparison
Labels = tuple[tuple[str, str], ...]  # each index, with its label
SIDES = ("before", "after")
ROUNDING = 1e-6


class Site(NamedTuple):
    echelon: str  # the whole one, if a block names a subset
    label: str


class BlockRow(NamedTuple):
    """One row of a block's variable."""

    block: str
    site: Site  # of a lane, its origin
    to: Site | None
    item: str | None
    by: str | None
    period: str | None
    units: float  # weighed by the probability of its future


@dataclass(frozen=True, eq=False)
class ComparedPlan:
    """A result, with the names that the other result has for its renamed sets and blocks."""

    document: Document
    set_names: Mapping[str, str] = field(default_factory=dict)
    block_names: Mapping[str, str] = field(default_factory=dict)

    def blocks(self, kind: str) -> list[Block]:
        return [block for block in self.document["blocks"] if block["kind"] == kind]

    def block_name(self, name: str) -> str:
        return self.block_names.get(name, name)

    def entries(self, kind: str, variable: str) -> Iterator[BlockRow]:
        for block in self.blocks(kind):
            name, header = self.block_name(block["name"]), block["header"]
            at, to, items, by = header.get("at") or header["from"], *map(header.get, ("to", "items", "by"))
            table = f"{block['name']}.{variable}"
            origins, ends = self._echelon(table, at), to and self._echelon(table, to)
            for row in self.document["variables"][table]:
                site, end = Site(origins, row[at]), Site(ends, row[to]) if to else None
                units = (row["value"] or 0) * self.weight(row)
                yield BlockRow(name, site, end, row.get(items), row.get(by), row.get("period"), units)

    def weight(self, row: Mapping[str, Any]) -> float:
        return self.probabilities.get(row.get("future", ""), 1.0)

    def means(self, name: str) -> dict[Labels, float]:
        """A variable's entries that are not zero, as their means if there are futures."""
        indices = self.document["model"]["indices"][name]
        kept = [index for index in indices if not (index == "future" and self.probabilities)]
        means: dict[Labels, float] = defaultdict(float)
        for row in self.document["variables"][name]:
            means[tuple((index, row[index]) for index in kept)] += (row["value"] or 0) * self.weight(row)
        return dict(means)

    def candidates(self, block: Block) -> list[Site]:
        """The sites that a `sites` block may open."""
        model, table, index = self.document["model"], f"{block['name']}.open", block["header"]["at"]
        echelon = self._echelon(table, index)
        return [Site(echelon, label) for label in model["sets"][model["indices"][table][index]]]

    def echelon_of(self, set_name: str) -> str:
        root = self.document["model"]["roots"].get(set_name, set_name)
        return str(self.set_names.get(root, root))

    @property
    def has_plan(self) -> bool:
        return self.document["outcome"] is not None

    @property
    def periods(self) -> list[str]:
        return list(self.document["model"]["sets"].get("period", ()))

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """By future. It is empty if the spec has none."""
        return dict((self.document.get("futures") or {}).get("probabilities", {}))

    def _echelon(self, table: str, index: str) -> str:
        return self.echelon_of(self.document["model"]["indices"][table][index])


def differs(before: float, after: float) -> bool:
    return not math.isclose(before, after, rel_tol=ROUNDING, abs_tol=ROUNDING)


def change_of(before: float | None, after: float | None) -> dict[str, float | None]:
    """The three numbers that every part of a comparison has. What rounding leaves is no change."""
    if before is None or after is None:
        return {"before": before, "after": after, "change": None}
    is_same = math.isclose(before, after, rel_tol=1e-12, abs_tol=1e-9)
    return {"before": before, "after": after, "change": 0.0 if is_same else after - before}
