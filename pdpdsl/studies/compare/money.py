"""The change in the objective, in each block's part of it, and in the totals."""

import math
from collections.abc import Callable, Iterator

from pdpdsl.output.results.document import Document, maximizes_outcome, measures_of
from pdpdsl.output.results.report.figures import is_fuzzy
from pdpdsl.output.results.tables import units_of
from pdpdsl.studies.compare.plans import Block, Change, ComparedPlan, change_of, differs


def objective_change(before: Document, after: Document) -> Change:
    """`better` names a side only where both optimise the same thing."""
    old, new = before["objective"], after["objective"]
    numbers: Change = change_of(old["value"], new["value"])
    if old["sense"] != new["sense"] or bool(before["goals"]) != bool(after["goals"]):
        numbers["change"] = None  # a profit less a cost means nothing
    better = proved = None
    if numbers["change"] and old["name"] == new["name"] and not after["goals"]:
        sign = 1 if new["sense"] == "maximize" else -1
        better, winner, loser = ("after", new, old) if sign * numbers["change"] > 0 else ("before", old, new)
        proved = loser["bound"] is not None and sign * (winner["value"] - loser["bound"]) > 0
    return {"name": new["name"], "sense": new["sense"], **numbers, "better": better, "proved": proved}


def block_changes(before: ComparedPlan, after: ComparedPlan) -> list[Change]:
    """A block that one spec lacks costs it nothing. Without a plan, its cost is unknown."""
    old, new = ({one.block_name(b["name"]): b for b in one.document["blocks"]} for one in (before, after))

    def numbers(name: str, number_of: Callable[[Block], float | None]) -> Change:
        sides = ((before, old.get(name)), (after, new.get(name)))
        return change_of(
            *((number_of(block) or 0.0 if block else 0.0) if one.has_plan else None for one, block in sides)
        )

    changes = []
    for name, block in (new | {name: block for name, block in old.items() if name not in new}).items():
        planned = [one for one in (old.get(name), new.get(name)) if one and "totals" in one]
        has_revenue = any(one.get("revenue") for one in planned)
        has_units = any(units_of(one) is not None for one in planned)
        changes.append(
            {
                "name": name,
                "kind": block["kind"],
                **numbers(name, lambda one: one["cost"]),
                "revenue": numbers(name, lambda one: one.get("revenue")) if has_revenue else None,
                "units": numbers(name, units_of) if has_units else None,
            }
        )
    return changes if before.has_plan or after.has_plan else []


def term_changes(before: Document, after: Document) -> list[Change]:
    """What the spec's own terms add to its objective. A result of an early release does not tell."""
    if maximizes_outcome(before) != maximizes_outcome(after):
        return []
    old, new = (
        {
            line["name"]: line["value"]
            for line in one.get("cost_table", ())
            if line["objective"] == one["model"]["outcome_of"] and line["kind"] in ("term", "adjustment")
        }
        for one in (before, after)
    )
    sides = ((before, old), (after, new))
    return [
        {
            "name": name,
            **change_of(*(own.get(name, 0.0) if "cost_table" in one else None for one, own in sides)),
        }
        for name in old | new
    ]


def adds_up(comparison: Document) -> bool:
    """Whether the changes in the blocks and in the terms account for that in the objective."""
    objective, blocks = comparison["objective"], comparison["blocks"]
    if objective["change"] is None or not blocks:
        return True
    costs = sum(one["change"] - (one["revenue"]["change"] if one["revenue"] else 0) for one in blocks)
    terms = sum(one["change"] or 0 for one in comparison["terms"])
    explained = terms + (-costs if objective["sense"] == "maximize" else costs)
    return not differs(objective["before"] + explained, objective["after"])


def total_changes(before: Document, after: Document) -> list[Change]:
    """A total that one result lacks has None on that side."""
    with_points = is_fuzzy(before) or is_fuzzy(after)
    old, new = (dict(_totals(one, with_points)) if one["outcome"] else {} for one in (before, after))
    changes = ({"name": name, **change_of(old.get(name), new.get(name))} for name in old | new)
    return [one for one in changes if one["before"] or one["after"]]


def _totals(document: Document, with_points: bool) -> Iterator[tuple[str, float]]:
    blocks, outcome, subject = document["blocks"], document["outcome"], document["model"]["outcome_of"]
    yield document["objective"]["name"], document["objective"]["value"]
    yield from ((f"goal {goal['name']}", goal["value"]) for goal in document["goals"])
    if with_points:
        yield from ((f"{subject}, {point}", outcome[point]) for point in outcome)
    if futures := document.get("futures"):
        yield f"{subject}, mean of the futures", futures["mean"]
        yield f"{subject}, CVaR", futures["cvar"]
    if blocks:
        cost = math.fsum(block["cost"] for block in blocks)
        if differs(cost, document["objective"]["value"]) or document["objective"]["name"] != "cost":
            yield "cost of all blocks", cost
        yield "revenue", math.fsum(block.get("revenue", 0) for block in blocks)
    if demands := [block["totals"] for block in blocks if block["kind"] == "demand"]:
        yield from ((f"units {part}", sum(one[part] for one in demands)) for part in ("sold", "unmet"))
    for name in measures_of(document):
        yield name, math.fsum(block.get("measures", {}).get(name, 0) for block in blocks)
