"""Two results side by side, as JSON. The summary, the page and the workbook are made from it."""

from pathlib import Path

from pdpdsl.output.results.document import Document
from pdpdsl.studies.compare.customers import customer_changes
from pdpdsl.studies.compare.decisions import decision_changes
from pdpdsl.studies.compare.matching import matched
from pdpdsl.studies.compare.money import block_changes, objective_change, term_changes, total_changes
from pdpdsl.studies.compare.network import lane_changes, site_changes
from pdpdsl.studies.compare.plans import SIDES, Change, ComparedPlan
from pdpdsl.studies.compare.premises import notes_on, set_changes, setting_changes

FORMAT = 1


def comparison_of(before: Document, after: Document, labels: tuple[str, str] = SIDES) -> Document:
    """`labels` are what the reader calls the two results, such as their files' names."""
    old, new = matched(before, after)
    money = {
        "objective": objective_change(before, after),
        "totals": total_changes(before, after),
        "blocks": block_changes(old, new),
        "terms": term_changes(before, after),
    }
    return {
        "format": FORMAT,
        "before": _side(before, labels[0]),
        "after": _side(after, labels[1]),
        "notes": notes_on(old, new, money),
        **money,
        **_plan_changes(old, new),
        "settings": setting_changes(before, after),
        "sets": set_changes(old, new),
    }


def labels_of(before: Path, after: Path) -> tuple[str, str]:
    """The files' names, or their paths if the names are the same."""
    return (str(before), str(after)) if before.name == after.name else (before.name, after.name)


def has_both_plans(comparison: Document) -> bool:
    return all(comparison["objective"][side] is not None for side in SIDES)


def _side(document: Document, label: str) -> Document:
    return {
        "label": label,
        "title": document["model"]["title"],
        "scenario": document["solved_with"]["scenario"],
        "status": document["status"],
        "objective": dict(document["objective"]),
    }


def _plan_changes(before: ComparedPlan, after: ComparedPlan) -> dict[str, list[Change]]:
    """A result without a plan closes nothing."""
    if not (before.has_plan and after.has_plan):
        return {key: [] for key in ("sites", "lanes", "customers", "moves", "decisions")}
    return {
        "sites": site_changes(before, after),
        "lanes": lane_changes(before, after),
        **customer_changes(before, after),
        "decisions": decision_changes(before, after),
    }
