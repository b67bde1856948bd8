"""The drawn family `outages`, as a spec and as its extensive form."""

from pathlib import Path

import numpy as np

from benchmarks.everyday.expert import INF, Expert
from benchmarks.everyday.families import apart, table

DEPOTS, CUSTOMERS, FUTURES, PENALTY = 25, 100, 200, 150


class Outages:
    """Depots are chosen now. Later, demand shifts by region, and a depot may be down."""

    def __init__(self, seed: int, scale: float) -> None:
        """The scale multiplies the futures."""
        rng = np.random.default_rng(seed)
        D, C, F = DEPOTS, CUSTOMERS, max(int(FUTURES * scale), 1)
        at = [rng.random((n, 2)) * 1000 for n in (D, C)]
        self.cost, usual = (0.1 * apart(*at)).round(2), rng.lognormal(3.5, 0.6, C)
        room = (usual.sum() * rng.uniform(2, 5, D) / D).round()
        self.rent = (rng.uniform(0.8, 1.2, D) * 300 * room**0.5).round()
        region = apart(at[1], rng.random((5, 2)) * 1000).argmin(1)
        shift = rng.lognormal(0, 0.35, (5, F))[region]
        self.need = (usual[:, None] * shift * rng.lognormal(0, 0.2, (C, F))).round()
        self.room = (rng.random((D, F)) > 0.05) * room[:, None]
        self.lanes = sorted((d, c) for c in range(C) for d in np.argsort(self.cost[:, c])[:10])

    def write(self, folder: Path) -> Path:
        """Puts the spec and its tables into `folder`, and gives the spec's path."""
        folder.mkdir(parents=True, exist_ok=True)
        table(folder / "depots.csv", {"depot": "d"}, open_cost=self.rent)
        table(folder / "room.csv", {"depot": "d", "future": "f"}, capacity=self.room)
        table(folder / "lanes.csv", {"depot": "d", "customer": "c"}, self.lanes, cost=self.cost)
        table(folder / "orders.csv", {"customer": "c", "future": "f"}, quantity=self.need)
        (folder / "model.pdp").write_text(f"""# {self.__doc__}
language 2
futures = f1..f{self.need.shape[1]}
items goods = [pallet]
echelon depot = d1..d{DEPOTS}
echelon customer = c1..c{CUSTOMERS}
supply source: goods at depot {{ cost = 0 }}
sites depots: depot {{ open_cost = table("depots.csv"); capacity = table("room.csv") }}
lanes ship: goods from depot to customer {{ data = table("lanes.csv") }}
demand orders: goods at customer {{ quantity = table("orders.csv"); shortage = lost; penalty = {PENALTY} }}
commit depots.open
""")
        return folder / "model.pdp"

    def extensive_form(self) -> Expert:
        (origin, end), F = np.array(self.lanes).T, self.need.shape[1]
        m = Expert()
        opened = m.var(self.rent, 1, True)
        for f in range(F):
            flow, lost = m.var(self.cost[origin, end] / F), m.var(np.full(CUSTOMERS, PENALTY / F))
            for c in range(CUSTOMERS):
                m.row(self.need[c, f], self.need[c, f], (flow[end == c], 1), (lost[c], 1))
            for d in range(DEPOTS):
                m.row(-INF, 0, (flow[origin == d], 1), (opened[d], -self.room[d, f]))
        return m
