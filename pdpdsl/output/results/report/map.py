"""What a page's map is drawn from. `scripts/map/view.js` draws any map, and `plan.js` that of a result."""

import json
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.report.network import sources_of

# The amounts that a site's size and hover come from: the kind of block, its variable, and the hover's word.
AMOUNTS = (
    ("supply", "quantity", "buys"),
    ("make", "quantity", "makes"),
    ("lanes", "flow", "sends"),
    ("stock", "level", "holds"),
    ("demand", "sold", "sells"),
    ("demand", "unmet", "unmet"),
)


def is_on_globe(place: Mapping[str, Any]) -> bool:
    return "lat" in place and "lon" in place


def ground_of(places: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """The places, all on a globe or all on a plane, with east before north. Only a globe has outlines."""
    listed = list(places)
    is_globe = all(map(is_on_globe, listed))
    east, north = ("lon", "lat") if is_globe else ("x", "y")
    outlines = files("pdpdsl.output.results.report") / "outlines" / "world.json"
    return {
        "places": [(place["echelon"], place["site"], place[east], place[north]) for place in listed],
        "outlines": json.loads(outlines.read_text(encoding="ascii")) if is_globe else None,
    }


def map_of(document: Document) -> dict[str, Any] | None:
    """None if no site has a place."""
    if not document.get("places"):
        return None
    candidates = document.get("candidates", {})
    costs = document.get("costs", {})
    return {
        "ground": ground_of(document["places"]),
        "amounts": [
            {**source, "verb": verb, "costs": costs.get(source["table"]) if kind == "lanes" else None}
            for kind, variable, verb in AMOUNTS
            for source in sources_of(document, kind, variable)
        ],
        "charges": [
            {**source, "costs": costs[source["table"]]}
            for variable in ("open", "vehicles")
            for source in sources_of(document, "lanes", variable)
            if source["table"] in costs
        ],
        "choices": [
            {**source, **candidates[source["block"]]}
            for source in sources_of(document, "sites", "open")
            if source["block"] in candidates
        ],
    }
