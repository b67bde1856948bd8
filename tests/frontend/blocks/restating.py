"""A random chain said in another way, with the same best plans."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from math import log10
from random import Random

from tests.frontend.blocks.oracle.chain import Attribute, Block, Chain, Term, member
from tests.frontend.blocks.oracle.draws import draw
from tests.frontend.blocks.oracle.spelling import formula, write_chain

# By which power of the money's unit and of the item's an attribute is multiplied.
POWERS = {
    **dict.fromkeys(["cost", "price", "penalty"], (1, -1)),
    **dict.fromkeys(["setup_cost", "fixed_cost", "open_cost"], (1, 0)),
    **dict.fromkeys(
        ["limit", "min_batch", "minimum", "final", "initial", "quantity", "final_backlog"], (0, 1)
    ),
    **dict.fromkeys(["time", "space", "load"], (0, -1)),
}
WEIGHTS = {"make": "time", "stock": "space", "lanes": "load"}
NEVER_PAID = 1e7  # in the first units, far above what any unit of a draw can save


@dataclass
class Restated:
    chain: Chain
    money: float = 1
    constant: float = 0
    units: dict[tuple[str, str], float] = field(default_factory=lambda: defaultdict(lambda: 1))
    penalised: Sequence[Block] = ()

    def write(self, folder, second_goal=False):
        """The second goal is to buy little, in the first units, and it too shuns what has a penalty."""
        path = write_chain(self.chain, folder)[0]
        lines = path.read_text().splitlines()
        if self.constant or second_goal:
            default = "maximize profit: total.profit" if self.maximizes else "minimize cost: total.cost"
            objective = lines.pop(-2) if self.chain.extra_cost else default
            lines.append(f"{objective} + ({self.constant})")
        if second_goal:
            bought = [
                Term(self.money / self.units[member(block, "item", cell)], block, "quantity", cell)
                for block in self.chain.blocks
                for cell in self.chain.cells(block)
                if block.kind == "supply" and block not in self.penalised
            ]
            lines.append(
                f"minimize tonnes: {formula(bought + [Term(1, b, 'total', {}) for b in self.penalised])}"
            )
        path.write_text("\n".join(lines) + "\n")
        return path

    @property
    def maximizes(self):
        return not self.chain.extra_cost and any("price" in block.attributes for block in self.chain.blocks)

    def in_first_units(self, value):
        return (value - self.constant) / self.money


def original(seed):
    """Mostly without the capacities that add up several items unweighed, and so tie their units together."""
    chain = draw(seed)
    if seed % 4:
        for block in unweighed(chain):
            del block.attributes["capacity"]
    return chain


def unweighed(chain):
    return [b for b in chain.blocks if b.kind in ("supply", "sites") and "capacity" in b.attributes]


def restated(seed, with_penalty):
    """A penalty keeps the meaning only of a chain that has a plan without it."""
    random, chain = Random(f"restated {seed}"), original(seed)

    def unit():
        return 10.0 ** random.choice(
            [0, -8, 8, random.randint(-8, 8), random.uniform(-8, 8), random.uniform(-8, 8)]
        )

    money, common = unit(), unit() if unweighed(chain) else None
    units = {(name, label): common or unit() for name in ("raw", "part") for label in chain.sets[name]}
    for block in chain.blocks:
        convert(chain, block, money, units, common)
    chain.constraints = [
        ([per_new_unit(term, money, units, 1) for term in terms], sense, limit)
        for terms, sense, limit in chain.constraints
    ]
    chain.extra_cost = [per_new_unit(term, money, units, money) for term in chain.extra_cost]
    penalised = add_penalty(chain, money, units, random) if with_penalty and random.random() < 0.6 else []
    reorder(chain, random)
    constant = random.choice([0, 1, -1]) * money * 10 ** random.uniform(0, 10)
    return Restated(chain, money, constant, units, penalised)


def times(value, factor):
    if isinstance(value, int | float):
        return value * factor
    return type(value)(*(number * factor for number in astuple(value)))


def convert(chain, block, money, units, common):
    attributes = block.attributes
    if block.kind in WEIGHTS and {"capacity", "min_load"} & set(attributes):
        attributes.setdefault(WEIGHTS[block.kind], Attribute((), {(): 1}))
    if block in unweighed(chain):
        capacity = attributes["capacity"]
        capacity.values = {labels: times(value, common) for labels, value in capacity.values.items()}
    per_item = [name for name in attributes if POWERS.get(name, (0, 0))[1]]
    columns = [name for name in attributes if attributes[name].form == "column"]
    if set(per_item) & set(columns):
        block.rows = by_item(chain, block, block.rows)
        per_item += columns
    for name in per_item:
        attributes[name] = by_item(chain, block, attributes[name])
    for name in set(attributes) & set(POWERS):
        attribute, (of_money, of_item) = attributes[name], POWERS[name]
        for labels, value in attribute.values.items():
            cell = dict(zip(attribute.roles, labels, strict=True))
            item = units[member(block, "item", cell)] if of_item else 1
            attribute.values[labels] = times(value, money**of_money * item**of_item)
    for inputs, recipes in block.uses.items():
        for made, used in recipes:
            recipes[made, used] *= units[inputs, used] / units[member(block, "item", {"item": made})]


def by_item(chain, block, attribute):
    """A table's column stays one, as long as its table gets the item too."""
    if "item" in attribute.roles:
        return attribute
    items = chain.sets[block.sets["item"]]
    values = {(item, *labels): value for item in items for labels, value in attribute.values.items()}
    return replace(attribute, roles=("item", *attribute.roles), values=values)


def per_new_unit(term, money, units, factor):
    if term.variable in ("open", "setup"):
        return replace(term, factor=term.factor * factor)
    unit = money if term.variable == "total" else units[member(term.block, "item", term.cell)]
    return replace(term, factor=term.factor * factor / unit)


def add_penalty(chain, money, units, random):
    """Firm demand may be lost, or else an item may be bought, at a price that is never worth it."""
    lowest = log10(NEVER_PAID * money / min(units.values()))
    if lowest > 14:
        return []
    penalty = Attribute((), {(): 10 ** random.choice([14, random.uniform(lowest, 14)])})
    terms = [term for terms, _, _ in chain.constraints for term in terms] + chain.extra_cost
    demands = [block for block in chain.blocks if block.kind == "demand"]
    firm = [
        block
        for block in demands
        if "shortage" not in block.words and not any(term.block is block for term in terms)
    ]
    for block in firm:
        block.words["shortage"], block.attributes["penalty"] = "lost", penalty
    if not firm:
        sets = {role: name for role, name in demands[0].sets.items() if role != "customer"}
        chain.blocks.append(Block("supply", "emergency", sets, {"cost": penalty}))
    return firm or chain.blocks[-1:]


def reorder(chain, random):
    for name, labels in chain.sets.items():
        if name != "period":
            random.shuffle(labels)
    random.shuffle(chain.blocks)
    random.shuffle(chain.constraints)
    for block in chain.blocks:
        if block.rows:
            block.rows.values = dict.fromkeys(random.sample(list(block.rows.values), len(block.rows.values)))
