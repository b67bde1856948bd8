"""A supply chain as plain data. Nothing in this folder imports pdpdsl: it is written from the manual."""

from dataclasses import dataclass, field
from itertools import product
from math import asin, cos, dist, radians, sin

PARENTS = {"product": "part", "hub": "plant"}
EARTH_RADIUS = 6371.0088


@dataclass(frozen=True)
class Fuzzy:
    low: float
    likely: float
    high: float

    def __str__(self):
        return f"fuzzy({self.low}, {self.likely}, {self.high})"


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float

    def __str__(self):
        return f"normal({self.mean}, {self.sd})"


@dataclass
class Attribute:
    roles: tuple[str, ...]  # the roles in its brackets
    values: dict[tuple[str, ...], object]
    form: str = (
        "mapping"  # or "list", "column" of the block's data, "zones", "distance", or a way to merge rows
    )
    per_km: float = 0  # for the form "distance"


@dataclass
class Block:
    kind: str
    name: str
    sets: dict[str, str]  # from a role (item, site, origin, destination, mode, customer, period) to its set
    attributes: dict[str, Attribute] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)  # shortage, treat_as, single_source
    uses: dict[str, dict[tuple[str, str], float]] = field(default_factory=dict)  # by the set of inputs
    rows: Attribute | None = None  # its keys are the rows of `data`
    without: dict[str, str] = field(default_factory=dict)  # `where` rules out these labels taken together
    # yields, takes and the like, by attribute and second set: from (item, other label[, recipe]) to a value
    links: dict[tuple[str, str], dict[tuple[str, ...], object]] = field(default_factory=dict)
    by_period: bool = False  # of sites
    radius: float | None = None  # `where` keeps the lanes that are shorter

    def has(self, name, cell):
        attribute = self.attributes.get(name)
        return attribute is not None and tuple(cell[role] for role in attribute.roles) in attribute.values

    def get(self, name, cell, default=0):
        if name not in self.attributes:
            return default
        attribute = self.attributes[name]
        return attribute.values[tuple(cell[role] for role in attribute.roles)]


@dataclass
class Term:
    factor: float
    block: Block | None  # None for a measure's total over all blocks
    variable: str  # such as flow, open, total or co2_total
    cell: dict[str, str]
    group: tuple[str, list[str]] | None = None  # a role, and the labels to sum over


@dataclass
class Chain:
    sets: dict[str, list[str]]
    blocks: list[Block] = field(default_factory=list)
    constraints: list[tuple[list[Term], str, float]] = field(default_factory=list)
    extra_cost: list[Term] = field(default_factory=list)  # if any: minimize these less the profit
    uncertainty: dict[str, object] = field(default_factory=dict)
    language: int = 1
    measures: list[str] = field(default_factory=list)
    calendar: str | None = None  # such as "weeks"
    places: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)  # by site, in degrees
    by_condition: list[str] = field(default_factory=list)  # the subsets that are written so

    def combinations(self, block, roles):
        return list(product(*(self.sets[block.sets[role]] for role in roles)))

    def cells(self, block):
        """The combinations that exist in a block, each as a mapping from role to label."""
        for labels in self.combinations(block, block.sets):
            cell = dict(zip(block.sets, labels, strict=True))
            if block.rows and tuple(cell[role] for role in block.rows.roles) not in block.rows.values:
                continue
            if block.without and all(cell[role] == label for role, label in block.without.items()):
                continue
            if block.kind == "lanes" and member(block, "origin", cell) == member(block, "destination", cell):
                continue
            if block.radius is not None and self.km(block, cell) >= block.radius:
                continue
            yield cell

    def km(self, block, cell):
        """The arc over the chord between a lane's ends."""
        ends = (map(radians, self.places[member(block, role, cell)]) for role in ("origin", "destination"))
        chord = dist(*((cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)) for lat, lon in ends))
        return 2 * EARTH_RADIUS * asin(chord / 2)


def member(block, role, cell):
    """A site or an item, the same in a subset as in its set."""
    return PARENTS.get(block.sets[role], block.sets[role]), cell[role]


def roles_of(block, variable):
    if variable.endswith("total"):
        return []
    if block.kind == "sites":
        return ["site", "period"] if block.by_period else ["site"]
    return [role for role in block.sets if role != "item" or variable not in ("open", "vehicles")]
