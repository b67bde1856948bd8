"""What each site, lane and customer costs in two plans. A result of an early release does not tell."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from pdpdsl.output.results.money.keys import SALE_KEYS, free_keys
from pdpdsl.studies.compare.plans import Change, ComparedPlan, Site, change_of

Charges = Callable[[ComparedPlan], Iterator[tuple[Hashable, float]]]


def cost_changes(
    before: ComparedPlan, after: ComparedPlan, charges: Charges
) -> Callable[[Hashable], Change | None]:
    """A function from one of the keys that `charges` gives to the change in its cost."""
    if not all("cost_totals" in plan.document for plan in (before, after)):
        return lambda _: None
    old, new = defaultdict[Hashable, float](float), defaultdict[Hashable, float](float)
    for plan, costs in ((before, old), (after, new)):
        for key, cost in charges(plan):
            costs[key] += cost
    return lambda key: change_of(old[key], new[key])


def of_sites(plan: ComparedPlan) -> Iterator[tuple[Hashable, float]]:
    for row in plan.document["cost_totals"]["site"]:
        yield Site(plan.echelon_of(row["set"]), row["label"]), row["cost"]


def of_lanes(plan: ComparedPlan) -> Iterator[tuple[Hashable, float]]:
    for row in plan.document["cost_totals"]["lane"]:
        yield (plan.block_name(row["block"]), row["from"], row["to"], row["by"]), row["cost"]


def of_customers(plan: ComparedPlan) -> Iterator[tuple[Hashable, float]]:
    places = {}
    for block in plan.blocks("demand"):
        indices, at = plan.document["model"]["indices"][f"{block['name']}.sold"], block["header"]["at"]
        key = free_keys(indices, SALE_KEYS)[list(indices).index(at)]
        places[block["name"]] = plan.echelon_of(indices[at]), key
    for row in plan.document["cost_to_serve"]:
        echelon, key = places[row["block"]]
        yield Site(echelon, row[key]), row["value"]
