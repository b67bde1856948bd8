"""The sites and lanes that two plans use differently."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pdpdsl.studies.compare.costs import cost_changes, of_lanes, of_sites
from pdpdsl.studies.compare.plans import BlockRow, Change, ComparedPlan, Site, change_of, differs

STATES = ("opened", "closed", "now used", "now unused", "retimed", "kept")  # in the order of a list


@dataclass
class Use:
    """What one plan does with a site or a lane."""

    units: float = 0.0
    periods: set[str | None] = field(default_factory=set)  # in which it is open; None is all of them

    def open_in(self, periods: list[str]) -> list[str]:
        return [period for period in periods if None in self.periods or period in self.periods]


def site_changes(before: ComparedPlan, after: ComparedPlan) -> list[Change]:
    """A site's units are those that it sends and sells. One that only sells is a customer."""
    old, new = _site_uses(before), _site_uses(after)
    chosen = {
        site for plan in (before, after) for one in plan.blocks("sites") for site in plan.candidates(one)
    }
    changes, cost_of = [], cost_changes(before, after, of_sites)
    for site in old | new:
        found = _change(old.get(site), new.get(site), before, after, is_timed=site in chosen)
        if found:
            if site not in chosen:  # nothing opens or closes it
                found["state"] = {"opened": "now used", "closed": "now unused"}.get(found["state"], "kept")
            changes.append({"echelon": site.echelon, "site": site.label, **found, "cost": cost_of(site)})
    return _ordered(changes)


def lane_changes(before: ComparedPlan, after: ComparedPlan) -> list[Change]:
    """A lane is open when it carries goods: most have no binary, and a free one may be 1 for nothing."""
    old, new = _lane_uses(before), _lane_uses(after)
    changes, cost_of = [], cost_changes(before, after, of_lanes)
    for lane in old | new:
        if found := _change(old.get(lane), new.get(lane), before, after, is_timed=True):
            block, origin, end, mode = lane
            ends = {"from": origin.label, "to": end.label, "by": mode}
            echelons = {"from_echelon": origin.echelon, "to_echelon": end.echelon}
            cost = cost_of((block, *ends.values()))
            changes.append({"block": block, **ends, **found, "cost": cost, **echelons})
    return _ordered(changes)


def _site_uses(plan: ComparedPlan) -> dict[Site, Use]:
    uses: dict[Site, Use] = defaultdict(Use)
    for entry in plan.entries("sites", "open"):
        uses[entry.site].periods.add(entry.period)
    opened = set(uses)
    for kind, variable in (("lanes", "flow"), ("supply", "quantity"), ("make", "quantity")):
        for entry in _real(plan.entries(kind, variable)):
            uses[entry.site].units += entry.units if kind == "lanes" else 0
    for entry in plan.entries("demand", "sold"):
        if entry.site in uses:
            uses[entry.site].units += entry.units
    for site in uses.keys() - opened:
        uses[site].periods.add(None)
    return dict(uses)


def _lane_uses(plan: ComparedPlan) -> dict[tuple[str, Site, Site, str | None], Use]:
    uses: dict[tuple[str, Site, Site, str | None], Use] = defaultdict(Use)
    for entry in _real(plan.entries("lanes", "flow")):
        assert entry.to is not None
        use = uses[entry.block, entry.site, entry.to, entry.by]
        use.units += entry.units
        use.periods.add(entry.period)
    return dict(uses)


def _real(entries: Iterable[BlockRow]) -> Iterator[BlockRow]:
    return (entry for entry in entries if entry.units > 0)


def _change(
    old: Use | None, new: Use | None, before: ComparedPlan, after: ComparedPlan, is_timed: bool
) -> Change | None:
    units = (old.units if old else 0.0, new.units if new else 0.0)
    if old is None or new is None:
        state = "opened" if old is None else "closed"
    else:
        later = set(after.periods)
        shared = [period for period in before.periods if period in later]  # the horizon may have moved on
        state = "retimed" if is_timed and old.open_in(shared) != new.open_in(shared) else "kept"
    if state == "kept" and not differs(*units):
        return None
    return {
        "state": state,
        **change_of(*units),
        "periods_before": old.open_in(before.periods) if old and is_timed else [],
        "periods_after": new.open_in(after.periods) if new and is_timed else [],
    }


def _ordered(changes: list[Change]) -> list[Change]:
    return sorted(changes, key=lambda change: (STATES.index(change["state"]), -abs(change["change"])))
