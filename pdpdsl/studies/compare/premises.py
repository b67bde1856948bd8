"""How the two problems differ, as far as their results tell, and what that means for the comparison."""

from collections.abc import Iterator

from pdpdsl.output.results.document import Document, keeps_routes
from pdpdsl.output.results.report.figures import is_fuzzy
from pdpdsl.output.results.tables import Cell
from pdpdsl.output.results.text import amount
from pdpdsl.studies.compare.matching import members_of
from pdpdsl.studies.compare.money import adds_up
from pdpdsl.studies.compare.plans import SIDES, Change, ComparedPlan

NO_PLAN = {
    "infeasible": "no plan can keep all its rules",
    "unbounded": "its objective can improve without end",
    "no_plan": "none was found within the limits",
}


def setting_changes(before: Document, after: Document) -> list[Change]:
    old, new = _settings(before), _settings(after)
    pairs = ((name, old.get(name), new.get(name)) for name in old | new)
    return [{"name": name, "before": was, "after": now} for name, was, now in pairs if was != now]


def _settings(document: Document) -> dict[str, Cell]:
    solved_with = document["solved_with"]
    settings = {"model": document["model"]["title"], "spec": document["model"]["file"]}
    settings["scenario"] = solved_with["scenario"]
    own = [line for line in solved_with["set"] if not line.startswith(("uncertainty.", "solver."))]
    settings["--set"] = "; ".join(own) or None
    if saved := document.get("saved_plan"):
        settings[f"--{saved['use']}"] = saved["file"]
    for group in ("uncertainty", "solver"):
        settings |= {f"{group}.{name}": value for name, value in solved_with[group].items()}
    return settings


def set_changes(before: ComparedPlan, after: ComparedPlan) -> list[Change]:
    """The labels that each set gains and loses."""
    old = {before.echelon_of(name): labels for name, labels in members_of(before.document).items()}
    new = members_of(after.document)
    changes = []
    for name in old | new:
        was, now = dict.fromkeys(old.get(name, ())), dict.fromkeys(new.get(name, ()))
        added, removed = (
            [one for one in these if one not in others] for these, others in ((now, was), (was, now))
        )
        if added or removed:
            changes.append({"name": name, "added": added, "removed": removed})
    return changes


def notes_on(before: ComparedPlan, after: ComparedPlan, money: Document) -> list[str]:
    """What a reader must know so as not to misread the numbers."""
    notes = [*_missing_plans(before, after)]
    if not notes:
        notes += [*_objectives(before.document, after.document, money), *_horizons(before, after)]
        notes += _volumes(money)
    renamed = {**before.set_names, **before.block_names}
    if renamed:
        pairs = ", ".join(f"`{old}` is now `{new}`" for old, new in renamed.items())
        notes.append(f"These are taken as renamed: {pairs}.")
    return notes


def _missing_plans(before: ComparedPlan, after: ComparedPlan) -> Iterator[str]:
    for side, plan in zip(SIDES, (before, after), strict=True):
        if not plan.has_plan:
            errors = (one["message"] for one in plan.document["diagnostics"] if one["severity"] == "error")
            cause = next(errors, NO_PLAN.get(plan.document["status"], "it failed"))
            yield f"There is no plan {side}: {cause}."


def _objectives(before: Document, after: Document, money: Document) -> Iterator[str]:
    objective = money["objective"]
    aims = [f"{one['objective']['sense']}s `{one['objective']['name']}`" for one in (before, after)]
    methods = [one["solved_with"]["uncertainty"].get("objective") for one in (before, after)]
    if aims[0] != aims[1]:
        yield f"The objectives differ: the plan before {aims[0]}, and the plan after {aims[1]}."
    elif after["goals"]:
        yield "Each plan's satisfaction is on a scale of its own, so compare their goals."
    elif methods[0] != methods[1] and (is_fuzzy(before) or is_fuzzy(after)):
        yield f"The objective is the {methods[0]} value before, and the {methods[1]} value after."
    if objective["proved"] is False:
        worse = "before" if objective["better"] == "after" else "after"
        yield f"The change is within the gap of the plan {worse}: solving that for longer might undo it."
    for side, document in zip(SIDES, (before, after), strict=True):
        if keeps_routes(document):
            yield f"The plan {side} kept the routes of a saved plan. With others it might do better."
    if not adds_up(money):
        yield f"The changes by block do not add up to the change in `{objective['name']}`."


def _volumes(money: Document) -> Iterator[str]:
    """A plan that sells less costs less, which a reader must not take for a saving."""
    objective = money["objective"]
    sold = next((one for one in money["totals"] if one["name"] == "units sold"), None)
    if objective["sense"] == "minimize" and objective["change"] and sold and sold["change"]:
        yield (
            f"The plans sell different amounts: {amount(sold['before'])} units before, "
            f"and {amount(sold['after'])} after."
        )


def _horizons(before: ComparedPlan, after: ComparedPlan) -> Iterator[str]:
    counts = [len(plan.periods) or 1 for plan in (before, after)]
    if counts[0] != counts[1]:
        yield f"The totals cover different numbers of periods: {counts[0]:,} before, and {counts[1]:,} after."
    if sides := [side for side, one in zip(SIDES, (before, after), strict=True) if one.probabilities]:
        yield (
            f"The numbers {' and '.join(sides)} are means over the futures. "
            "A site or a lane counts as open if any future uses it."
        )
