"""A plan's profit, or whatever else its objective is, in each sample."""

from collections.abc import Sequence

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, find
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.uncertainty.sampling import Chances, Drawn, Sampler
from pdpdsl.studies.simulate.sales import Market, Served


class Outcomes:
    """The plan is carried out as it stands. Only what is sold and what is unmet follow the sample."""

    def __init__(self, objective: Linear, plan: Floats, markets: Sequence[Market], sampler: Sampler) -> None:
        fixed_plan = plan.copy()

        def following(columns: Ints) -> tuple[Ints, Drawn]:
            fixed_plan[columns[columns >= 0]] = 0
            rows = find(objective.columns, columns)
            terms = np.flatnonzero(rows >= 0)
            return rows[terms], sampler.prepare(objective.coefficients.take(terms), "expected")

        self._on_sold = [[following(columns) for columns in market.sold_columns] for market in markets]
        self._on_unmet = [following(market.unmet_columns) for market in markets]
        self._fixed = sampler.prepare(objective.at(fixed_plan), "expected")

    def run(self, chances: Chances, sales: Sequence[Served]) -> Floats:
        total: Floats = self._fixed(chances)[0].copy()
        for served, on_sold, on_unmet in zip(sales, self._on_sold, self._on_unmet, strict=True):
            parts = [(served.unmet, on_unmet), *((served.sold, terms) for terms in on_sold)]
            for amounts, (rows, coefficients) in parts:
                total += (amounts[rows] * coefficients(chances)).sum(axis=0)
        return total
