"""The share of a generated demand that the chain is sure to be able to serve.

The paper's ranges fit its six sizes, and even there a rare draw leaves the plants short of hours. So this
tries one plain plan: nothing is stored, each plant makes a share of every product, and loads are spread
evenly over the routes. If that plan serves the required fill, the model is feasible.
"""

from statistics import NormalDist

import numpy as np
import pandas as pd

from pdpdsl.studies.generate.sizes import Sizes
from pdpdsl.studies.generate.tables import Tables

# As in models/four-echelon/model.pdp. The weights are the expected values of its fuzzy probabilities.
ALPHA, BETA, MIN_FILL = 0.4, 0.95, 0.8
MARKET_WEIGHTS = {"strong": 0.72, "usual": 0.185, "weak": 0.08}


def servable_share(tables: Tables, sizes: Sizes) -> float:
    """The lower share of the two stances, as the published method uses both. Above 1, capacity is spare."""
    return min(_share_at(end, tables, sizes) for end in ("low", "high"))


def _share_at(end: str, tables: Tables, sizes: Sizes) -> float:
    required = MIN_FILL * _sure_sales(tables["demand"], end)
    products = _summed(required, "product", "period")
    materials = _summed(products * tables["recipe"]["uses"], "material", "period")
    product_loads = _summed(required * tables["products"]["load"], "retailer", "period")
    material_load = _summed(materials * tables["materials"]["load"], "period")

    hours = _cut(tables["shifts"], "regular", end) + _cut(tables["shifts"], "overtime", end)
    by_plant = hours / _summed(products * tables["production"]["hours"], "plant", "period")
    by_plant = by_plant.clip(
        upper=min(
            _least_room(tables["inbound"], sizes.suppliers * sizes.paths) / material_load.max(),
            _least_room(tables["transfer"], sizes.warehouses * sizes.paths)
            / _summed(product_loads, "period").max(),
        )
    )
    return float(
        min(
            _summed(by_plant, "period").min(),
            tables["purchase"]["limit_low"].min() * sizes.suppliers / materials.max(),
            _least_room(tables["delivery"], sizes.warehouses * sizes.paths) / product_loads.max(),
        )
    )


def _sure_sales(demand: pd.DataFrame, end: str) -> pd.Series:
    mean = sum(weight * _cut(demand, market, end) for market, weight in MARKET_WEIGHTS.items())
    variance = sum((weight * demand[f"{market}_sd"]) ** 2 for market, weight in MARKET_WEIGHTS.items())
    return (mean - NormalDist().inv_cdf(BETA) * np.sqrt(variance)) / sum(MARKET_WEIGHTS.values())


def _cut(table: pd.DataFrame, column: str, end: str) -> pd.Series:
    return ALPHA * table[f"{column}_likely"] + (1 - ALPHA) * table[f"{column}_{end}"]


def _least_room(lanes: pd.DataFrame, routes: int) -> float:
    return float(lanes["poor_low"].min()) * routes


def _summed(values: pd.Series, *kept: str) -> pd.Series:
    return values.groupby(level=list(kept)).sum()
