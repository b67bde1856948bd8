"""What two plans decide differently outside their sites and lanes: set-ups, and a spec's own variables."""

from collections.abc import Iterator

from pdpdsl.output.results.document import is_declared
from pdpdsl.studies.compare.plans import Change, ComparedPlan, Labels, change_of, differs


def decision_changes(before: ComparedPlan, after: ComparedPlan) -> list[Change]:
    """A variable that one spec lacks has None on that side."""
    old, new = dict(_decisions(before)), dict(_decisions(after))
    changes = []
    for name in old | new:
        # An index may have been renamed, so entries are matched by their labels alone.
        sides = [
            {tuple(label for _, label in key): (key, value) for key, value in side.get(name, {}).items()}
            for side in (old, new)
        ]
        found: list[Change] = []
        for labels, (key, _) in (sides[0] | sides[1]).items():
            was, now = (side[labels][1] if labels in side else 0.0 for side in sides)
            if differs(was, now):
                numbers = change_of(was if name in old else None, now if name in new else None)
                found.append({"name": name, "labels": dict(key), **numbers})
        changes += sorted(found, key=lambda change: -abs(change["change"] or 0))
    return changes


def _decisions(plan: ComparedPlan) -> Iterator[tuple[str, dict[Labels, float]]]:
    document = plan.document
    shown = {f"{block['name']}.open" for kind in ("sites", "lanes") for block in plan.blocks(kind)}
    for name in document["variables"]:
        if is_declared(document, name):
            yield name, plan.means(name)
        elif name in document["model"]["routes"] and name not in shown:
            owner, _, part = name.partition(".")
            yield f"{plan.block_name(owner)}.{part}", plan.means(name)
