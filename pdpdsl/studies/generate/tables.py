"""The tables of the four-echelon chain, drawn from the ranges of Sakalli and Atabas (2018)."""

import math

import numpy as np
import pandas as pd

from pdpdsl.studies.generate.sizes import LABEL_PREFIXES, Sizes

Range = tuple[float, float]
Tables = dict[str, pd.DataFrame]


def _fuzzy(name: str, low: Range, likely: Range, high: Range) -> dict[str, Range]:
    return {f"{name}_low": low, f"{name}_likely": likely, f"{name}_high": high}


KEYS = {
    "materials": ["material"],
    "products": ["product"],
    "recipe": ["product", "material"],
    "purchase": ["material", "supplier", "period"],
    "inbound": ["supplier", "plant", "path", "period"],
    "inbound_cost": ["material", "supplier", "plant", "path", "period"],
    "raw_store": ["material", "plant", "period"],
    "plants": ["plant"],
    "shifts": ["plant", "period"],
    "production": ["product", "plant", "period"],
    "transfer": ["plant", "warehouse", "path", "period"],
    "transfer_cost": ["product", "plant", "warehouse", "path", "period"],
    "warehouses": ["warehouse"],
    "warehouse_store": ["product", "warehouse", "period"],
    "delivery": ["warehouse", "retailer", "path", "period"],
    "delivery_cost": ["product", "warehouse", "retailer", "path", "period"],
    "retailers": ["retailer"],
    "retail_store": ["product", "retailer", "period"],
    "prices": ["product", "period"],
    "demand": ["product", "retailer", "period"],
}
# The demand for one product at all retailers together.
MARKET = {
    **_fuzzy("strong", (10400, 12480), (13000, 15600), (15600, 18720)),
    **_fuzzy("usual", (8000, 9600), (10000, 12000), (12000, 14400)),
    **_fuzzy("weak", (6000, 7200), (7500, 9000), (9000, 10800)),
    "strong_sd": (1800, 2500),
    "usual_sd": (2528, 3300),
    "weak_sd": (1000, 1800),
}
RANGES: dict[str, dict[str, Range]] = {
    "materials": {"load": (0.85, 1.53), "space": (0.55, 1.2)},
    "purchase": {
        **_fuzzy("cost", (27, 30), (30, 50), (50, 55)),
        **_fuzzy("limit", (144000, 168000), (180000, 210000), (216000, 273000)),
    },
    "inbound": {
        "fixed_cost": (1000, 3500),
        **_fuzzy("good", (182400, 211200), (228000, 264000), (273600, 316800)),
        **_fuzzy("fair", (152000, 168000), (190000, 220000), (228000, 264000)),
        **_fuzzy("poor", (106400, 123200), (133000, 154000), (159600, 184800)),
    },
    "inbound_cost": _fuzzy("cost", (3, 6), (7, 10), (11, 14)),
    "raw_store": _fuzzy("cost", (0.72, 0.98), (1, 1.25), (1.3, 1.54)),
    "plants": {"raw_room": (900, 2500)},
    "shifts": {
        **_fuzzy("regular", (62560, 66240), (68000, 72000), (73440, 77760)),
        **_fuzzy("overtime", (20240, 23000), (23000, 30000), (30000, 33600)),
    },
    "production": {
        "hours": (5, 8.7),
        **_fuzzy("regular", (10.8, 11.9), (12, 17), (17.1, 19.8)),
        **_fuzzy("overtime", (0.8, 0.98), (1, 2), (2, 2.4)),
        **_fuzzy("holding", (4.5, 5), (5, 7), (7, 8.8)),
    },
    "transfer": {
        "fixed_cost": (670, 1700),
        **_fuzzy("good", (33120, 36800), (36800, 43700), (43700, 48070)),
        **_fuzzy("fair", (28800, 32000), (32000, 38000), (38000, 41800)),
        **_fuzzy("poor", (23040, 25600), (25600, 30400), (30400, 33440)),
    },
    "transfer_cost": _fuzzy("cost", (1.7, 2), (2, 8), (8, 9.2)),
    "warehouses": {"capacity": (16000, 24000)},
    "warehouse_store": _fuzzy("cost", (5.95, 7), (7, 10), (10, 11.5)),
    "delivery": {
        "fixed_cost": (900, 2300),
        **_fuzzy("good", (38400, 46080), (48000, 57600), (57600, 69120)),
        **_fuzzy("fair", (32000, 40000), (40000, 48000), (48000, 57600)),
        **_fuzzy("poor", (25600, 30720), (32000, 38400), (38400, 46080)),
    },
    "delivery_cost": _fuzzy("cost", (0.85, 1), (1, 3), (3, 3.45)),
    "retailers": {"capacity": (3500, 4100)},
    "retail_store": _fuzzy("cost", (6.3, 7), (7, 10), (10, 11)),
    "prices": _fuzzy("price", (800, 960), (1000, 1200), (1200, 1440)),
    "demand": {**_fuzzy("penalty", (1.8, 2), (2, 5), (5, 5.5)), **MARKET},
}
REPEATING: dict[str, dict[str, list[float]]] = {
    "products": {"load": [2.5, 2, 3], "space": [2, 2.3, 2.9]},
    "plants": {"product_room": [1000, 2200, 2800]},
}
MOST_USES = 3


def row_count(name: str, sizes: Sizes) -> int:
    return math.prod(map(sizes.of, KEYS[name]))


def draw_tables(sizes: Sizes, seed: int) -> Tables:
    """Each table is indexed by its keys."""
    random = np.random.default_rng(seed)
    tables = {name: _draw_table(name, sizes, random) for name in KEYS}
    tables["recipe"]["uses"] = _draw_recipes(sizes, random).ravel()
    tables["demand"][list(MARKET)] /= sizes.retailers
    return tables


def _draw_table(name: str, sizes: Sizes, random: np.random.Generator) -> pd.DataFrame:
    keys, rows = KEYS[name], row_count(name, sizes)
    labels = [LABEL_PREFIXES[key] + pd.RangeIndex(1, sizes.of(key) + 1).astype(str) for key in keys]
    drawn = {column: random.uniform(*ends, rows).round(2) for column, ends in RANGES.get(name, {}).items()}
    repeated = {column: np.resize(values, rows) for column, values in REPEATING.get(name, {}).items()}
    return pd.DataFrame(drawn | repeated, index=pd.MultiIndex.from_product(labels, names=keys))


def _draw_recipes(sizes: Sizes, random: np.random.Generator) -> np.ndarray:
    uses = random.integers(0, MOST_USES, (sizes.products, sizes.materials), endpoint=True)
    uses[~uses.any(axis=1), 0] = 1  # nothing is made from nothing
    return uses
