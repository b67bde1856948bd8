"""The sales of a result, one by one or added up and ranked."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.money.keys import SALE_KEYS, free_keys

SALE_LABELS = ("block", "item", "site", "customer", "period")
WORDS = {"item": "items", "site": "at", "customer": "by"}  # of a `demand` block's header


class Margin(NamedTuple):
    labels: tuple[str | None, ...]
    quantity: float
    revenue: float
    cost: float
    parts: Mapping[str, float]

    @property
    def margin(self) -> float:
        return tidy(self.revenue - self.cost)


def tidy(number: float) -> float:
    """Without the last digits, which adding and dividing leave behind."""
    return round(number, 9) if abs(number) >= 1 else float(f"{number:.9g}")


def has_revenue(document: Document) -> bool:
    return any(row["revenue"] for row in document.get("cost_to_serve", ()))


def sales_of(document: Document) -> Iterator[Margin]:
    """Each with its `SALE_LABELS`."""
    keys = {
        block: [own[role].key if role in own else None for role in SALE_LABELS[1:]]
        for block, own in _indices(document).items()
    }
    for row in document.get("cost_to_serve", ()):
        labels = (row["block"], *map(row.get, keys[row["block"]]))
        yield Margin(labels, row["quantity"], row["revenue"], row["value"], row["parts"])


def margins_by(document: Document, by: str) -> list[Margin]:
    """The best margin first or, without prices, the dearest to serve. Periods keep their order.

    Where a block is not `by` customers, its sites are the customers.
    """
    indices = {
        block: index
        for block, own in _indices(document).items()
        if (index := own.get(by) or (own["site"] if by == "customer" else None))
    }
    sums: dict[tuple[str, str], tuple[list[float], dict[str, float]]] = {}
    for row in document.get("cost_to_serve", ()):
        if index := indices.get(row["block"]):
            numbers, parts = sums.setdefault((index.set, row[index.key]), ([0, 0, 0], {}))
            for at, key in enumerate(("quantity", "revenue", "value")):
                numbers[at] += row[key]
            for block, part in row["parts"].items():
                parts[block] = parts.get(block, 0) + part
    has_several_sets = len({within for within, _ in sums}) > 1
    margins = [
        Margin(
            (f"{label} ({within})" if has_several_sets else label,),
            tidy(quantity),
            tidy(revenue),
            tidy(cost),
            {block: tidy(part) for block, part in parts.items()},
        )
        for (within, label), ((quantity, revenue, cost), parts) in sums.items()
    ]
    if by == "period":
        order = {label: at for at, label in enumerate(document["model"]["sets"].get("period", ()))}
        return sorted(margins, key=lambda one: order.get(one.labels[0], 0))
    if has_revenue(document):
        return sorted(margins, key=lambda one: -one.margin)
    return sorted(margins, key=lambda one: -one.cost / (one.quantity or 1))


class _SaleIndex(NamedTuple):
    key: str  # in a row of `cost_to_serve`
    set: str


def _indices(document: Document) -> dict[str, dict[str, _SaleIndex]]:
    """For each demand block, its item, site, customer and period, as far as it has them."""
    found, model = {}, document["model"]
    for block in document["blocks"] if document.get("cost_to_serve") else ():
        if block["kind"] == "demand":
            sets = model["indices"][f"{block['name']}.sold"]
            keys = dict(zip(sets, free_keys(sets, SALE_KEYS), strict=True))
            names = {role: block["header"].get(word) for role, word in WORDS.items()} | {"period": "period"}
            found[block["name"]] = {
                role: _SaleIndex(keys[name], model["roots"][sets[name]])
                for role, name in names.items()
                if name in sets
            }
    return found
