"""How large a generated four-echelon chain is."""

from typing import NamedTuple


class Sizes(NamedTuple):
    materials: int
    products: int
    suppliers: int
    plants: int
    warehouses: int
    retailers: int
    paths: int
    periods: int

    def of(self, set_name: str) -> int:
        return self[self._fields.index(f"{set_name}s")]

    @property
    def routes(self) -> int:
        pairs = self.plants * (self.suppliers + self.warehouses) + self.warehouses * self.retailers
        return pairs * self.paths * self.periods


# The six test problems of Sakalli and Atabas (2018).
PROBLEMS = {
    1: Sizes(5, 1, 5, 1, 5, 5, 3, 3),
    2: Sizes(5, 1, 5, 1, 5, 10, 3, 3),
    3: Sizes(5, 1, 5, 1, 10, 10, 3, 3),
    4: Sizes(5, 1, 5, 2, 10, 10, 3, 3),
    5: Sizes(5, 1, 10, 2, 10, 10, 3, 3),
    6: Sizes(12, 3, 40, 3, 12, 40, 4, 3),
}
LABEL_PREFIXES = {
    "material": "i",
    "product": "j",
    "supplier": "s",
    "plant": "p",
    "warehouse": "w",
    "retailer": "r",
    "path": "k",
    "period": "",
}
