"""Each network block's money and amounts, added up."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.blocks.measures import MEASURED, total_of
from pdpdsl.frontend.syntax.vocabulary import TOTALS, VARIABLES
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.result import Column


def block_totals(compiled: Compiled, columns: Mapping[str, Column]) -> list[dict[str, Any]]:
    """Money is at its expected value, and all is the mean over any futures. Without a plan, only headers."""
    blocks = []

    def total(column: Column) -> float:
        if compiled.futures and FUTURE in column.frame.names:
            return float(column.values @ compiled.futures.staging.probabilities[column.frame[FUTURE]])
        return float(column.values.sum())

    for name, node in compiled.symbols.blocks.items():
        header = {place.role: place.binder.name.text for place in node.places}
        block: dict[str, Any] = {"name": name, "kind": node.kind, "header": header}
        if columns:
            main = columns[f"{name}.{VARIABLES[node.kind][0]}"]
            site = header.get("at") or header["from"]
            block["cost"] = total(columns[f"{name}.total"])
            if "revenue" in TOTALS[node.kind]:
                block["revenue"] = total(columns[f"{name}.revenue"])
            parts = [part for part in VARIABLES[node.kind] if f"{name}.{part}" in columns]
            block["totals"] = {part: total(columns[f"{name}.{part}"]) for part in parts}
            if compiled.symbols.measures and node.kind in MEASURED:
                block["measures"] = {
                    one: total(columns[f"{name}.{total_of(one)}"]) for one in compiled.symbols.measures
                }
            block["sites_used"] = len(np.unique(main.frame[site]))
            block["sites"] = len(main.frame.set_of(site))
        blocks.append(block)
    return blocks
