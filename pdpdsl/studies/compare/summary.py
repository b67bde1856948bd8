"""A comparison in one screen of plain text."""

import textwrap
from collections.abc import Iterator, Sequence

from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.tables import labels_text
from pdpdsl.output.results.text import WIDTH, aligned, amount, in_cents, signed
from pdpdsl.studies.compare.comparison import has_both_plans
from pdpdsl.studies.compare.plans import SIDES, Change
from pdpdsl.studies.compare.tables import NUMBERS
from pdpdsl.studies.compare.wording import lane_text, origins_text, states_text, title_of, verdict

MOST_MONEY_ROWS, MOST_ROWS = 14, 6
LONGEST_TERM = 50


def summary_of(comparison: Document) -> str:
    parts = (_headline, _blocks, _totals, _sites, _lanes, _customers, _decisions, _no_change)
    return "\n\n".join(
        "\n".join(map(printable, lines)) for part in parts if (lines := list(part(comparison)))
    )


def _first(rows: Sequence[Sequence[str]], numeric: Sequence[int], most: int = MOST_ROWS) -> Iterator[str]:
    """The heading and the first rows, if there are any."""
    if rows[1:]:
        yield from aligned(rows[: most + 1], numeric)
    if rows[most + 1 :]:
        yield f"… and {len(rows) - most - 1:,} more: save the comparison with -o to see all"


def _numbers(change: Change) -> list[str]:
    return [
        *("" if change[side] is None else in_cents(change[side]) for side in SIDES),
        signed(change["change"]),
    ]


def _headline(comparison: Document) -> Iterator[str]:
    sides = (f"{comparison[side]['label']} ({comparison[side]['status']})" for side in SIDES)
    yield f"{title_of(comparison)}: {' → '.join(sides)}"
    yield verdict(comparison)
    for note in comparison["notes"]:
        yield from textwrap.wrap(note, WIDTH, break_on_hyphens=False)


def _blocks(comparison: Document) -> Iterator[str]:
    blocks = comparison["blocks"]
    lines = [(f"{one['kind']} {one['name']}", one) for one in blocks if one["before"] or one["after"]]
    lines += [(f"revenue of {one['name']}", one["revenue"]) for one in blocks if one["revenue"]]
    lines += [
        (f"term {textwrap.shorten(one['name'], LONGEST_TERM, placeholder='…')}", one)
        for one in comparison["terms"]
    ]
    if len(lines) > MOST_MONEY_ROWS:
        lines.sort(key=lambda line: -abs(line[1]["change"] or 0))
    rows = [(name, *_numbers(numbers)) for name, numbers in lines]
    yield from _first([("cost by block", *NUMBERS), *rows], (1, 2, 3), MOST_MONEY_ROWS)


def _totals(comparison: Document) -> Iterator[str]:
    rows = [(one["name"], *_numbers(one)) for one in comparison["totals"]]
    yield from _first([("total", *NUMBERS), *rows], (1, 2, 3), MOST_MONEY_ROWS)


def _listed(heading: str, changes: list[Change], names: Iterator[str]) -> Iterator[str]:
    rows = [(name, one["state"], *_numbers(one)) for name, one in zip(names, changes, strict=True)]
    if rows:
        yield f"{heading}: {states_text(changes) or 'none opened or closed'}"
        yield from _first([("", "", "units before", "after", "change"), *rows], (2, 3, 4))


def _sites(comparison: Document) -> Iterator[str]:
    sites = comparison["sites"]
    return _listed("Sites", sites, (f"{one['echelon']} {one['site']}" for one in sites))


def _lanes(comparison: Document) -> Iterator[str]:
    lanes = comparison["lanes"]
    return _listed("Lanes", lanes, (f"{one['block']} {lane_text(one)}" for one in lanes))


def _customers(comparison: Document) -> Iterator[str]:
    rows = [
        (
            f"{one['echelon']} {one['customer']}",
            one["state"],
            *(origins_text(one[f"sources_{side}"]) for side in SIDES),
            amount(one["moved"]) if one["moved"] else "",
        )
        for one in comparison["customers"]
    ]
    if rows:
        yield f"Customers: {states_text(comparison['customers'])}"
        yield from _first([("", "", "served from", "now from", "units moved"), *rows], (4,))


def _decisions(comparison: Document) -> Iterator[str]:
    rows = [(one["name"], labels_text(one["labels"]), *_numbers(one)) for one in comparison["decisions"]]
    yield from _first([("decision", "", *NUMBERS), *rows], (2, 3, 4))


def _no_change(comparison: Document) -> Iterator[str]:
    lists = ("sites", "lanes", "customers", "decisions")
    if has_both_plans(comparison) and not any(comparison[key] for key in lists):
        yield "No site, lane, customer or decision changes."
