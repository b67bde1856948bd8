"""A simulation in one screen of plain text."""

import textwrap
from collections.abc import Iterator
from typing import Any

from pdpdsl.base.diagnostics import counted
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.text import WIDTH, aligned, amount, share_text


def summary_of(found: Document) -> str:
    parts = (_headline, _rules, _promise, _demand, _outcome, _assumptions)
    return "\n\n".join("\n".join(map(printable, lines)) for part in parts if (lines := list(part(found))))


def _interval(entry: dict[str, Any]) -> str:
    return " to ".join(map(share_text, entry["interval"]))


def _place(rule: dict[str, Any]) -> str:
    return "/".join(rule["weakest"]["labels"].values())


def _headline(found: Document) -> Iterator[str]:
    if "no_plan" in found:
        low, high = map(share_text, found["no_plan_interval"])
        yield (
            f"{found['title']}: no plan in {share_text(found['no_plan'])} of "
            f"{counted(found['samples'], 'draw')} ({found['confidence']:.0%} interval {low} to {high})"
        )
        return
    yield (
        f"{found['title']}: the plan keeps every rule in {share_text(found['held'])} of "
        f"{counted(found['samples'], 'sample')} ({found['confidence']:.0%} interval {_interval(found)})"
    )
    if not found["rules"]:
        yield "No rule has a value that is drawn, so no sample can break one."


def _rules(found: Document) -> Iterator[str]:
    rows = [("rule", "line", "rows", "held", "interval", "weakest row", "")]
    for rule in found["rules"]:
        weakest = (
            (share_text(rule["weakest"]["held"]), _place(rule)) if rule["weakest"] else ("", "not in use")
        )
        rows.append(
            (
                rule["name"],
                str(rule["line"]),
                f"{rule['rows']:,}",
                share_text(rule["held"]),
                _interval(rule),
                *weakest,
            )
        )
    if found["rules"]:
        yield from aligned(rows, (1, 2, 3, 5))


def _promise(found: Document) -> Iterator[str]:
    promised = found["promised"]
    broken = [rule for rule in found["rules"] if rule["overpromised"]]
    can_be_joint = not found.get("normal_coefficients")
    if "no_plan" in found:
        if round(found["no_plan"] * found["samples"]) > found["unsettled"]:
            yield "In a draw with no plan, what is committed leaves no way to keep every rule."
            yield "Plan for more futures, or let a rule give way at a price, as `shortage = lost` does."
    elif found["holds"] == "together":
        if found["overpromised"]:
            yield f"All rows should hold together in {share_text(promised)} of the samples, and do not."
            yield "If the spec has changed since it was made, solve it again."
    elif broken:
        rule = min(broken, key=lambda rule: rule["weakest"]["held"])
        is_averaged = found["mixtures"] == "averaged"
        culprit = "`mixtures = averaged`" if is_averaged else "Beta"
        place = f" at {_place(rule)}" if _place(rule) else ""
        others = f", and {counted(len(broken) - 1, 'other rule falls', 'other rules fall')} short too"
        text = (
            f"{culprit} promised more than the plan delivers: each "
            f"row should hold in {share_text(promised)} of the samples, but `{rule['name']}`{place} holds in "
            f"{share_text(rule['weakest']['held'])}{others if len(broken) > 1 else ''}."
        )
        cure = " Solve again with `--set uncertainty.mixtures=exact`." if is_averaged else ""
        cure += " For all rows at once, and with true mixtures, add `holds = together`." * can_be_joint
        yield from textwrap.wrap(text + cure, WIDTH, break_on_hyphens=False)
    elif promised is not None and found["interval"][1] < promised:
        yield f"Beta promises {share_text(promised)} for each row on its own, not for all of them at once."
        if can_be_joint:
            yield "For that, add `holds = together` to `uncertainty { }`, and solve again."
        else:
            yield "Raise `beta` for that: `holds = together` cannot take this spec's normal coefficients."


def _demand(found: Document) -> Iterator[str]:
    rows = [
        (one["name"], share_text(one["fill_rate"]), share_text(one["served_in_full"]), _interval(one))
        for one in found["demand"]
    ]
    if rows:
        heading = ("demand", "fill rate", "served in full", "interval")
        yield from aligned([heading, *rows], (1, 2))


def _outcome(found: Document) -> Iterator[str]:
    if not (outcome := found["outcome"]):
        return
    if found.get("no_plan"):
        yield "In the draws that have a plan:"
    name, (low, high) = outcome["name"], map(amount, outcome["interval"])
    if outcome["min"] == outcome["max"]:
        yield f"{name} {amount(outcome['mean'])} in every sample   planned {amount(outcome['planned'])}"
        return
    yield (
        f"{name} mean {amount(outcome['mean'])} ({low} to {high})   sd {amount(outcome['sd'])}   "
        f"planned {amount(outcome['planned'])}"
    )
    points = " / ".join(amount(outcome["percentiles"][point]) for point in ("5", "50", "95"))
    yield f"{name} at 5% / 50% / 95%: {points}"
    if "cvar" in outcome:
        tail = 100 * (1 - outcome["risk_level"])
        yield f"{name} mean of the worst {tail:.4g}% (CVaR): {amount(outcome['cvar'])}"
    elif 0 < found["held"] < 1:
        yield f"{name} mean where every rule holds: {amount(outcome['mean_where_held'])}"


def _assumptions(found: Document) -> Iterator[str]:
    yield from textwrap.wrap(" ".join(found["assumptions"]), WIDTH, break_on_hyphens=False)
