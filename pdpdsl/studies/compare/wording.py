"""A comparison in words, as the terminal and the page both say it."""

from collections import Counter
from collections.abc import Iterable

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.text import amount
from pdpdsl.studies.compare.plans import SIDES, Change

MOST_ORIGINS = 3


def share_of(change: Change) -> float | None:
    """The change as a share of the number before. From a profit to a loss, a share means nothing."""
    if not (change["change"] and change["before"]) or change["before"] * change["after"] < 0:
        return None
    return float(change["change"] / abs(change["before"]))


def percent(share: float) -> str:
    return (
        f"{share:.1%}" if abs(share) >= 0.01 else f"{100 * share:.2g}%" if abs(share) >= 1e-5 else "<0.001%"
    )


def title_of(comparison: Document) -> str:
    return " → ".join(dict.fromkeys(comparison[side]["title"] for side in SIDES))


def verdict(comparison: Document) -> str:
    """One sentence on the objective."""
    objective = comparison["objective"]
    name, change = objective["name"], objective["change"]
    before, after = (comparison[side]["objective"] for side in SIDES)
    if change is None or before["name"] != after["name"]:
        was, now = (
            "no plan" if one["value"] is None else f"{one['name']} {amount(one['value'])}"
            for one in (before, after)
        )
        return f"Before: {was}. After: {now}."
    if not change:
        return f"The {name} stays at {amount(after['value'])}."
    share = share_of(objective)
    size = amount(abs(change)) + (f" ({percent(abs(share))})" if share else "")
    ends = f"from {amount(before['value'])} to {amount(after['value'])}"
    return f"The {name} {'rises' if change > 0 else 'falls'} by {size}, {ends}."


def states_text(changes: Iterable[Change]) -> str:
    """`2 opened, 1 closed`. Those that are kept, with other units, are not counted."""
    counts = Counter(change["state"] for change in changes if change["state"] != "kept")
    return ", ".join(f"{count:,} {state}" for state, count in counts.items())


def origins_text(origins: list[Change], most: int | None = MOST_ORIGINS) -> str:
    """`leeds` alone, or `leeds 60%, dover 40%`."""
    if len(origins) == 1:
        return str(origins[0]["site"])
    total = sum(one["units"] for one in origins)
    shown = [f"{one['site']} {one['units'] / total:.0%}" for one in origins[:most]]
    return ", ".join([*shown, *(["…"] if len(shown) < len(origins) else [])])


def lane_text(lane: Change) -> str:
    return f"{lane['from']} → {lane['to']}" + (f" by {lane['by']}" if lane["by"] is not None else "")
