"""The customers whose goods come from other sites than before."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pdpdsl.studies.compare.costs import cost_changes, of_customers
from pdpdsl.studies.compare.plans import Change, ComparedPlan, Site, change_of, differs

STATES = ("moved", "gained", "lost")
Sources = dict[Site, float]  # units by origin


@dataclass
class Deliveries:
    """What one plan does for one customer."""

    sold: float = 0.0
    sources: dict[str | None, Sources] = field(default_factory=dict)  # by item

    def origins(self) -> list[dict[str, Any]]:
        totals: Sources = defaultdict(float)
        for sources in self.sources.values():
            for origin, units in sources.items():
                totals[origin] += units
        ranked = sorted(totals.items(), key=lambda pair: -pair[1])
        return [{"echelon": site.echelon, "site": site.label, "units": units} for site, units in ranked]


def customer_changes(before: ComparedPlan, after: ComparedPlan) -> dict[str, list[Change]]:
    """`customers` has each one that changes, and `moves` adds them up by their old and new origin."""
    # Where the items were renamed, their units are followed together.
    by_item = not _items(before).isdisjoint(_items(after))
    old, new = _deliveries(before, by_item), _deliveries(after, by_item)
    customers: list[Change] = []
    cost_of = cost_changes(before, after, of_customers)
    moves: dict[tuple[Site, Site], list[float]] = defaultdict(list)
    for site in old | new:
        was, now = old.get(site, Deliveries()), new.get(site, Deliveries())
        moved: dict[tuple[Site, Site], float] = defaultdict(float)
        for item, sources in was.sources.items():
            for pair, units in _moved(sources, now.sources.get(item, {})):
                moved[pair] += units
        for pair, units in moved.items():
            moves[pair].append(units)
        if state := "gained" if site not in old else "lost" if site not in new else moved and "moved":
            customers.append(
                {
                    "echelon": site.echelon,
                    "customer": site.label,
                    "state": state,
                    "moved": sum(moved.values(), 0.0),
                    **change_of(was.sold, now.sold),
                    "cost": cost_of(site),
                    "sources_before": was.origins(),
                    "sources_after": now.origins(),
                }
            )
    customers.sort(key=lambda one: (STATES.index(one["state"]), -one["moved"], -abs(one["change"])))
    pairs = [
        {"from": left.label, "to": taken.label, "customers": len(units), "units": sum(units)}
        for (left, taken), units in sorted(moves.items(), key=lambda move: -sum(move[1]))
    ]
    return {"customers": customers, "moves": pairs}


def _items(plan: ComparedPlan) -> set[str]:
    model = plan.document["model"]
    sets = (model["indices"][f"{one['name']}.sold"][one["header"]["items"]] for one in plan.blocks("demand"))
    return {label for name in sets for label in model["sets"][name]}


def _deliveries(plan: ComparedPlan, by_item: bool) -> dict[Site, Deliveries]:
    """A customer is a site that sells. What it buys or makes on the spot comes from itself."""
    sold: dict[tuple[Site, str | None], float] = defaultdict(float)
    for entry in plan.entries("demand", "sold"):
        if entry.units > 0:
            sold[entry.site, entry.item] += entry.units
    arrived: dict[tuple[Site, str | None], Sources] = {key: defaultdict(float) for key in sold}
    for kind, variable in (("lanes", "flow"), ("supply", "quantity"), ("make", "quantity")):
        for entry in plan.entries(kind, variable):
            if entry.units > 0 and (key := (entry.to or entry.site, entry.item)) in arrived:
                arrived[key][entry.site] += entry.units

    found: dict[Site, Deliveries] = defaultdict(Deliveries)
    for (site, item), origins in arrived.items():
        found[site].sold += sold[site, item]
        sources = found[site].sources.setdefault(item if by_item else None, defaultdict(float))
        total = sum(origins.values())
        for origin, units in origins.items():  # what a site only passes on is not its own to move
            sources[origin] += units * min(1, sold[site, item] / total)
    return dict(found)


def _moved(before: Sources, after: Sources) -> Iterator[tuple[tuple[Site, Site], float]]:
    """The units that one origin lost and another won, so that a customer who only grows has not moved."""
    amounts = {origin: (before.get(origin, 0.0), after.get(origin, 0.0)) for origin in before | after}
    changes = {origin: now - was for origin, (was, now) in amounts.items() if differs(was, now)}
    lost = {origin: -change for origin, change in changes.items() if change < 0}
    won = {origin: change for origin, change in changes.items() if change > 0}
    larger = max(sum(lost.values()), sum(won.values()))
    for left, fall in lost.items():
        for taken, rise in won.items():
            yield (left, taken), fall * rise / larger
