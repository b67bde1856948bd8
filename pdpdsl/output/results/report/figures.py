"""The few numbers that stand at the top of a result's page."""

from collections.abc import Iterator
from dataclasses import dataclass

from pdpdsl.base.diagnostics import counted
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.baseline import saving_word
from pdpdsl.output.results.document import Document, measures_of, routes_opened
from pdpdsl.output.results.text import amount


@dataclass(frozen=True)
class Figure:
    name: str
    text: str
    remark: str = ""


def headline_figures(document: Document) -> Iterator[Figure]:
    objective, outcome, model = document["objective"], document["outcome"], document["model"]
    if outcome is None:
        return
    yield Figure(objective["name"], amount(objective["value"]), _reading(document))
    if objective["name"] != model["outcome_of"]:
        yield Figure(
            model["outcome_of"], amount(outcome["expected"]), "expected" if is_fuzzy(document) else ""
        )
    if (baseline := document.get("baseline")) and baseline["saving"] is not None:
        remark = f"against {amount(baseline['value'])}" if baseline["like_for_like"] else "not like for like"
        yield Figure(saving_word(baseline), amount(baseline["saving"]), remark)
    yield from _network_figures(document)
    for name in measures_of(document):
        total = sum(block.get("measures", {}).get(name, 0) for block in document["blocks"])
        yield Figure(name, amount(total), "of all blocks")
    if model["routes"] and document.get("futures"):
        yield _mean_routes(document)
    elif model["routes"]:
        opened = routes_opened(document)
        yield Figure("routes opened", f"{opened:,}", f"of {sum(model['routes'].values()):,}")
    if objective["gap"] is not None:
        yield Figure("gap", f"{objective['gap']:.3%}", f"bound {amount(objective['bound'])}")


def is_fuzzy(document: Document) -> bool:
    outcome = document["outcome"]
    return outcome is not None and len({amount(outcome[point]) for point in ("low", "likely", "high")}) > 1


def _reading(document: Document) -> str:
    if document["goals"]:
        return "of the goal that is met least"
    method = document["solved_with"]["uncertainty"].get("objective")
    verb = f"{document['objective']['sense']}d"
    if document.get("futures"):
        risk = document["solved_with"]["uncertainty"].get("risk_weight") or 0
        blend = f"{100 * (1 - risk):.4g}% mean and {100 * risk:.4g}% CVaR" if risk else "mean"
        verb = f"{blend} of {counted(document['futures']['count'], 'future')}, {verb}"
    return f"{method} value, {verb}" if is_fuzzy(document) else verb


def _mean_routes(document: Document) -> Figure:
    """A route that is decided later counts as often as it is likely to be open."""
    futures, model = document["futures"], document["model"]
    later = {name for name in model["routes"] if FUTURE in model["indices"][name]}
    opened = sum(
        futures["probabilities"][row[FUTURE]] if name in later else 1
        for name in model["routes"]
        for row in document["variables"][name]
    )
    count = sum(size // futures["count"] if name in later else size for name, size in model["routes"].items())
    return Figure("routes opened", amount(round(opened, 1)), f"of {count:,}" + ", on average" * bool(later))


def _network_figures(document: Document) -> Iterator[Figure]:
    mean = "mean " * bool(document.get("futures"))
    demands = [block for block in document["blocks"] if block["kind"] == "demand"]
    if revenue := sum(block.get("revenue", 0) for block in demands):
        cost = sum(block["cost"] for block in document["blocks"])
        yield Figure(f"{mean}revenue", amount(revenue), f"cost {amount(cost)}")
    if demands:
        sold, unmet = (sum(block["totals"][part] for block in demands) for part in ("sold", "unmet"))
        yield Figure(
            f"{mean}units sold", amount(sold), f"{amount(unmet)} unmet or late" if unmet else "none unmet"
        )
