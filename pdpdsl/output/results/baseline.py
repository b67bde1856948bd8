"""A result's `baseline` in words and in tables, for the terminal, the report and the workbook."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pdpdsl.base.diagnostics import counted, joined
from pdpdsl.output.results.text import aligned, amount, in_cents, signed

Section = Mapping[str, Any]
MEANINGS = {"cost": "cost of {}", "revenue": "revenue of {}", "sold": "units sold by {}"}


def saving_word(baseline: Section) -> str:
    """A difference is called a saving only if both keep the same rules."""
    if not baseline["like_for_like"]:
        return "difference"
    return "saving" if baseline["sense"] == "minimize" else "gain"


def with_share(saving: float, baseline: Section) -> str:
    return amount(saving) + (f" ({saving / baseline['value']:.1%})" if baseline["value"] > 0 else "")


def verdict(baseline: Section) -> Iterator[str]:
    """The saving, and all that a reader must know before quoting it."""
    if baseline["value"] is None:
        yield "The baseline could not be costed."
        return
    saving, name = baseline["saving"], baseline["name"]
    if saving is None:
        yield f"The baseline's {name} is {amount(baseline['value'])}. There is no plan to compare."
    elif baseline["like_for_like"] and saving >= 0:
        verb = "saves" if baseline["sense"] == "minimize" else "gains"
        yield f"The plan {verb} {with_share(saving, baseline)} against the baseline, which keeps every rule."
    else:
        side = "higher" if (saving < 0) == (baseline["sense"] == "minimize") else "lower"
        change = f"{with_share(abs(saving), baseline)} {side} than" if saving else "the same as"
        yield f"The plan's {name} is {change} the baseline's."
    for table in baseline["tables"]:
        if table["uncosted"]:
            yield (
                f"That is not like for like: {amount(table['uncosted'])} of the {amount(table['total'])} "
                f"units in {Path(table['file']).name} have no place in the spec, and are left out. "
                "Rules may seem broken for lack of them."
            )
    if broken := baseline["broken"]:
        rules = f"the baseline breaks {counted(len(broken), 'rule')}"
        yield f"That is not like for like: {rules}." if saving is not None else f"{rules.capitalize()}."
    if (fair := baseline["saving_on_equal_terms"]) is not None:
        verb = "save" if baseline["sense"] == "minimize" else "gain"
        yield f"A plan that may break them as far would {verb} {with_share(fair, baseline)}."
    for table in baseline["tables"]:
        if table["totals_over"]:
            yield (
                f"{Path(table['file']).name} has no column that matches {joined(table['totals_over'])}, "
                "so its totals are spread in the best way. The real baseline may be worse."
            )
    if not baseline["is_proved"]:
        yield (
            "Time ran out while planning what the tables leave open: "
            f"the baseline's {name} may be as good as {amount(baseline['bound'])}."
        )


def comparison_rows(baseline: Section) -> list[tuple[str, float | None, float | None, float | None]]:
    """What is compared, its figure in the baseline and in the plan, and the change."""
    rows = [(baseline["name"], baseline["value"], baseline["plan"])]
    for total in baseline["totals"]:
        if total["baseline"] or total["plan"]:
            rows.append(
                (MEANINGS.get(total["kind"], "{}").format(total["name"]), total["baseline"], total["plan"])
            )
    return [
        (name, old, new, None if old is None or new is None else _change(old, new)) for name, old, new in rows
    ]


def _change(old: float, new: float) -> float:
    return round(new - old, 9) if abs(new - old) > 1e-9 * abs(old) else 0.0


def baseline_lines(document: Mapping[str, Any], most_rows: int) -> Iterator[str]:
    if not (baseline := document.get("baseline")):
        return
    if baseline["value"] is not None:
        rows = [
            (name, in_cents(old), "" if new is None else in_cents(new), signed(change))
            for name, old, new, change in comparison_rows(baseline)[:most_rows]
        ]
        yield from aligned([("against the baseline", "baseline", "plan", "change"), *rows], (1, 2, 3))
    yield from verdict(baseline)
    if baseline["value"] is not None and len(comparison_rows(baseline)) > most_rows:
        yield "Save the result with -o to see every line."
    if rules := [
        (one["name"], f"{one['count']:,}", amount(one["excess"]), f"{Path(one['file']).name}:{one['line']}")
        for one in baseline["broken"][:most_rows]
    ]:
        yield from aligned([("broken by the baseline", "cases", "by, in all", ""), *rules], (1, 2))
