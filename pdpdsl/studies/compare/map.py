"""The map on a comparison's page: every site and lane of either plan, with its units in both."""

from collections import defaultdict
from typing import Any

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.report.map import ground_of, is_on_globe
from pdpdsl.studies.compare.comparison import has_both_plans
from pdpdsl.studies.compare.matching import matched
from pdpdsl.studies.compare.plans import ComparedPlan, Site, differs

Lane = tuple[str, Site, Site, str | None, str]  # block, origin, end, mode and set of items
Units = list[float]  # before and after


def map_of_changes(comparison: Document, before: Document, after: Document) -> dict[str, Any] | None:
    """None without places, or without two plans. `scripts/map/changes.js` draws it."""
    if not has_both_plans(comparison) or not (before.get("places") or after.get("places")):
        return None
    plans = matched(before, after)
    places = _places(plans)
    lanes, amounts = _units(plans)
    changes = {Site(one["echelon"], one["site"]): one for one in comparison["sites"]}
    customers = {Site(one["echelon"], one["customer"]): one for one in comparison["customers"]}
    used = [_used(plan) for plan in plans]
    sites = dict.fromkeys([*places, *amounts, *(lane[2] for lane in lanes), *changes])
    candidates = (site for plan in plans for block in plan.blocks("sites") for site in plan.candidates(block))
    return {
        "ground": ground_of(places.values()),
        "majors": sorted({site.echelon for site in (*candidates, *(lane[1] for lane in lanes))}),
        "sites": [
            {
                "name": site,
                "units": list(amounts.get(site, {}).items()),
                "isUsed": [site in one for one in used],
                "state": changes.get(site, {}).get("state"),
                "customer": _customer(customers[site]) if site in customers else None,
            }
            for site in sites
        ],
        "lanes": [(*lane, units, _state(*units)) for lane, units in lanes.items()],
    }


def _places(plans: tuple[ComparedPlan, ComparedPlan]) -> dict[Site, dict[str, Any]]:
    """One result's places serve both. Where they disagree, the later one's count."""
    placed = [(plan, place) for plan in plans for place in plan.document.get("places", ())]
    is_globe = is_on_globe(placed[-1][1])
    named = ({**place, "echelon": plan.echelon_of(place["echelon"])} for plan, place in placed)
    return {Site(place["echelon"], place["site"]): place for place in named if is_on_globe(place) == is_globe}


def _units(
    plans: tuple[ComparedPlan, ComparedPlan],
) -> tuple[dict[Lane, Units], dict[Site, dict[str, Units]]]:
    """What each lane carries, and what each site sends and sells of each set of items."""
    lanes: dict[Lane, Units] = defaultdict(lambda: [0.0, 0.0])
    sites: dict[Site, dict[str, Units]] = defaultdict(lambda: defaultdict(lambda: [0.0, 0.0]))
    for kind, variable in (("lanes", "flow"), ("demand", "sold")):
        item_sets = {
            plan.block_name(block["name"]): plan.echelon_of(
                plan.document["model"]["indices"][f"{block['name']}.{variable}"][block["header"]["items"]]
            )
            for plan in plans
            for block in plan.blocks(kind)
        }
        for side, plan in enumerate(plans):
            for entry in (entry for entry in plan.entries(kind, variable) if entry.units > 0):
                items = item_sets[entry.block]
                sites[entry.site][items][side] += entry.units
                if entry.to:
                    lanes[entry.block, entry.site, entry.to, entry.by, items][side] += entry.units
    return lanes, sites


def _used(plan: ComparedPlan) -> set[Site]:
    """Those that are open, or that goods come to or stay at."""
    parts = (("sites", "open"), ("lanes", "flow"), ("stock", "level"))
    return {entry.to or entry.site for part in parts for entry in plan.entries(*part)}


def _state(before: float, after: float) -> str:
    if not (before and after):
        return "opened" if after else "closed"
    return "unchanged" if not differs(before, after) else "carries more" if after > before else "carries less"


def _customer(change: dict[str, Any]) -> dict[str, Any]:
    sources = ([origin["site"] for origin in change[key]] for key in ("sources_before", "sources_after"))
    return {"state": change["state"], "sources": list(sources)}
