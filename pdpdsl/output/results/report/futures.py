"""A result with futures on its page. The other sections show the mean, or a future that is picked."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, totals
from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.document import Document
from pdpdsl.output.results.report.figures import Figure
from pdpdsl.output.results.text import amount
from pdpdsl.solver.futures.risk import tail_shares


class Folding:
    """A variable's rows, grouped by all their labels but the future."""

    def __init__(
        self,
        rows: list[dict[str, Any]],
        indices: dict[str, str],
        sets: dict[str, list[str]],
        futures: list[str],
    ) -> None:
        def positions(index: str, members: list[str]) -> Ints:
            numbers = {label: number for number, label in enumerate(members)}
            return np.array([numbers[row[index]] for row in rows], np.int64)

        self._futures, self._count = positions(FUTURE, futures), len(futures)
        self._groups = np.zeros(len(rows), np.int64)
        for index, of in indices.items():
            keys = self._groups * len(sets[of]) + positions(index, sets[of])
            self._groups = np.unique(keys, return_inverse=True)[1]
        firsts = np.unique(self._groups, return_index=True)[1].tolist()
        self.labels = [{index: rows[first][index] for index in indices} for first in firsts]

    def means(self, column: list[float], probabilities: Floats) -> list[float]:
        """To 12 digits, so that what is 1 in every future is 1 on average."""
        means = totals(self._groups, np.array(column, float) * probabilities[self._futures], len(self.labels))
        return [float(f"{mean:.12g}") for mean in means]

    def each_future(self, columns: list[list[float]]) -> list[str]:
        """Rows of a group's number and the columns. As JSON, so that the page parses only one future."""
        each: list[list[Any]] = [[] for _ in range(self._count)]
        for future, *row in zip(self._futures.tolist(), self._groups.tolist(), *columns, strict=True):
            each[future].append(row)
        return [re.sub(r"\.0\b", "", json.dumps(rows, separators=(",", ":"))) for rows in each]


def averaged(document: Document) -> tuple[Document, dict[str, Any] | None]:
    """The result with each variable at its mean over the futures, and what the scripts need to undo that."""
    if not document.get("futures") or not document["outcome"]:
        return document, None
    futures, model = document["futures"], document["model"]
    labels = list(futures["values"])
    values, chances = (np.array([futures[key][one] for one in labels]) for key in ("values", "probabilities"))
    variables, indices, by_future = dict(document["variables"]), dict(model["indices"]), []
    money = {key: dict(document[key]) for key in ("costs", "revenues") if key in document}
    for name in (name for name in variables if FUTURE in indices[name]):
        indices[name] = {index: of for index, of in indices[name].items() if index != FUTURE}
        rows, charged = variables[name], [amounts for amounts in money.values() if name in amounts]
        folding = Folding(rows, indices[name], model["sets"], labels)
        columns = [[row["value"] or 0 for row in rows], *(amounts[name] for amounts in charged)]
        means = [folding.means(column, chances) for column in columns]
        variables[name] = [{**at, "value": mean} for at, mean in zip(folding.labels, means[0], strict=True)]
        for amounts, mean in zip(charged, means[1:], strict=True):
            amounts[name] = mean
        by_future.append((name, folding.each_future(columns)))
    costs = -values if document["objective"]["sense"] == "maximize" else values
    level = risk_level(document)
    listing = (
        labels,
        chances.tolist(),
        values.tolist(),
        tail_shares(costs, chances, level).round(9).tolist(),
    )
    outlook = {
        "name": document["model"]["outcome_of"],
        "rows": list(zip(*listing, strict=True)),
        "worstFirst": np.argsort(-costs, kind="stable").tolist(),
        "tail": f"worst {_percent(1 - level)}",
        "mean": futures["mean"],
        "cvar": futures["cvar"],
        "committed": [
            _table(name, indices[name], rows) for name, rows in futures.get("decided_now", {}).items()
        ],
        "byFuture": by_future,
    }
    return document | money | {"variables": variables, "model": model | {"indices": indices}}, outlook


def wholly_committed(document: Document) -> list[str]:
    committed = (document.get("futures") or {}).get("committed", ())
    return [name for name in committed if FUTURE not in document["model"]["indices"].get(name, ())]


def risk_level(document: Document) -> float:
    return float(document["solved_with"]["uncertainty"].get("risk_level") or 0.95)


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _table(name: str, indices: dict[str, str], rows: list[dict[str, Any]]) -> dict[str, Any]:
    header = (*indices, "value")
    return {"name": name, "header": header, "rows": [[row[key] for key in header] for row in rows]}


def spread_figures(document: Document) -> Iterator[Figure]:
    futures, is_profit = document["futures"], document["objective"]["sense"] == "maximize"
    tail = _percent(1 - risk_level(document))
    yield Figure("mean", amount(futures["mean"]))
    yield Figure(f"CVaR: the worst {tail}", amount(futures["cvar"]))
    worst = (min if is_profit else max)(futures["values"], key=futures["values"].get)
    yield Figure(f"worst: {worst}", amount(futures["values"][worst]))
    for point in ("5", "50", "95"):
        yield Figure(f"{point}th percentile", amount(futures["percentiles"].get(point)))
