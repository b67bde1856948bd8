"""The published problems: each one's spec, its known optimum, and its extensive form written by hand."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.everyday.expert import INF, Expert

SPECS = Path(__file__).parent / "specs"


@dataclass(frozen=True)
class Published:
    family: str
    name: str
    value: float
    source: Path
    """A folder of tables, which the family's spec reads as they are."""

    def write(self, folder: Path) -> Path:
        """Puts the spec and its tables into `folder`, and gives the spec's path."""
        folder.mkdir(parents=True, exist_ok=True)
        for path in self.source.glob("*.csv"):
            shutil.copyfile(path, folder / path.name)
        return shutil.copyfile(SPECS / f"{self.family}.pdp", folder / "model.pdp")

    def extensive_form(self) -> Expert:
        """A minimisation, so the farmer's profit changes its sign."""
        tables = {path.stem: pd.read_csv(path) for path in self.source.glob("*.csv")}
        chances = tables["futures"].set_index("future").probability
        return FORMS[self.family](tables, chances)

    def is_reached_by(self, value: float) -> bool:
        """To the digits that the sources print: one decimal for the networks."""
        return abs(value - self.value) <= (0.0501 if self.family == "network-design" else 1e-4)


def published(root: Path) -> Iterator[Published]:
    for family in FORMS:
        folder = root / "stochastic" / family
        values = pd.read_csv(folder / "values.csv")
        if "instance" in values:
            yield from (
                Published(family, r.instance, r.value, folder / r.instance) for r in values.itertuples()
            )
        else:
            yield Published(family, family, float(values.value[0]), folder)


def _in_future(table: pd.DataFrame, future: str, *keys: str) -> pd.DataFrame:
    return table[table.future == future].set_index(list(keys))


def _farmer(tables: dict[str, pd.DataFrame], chances: pd.Series) -> Expert:
    crops, m = tables["crops"].set_index("crop"), Expert()
    sown = m.var(crops.planting_cost)
    m.row(0, tables["settings"].value[0], (sown, 1))
    for future, p in chances.items():
        tons = _in_future(tables["yields"], future, "crop").tons_per_acre
        bought = m.var(p * crops.buy_price, np.where(crops.can_buy, INF, 0))
        sold, dumped = m.var(-p * crops.sell_price, crops.quota), m.var(-p * crops.price_above_quota)
        for c, (crop, need) in enumerate(crops.feed_need.items()):
            m.row(need, INF, (sown[c], tons[crop]), (bought[c], 1), (sold[c], -1), (dumped[c], -1))
    return m


def _lands(tables: dict[str, pd.DataFrame], chances: pd.Series) -> Expert:
    price = tables["technologies"].set_index("technology").investment_cost
    cost = tables["operating_costs"].pivot(index="technology", columns="mode", values="cost").loc[price.index]
    setting, m = tables["settings"].set_index("name").value, Expert()
    built = m.var(price)
    m.row(setting["minimum_capacity"], INF, (built, 1))
    m.row(0, setting["budget"], (built, price))
    for future, p in chances.items():
        output = m.var(p * cost)
        for t in range(len(price)):
            m.row(-INF, 0, (output[t], 1), (built[t], -1))
        for k, need in enumerate(_in_future(tables["demand"], future, "mode").demand[cost.columns]):
            m.row(need, need, (output[:, k], 1))
    return m


def _network_design(tables: dict[str, pd.DataFrame], chances: pd.Series) -> Expert:
    arcs, m = tables["arcs"], Expert()
    opened, pairs = m.var(arcs.fixed_cost, 1, True), pd.MultiIndex.from_frame(arcs[["origin", "destination"]])
    for future, p in chances.items():
        now = _in_future(tables["arc_futures"], future, "origin", "destination").loc[pairs]
        flow = m.var(p * now.unit_cost)
        for a, capacity in enumerate(now.capacity):
            m.row(-INF, 0, (flow[a], 1), (opened[a], -capacity))
        for node, net in _in_future(tables["supply"], future, "node").net_supply.items():
            m.row(net, net, (flow[arcs.origin == node], 1), (flow[arcs.destination == node], -1))
    return m


def _sslp(tables: dict[str, pd.DataFrame], chances: pd.Series) -> Expert:
    sites, m = tables["sites"].set_index("site"), Expert()
    pairs = tables["pairs"].pivot(index="client", columns="site")
    revenue, load = (pairs[name][sites.index].to_numpy() for name in ("revenue", "load"))
    placed = m.var(sites.fixed_cost, 1, True)
    for future, p in chances.items():
        serves, overflow = m.var(-p * revenue, 1, True), m.var(p * sites.overflow_cost)
        for s, capacity in enumerate(sites.capacity):
            m.row(-INF, 0, (serves[:, s], load[:, s]), (overflow[s], -1), (placed[s], -capacity))
        for c, present in enumerate(_in_future(tables["presence"], future, "client").present[pairs.index]):
            m.row(present, present, (serves[c], 1))
    return m


FORMS = {"farmer": _farmer, "lands": _lands, "network-design": _network_design, "sslp": _sslp}
