"""A simulation as flat tables."""

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.tables import ResultTable, labels_text

_OUTCOME = ("planned", "mean", "sd", "min", "max", "cvar")


def tables_of(found: Document) -> list[ResultTable]:
    summary = {
        "samples": found["samples"],
        **dict(zip(_with_interval("held"), (found["held"], *found["interval"]), strict=True)),
    }
    if outcome := found["outcome"]:  # with futures, no draw may have a plan
        summary |= {
            "objective": outcome["name"],
            **{key: outcome[key] for key in _OUTCOME if key in outcome},
            **dict(zip(_with_interval("mean")[1:], outcome["interval"], strict=True)),
            **{f"{point}%": value for point, value in outcome["percentiles"].items()},
        }
    rules = [
        (
            *(rule[key] for key in ("name", "file", "line", "rows", "held")),
            *rule["interval"],
            *((labels_text(row["labels"]), row["held"]) if (row := rule["weakest"]) else (None, None)),
            rule["overpromised"],
        )
        for rule in found["rules"]
    ]
    demand = [
        (one["name"], one["fill_rate"], one["served_in_full"], *one["interval"]) for one in found["demand"]
    ]
    of_rules = (
        "rule",
        "file",
        "line",
        "rows",
        *_with_interval("held"),
        "weakest row",
        "weakest held",
        "overpromised",
    )
    return [
        ResultTable("summary", tuple(summary), [tuple(summary.values())]),
        ResultTable("rules", of_rules, rules),
        ResultTable("demand", ("block", "fill rate", *_with_interval("served in full")), demand),
    ]


def _with_interval(name: str) -> tuple[str, ...]:
    return name, f"{name}, from", f"{name}, to"
