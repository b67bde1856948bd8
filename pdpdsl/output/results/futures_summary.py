"""The lines of the terminal's summary that speak of futures."""

from collections.abc import Iterator
from typing import Any

from pdpdsl.base.diagnostics import counted, number_text
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.text import amount


def futures_lines(document: Document) -> Iterator[str]:
    if not (futures := document.get("futures")):
        return
    settings, name = document["solved_with"]["uncertainty"], document["model"]["outcome_of"]
    weight, level = settings.get("risk_weight") or 0, settings.get("risk_level") or 0
    count = counted(futures["count"], "sampled future" if futures["sampled"] else "future")
    tail = f"worst {number_text(round(100 * (1 - level), 9))}% (CVaR) {amount(futures['cvar'])}"
    yield f"{name} over {count}: mean {amount(futures['mean'])}, mean of the {tail}"
    points = " / ".join(amount(futures["percentiles"].get(point)) for point in ("5", "50", "95"))
    yield f"{name} at 5% / 50% / 95%: {points}"
    if weight:
        yield f"The objective is {number_text(1 - weight)} × the mean + {number_text(weight)} × the CVaR."
    if futures["sampled"]:
        yield "The value and the bound are the sample's, and a sample flatters its own plan."
        yield "`pdpdsl simulate` tries the plan on fresh draws."


def mean_rows(document: Document, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Without the index `future`, if they have it."""
    if not (futures := document.get("futures")) or not rows or FUTURE not in rows[0]:
        return rows
    names, means = [name for name in rows[0] if name not in (FUTURE, "value")], dict[tuple[str, ...], float]()
    for row in rows:
        key = tuple(row[name] for name in names)
        means[key] = means.get(key, 0.0) + futures["probabilities"][row[FUTURE]] * (row["value"] or 0)
    return [dict(zip(names, key, strict=True), value=mean) for key, mean in means.items() if mean]
