"""`repeats` in a `table(…)`: one value from the rows that have the same keys."""

from collections.abc import Callable

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, entries_of, first_true, marked
from pdpdsl.base.diagnostics import Span, fault, number_text
from pdpdsl.frontend.blocks.definition import Unit
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.keys import Entries
from pdpdsl.frontend.tables import header_key
from pdpdsl.ir.uncertainty.rounding import snapped
from pdpdsl.ir.uncertainty.values import Values

PRICES = ("cost", "price", "unit_cost", "unit_price")

# The values of some entries, and which of them are filled in.
Reader = Callable[[Ints], tuple[Values, Bools]]


def merged_values(
    call: TableCall, entries: Entries, found: Ints, read: Reader, locate: Callable[[int], Span], scope: Scope
) -> tuple[Values, Bools]:
    """For each entry in `found`, the merged value of its rows, and whether any of them is filled in."""
    assert entries.merged is not None
    if not len(found):  # the column is looked for all the same
        return read(found)
    merged, count = entries.merged, int(entries.merged.max(initial=-1)) + 1

    def merge(wanted: Ints) -> tuple[Values, Bools]:
        owners, members = entries_of(wanted, merged, count)
        values, filled = read(members)
        if not filled.all():
            values, owners, members = values.take(np.flatnonzero(filled)), owners[filled], members[filled]
        sizes = np.bincount(owners, minlength=len(wanted))
        is_shared = sizes[owners] > 1
        if call.merge == "sum" and (at := first_true(is_shared)) is not None:
            _warn_of_prices(call, entries, int(members[at]), locate, scope)
        if call.merge in ("min", "max") and (at := first_true(is_shared & values.uncertain)) is not None:
            message = f"this value is uncertain, so `repeats = {call.merge}` cannot compare it with others"
            hint = "merge by `sum`, `mean` or `last`, or keep one row"
            raise fault("no-crisp-form", message, locate(int(members[at])), hint)
        return _reduced(call.merge, values, owners, sizes), sizes > 0

    is_asked = marked(entries.groups[found], entries.keys.size)
    is_needed = marked(merged[is_asked[entries.groups]], count)
    values, filled = merge(np.flatnonzero(is_needed))
    places = (np.cumsum(is_needed) - 1)[merged]
    if count > entries.keys.size:
        _refuse_disagreement(entries, is_needed[merged], places, values, locate, scope)
    if values.is_crisp:
        return values.take(places[found]), filled[places[found]]
    return merge(merged[found])  # each combination has an uncertain value of its own


def _reduced(how: str | None, values: Values, owners: Ints, sizes: Ints) -> Values:
    if how in ("sum", "mean"):
        total = values.added_up(owners, len(sizes))
        if how == "sum":
            return total
        if total.is_crisp:
            return Values(total.constant / np.maximum(sizes, 1))
        return total.scaled(1 / np.maximum(sizes, 1))
    choose, start = (np.minimum, np.inf) if how == "min" else (np.maximum, -np.inf)
    best = np.full(len(sizes), start)
    choose.at(best, owners, values.constant)
    is_best = values.constant == best[owners]
    chosen = np.full(len(sizes), -1)
    chosen[owners[is_best]] = np.flatnonzero(is_best)
    return values.take(chosen[chosen >= 0]).placed(np.flatnonzero(chosen >= 0), len(sizes))


def _refuse_disagreement(
    entries: Entries,
    is_read: Bools,
    places: Ints,
    values: Values,
    locate: Callable[[int], Span],
    scope: Scope,
) -> None:
    """A block's rows are merged item by item, also for an attribute that all its items share."""
    read = np.flatnonzero(is_read)
    numbers = values.expected()
    own, first = numbers[places[read]], numbers[places[entries.firsts[entries.groups[read]]]]
    if (at := first_true(snapped(own, first) != first)) is not None:
        message = (
            f"`{scope.owner}` is one number{entries.keys.describe(int(entries.groups[read[at]]))}, "
            f"but these rows come to {number_text(own[at])} and others to {number_text(first[at])}"
        )
        hint = "to merge rows that differ in a key too, name that column in `ignore`"
        raise fault("conflicting-rows", message, locate(int(read[at])), hint)


def _warn_of_prices(
    call: TableCall, entries: Entries, entry: int, locate: Callable[[int], Span], scope: Scope
) -> None:
    defined = scope.block.definition.attributes.get(scope.attribute) if scope.block else None
    names = [scope.short_name, call.column.text if call.column else ""]
    if any(header_key(name) in PRICES for name in names) or (defined and defined.unit is Unit.MONEY):
        message = (
            f"`repeats = sum` adds up `{scope.owner}` over several rows, "
            f"as here{entries.keys.describe(int(entries.groups[entry]))}"
        )
        hint = "a price is rather merged by `mean` or `last`, in a `table(…)` of its own"
        scope.names.log.warn("repeated-row", message, locate(entry), hint)
