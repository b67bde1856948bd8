"""The printed formulas, worked out with plain loops at a random point, must equal the compiled rules."""

import itertools
import math
import re

import numpy as np
import pytest

from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.frontend.blocks import catalog
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES
from pdpdsl.output.math.lowered import UNNAMED
from pdpdsl.output.math.outline import outline

SETS = {
    "period": ["1", "2", "3"],
    "part": ["a", "b", "c"],
    "product": ["a", "b"],
    "site": ["north", "south", "east"],
    "hub": ["north", "south"],
    "shop": ["x", "y"],
    "mode": ["road", "rail"],
    "customer": ["old", "new"],
    "line": ["press", "oven"],
}
# A mapping is by the attribute's first index.
BLOCKS = {
    "supply buy: part at hub": {
        **{"cost": 2, "limit": 300, "minimum": 1.5, "capacity": 700, "min_batch": {"a": 3, "b": 0, "c": 0}},
        "setup_cost": {"a": 5, "b": 7, "c": 0},
    },
    "supply order: part at hub by mode": {"lead_time": 1, "multiple": 6.5, "minimum": 0, "capacity": 65},
    "supply quote: part at hub by mode": {"minimum": 4.5, "min_batch": 5.5},
    "resource hours: line at hub": {"capacity": 31, "extra_cost": 32, "extra_limit": 34},
    "make mix: product at site by mode": {"multiple": {"a": 7.5, "b": 0}, "capacity": 36},
    "make build: product at site": {
        **{"cost": -3, "time": {"a": 1, "b": 0}, "setup_time": {"a": 0, "b": 4}, "capacity": 90, "limit": 80},
        **{"lead_time": {"a": 0, "b": 1}, "setup_cost": 6, "min_batch": 2.5, "minimum": 0},
    },
    "stock keep: part at hub": {
        **{"cost": 0.5, "space": 1.25, "capacity": 60, "limit": 50, "minimum": 0.25},
        **{"initial": 8, "final": 9, "receipts": 0.75, "loss": 0.25, "waste_cost": 0.375, "co2": 1.375},
        "shelf_life": {"a": 1, "b": 2, "c": 1},
    },
    "lanes shift: part from site as origin to site as destination": {
        **{"cost": 1, "lead_time": 1, "capacity": 41, "limit": 40, "load": 1.75},
        **{"loss": 0.125, "vehicle_load": 33, "vehicle_cost": 23, "co2": 2.75},
        "fixed_cost": {"north": 11, "south": 0, "east": 0},
    },
    "lanes ship: product from hub to shop by mode": {
        **{"load": {"a": 3.5, "b": 0}, "min_load": 2.25, "lead_time": {"a": 1, "b": 0}},
        "single_source": {"north": True, "south": False},
    },
    "lanes post: product from site to shop": {"fixed_cost": 12, "single_source": True},
    "demand orders: product at shop by customer": {
        **{"quantity": 13, "price": 14, "penalty": 15, "min_fill": 0.125, "final_backlog": 16},
        "shortage": {"a": "backorder", "b": "lost"},
    },
    "demand firm: product at hub": {"quantity": 1.125},
    "demand unsure: product at shop": {
        **{"price": 17, "treat_as": "requirement", "shortage": {"a": "backorder", "b": "forbidden"}},
        **{"quantity": "fuzzy(10, 20, 50)", "final_backlog": 22},
    },
    "demand partly: product at shop": {
        **{"price": 18, "treat_as": "requirement", "shortage": "lost"},
        "quantity": {"a": "fuzzy(10, 20, 50)", "b": 35},
    },
    "sites hubs: hub": {"open_cost": 19, "capacity": 500, "min_open": 1, "max_open": 2},
    "sites shops: shop": {"open_cost": 21, "running_cost": 24, "close_cost": 25, "existing": True},
    "sites seasonal: site by period": {
        **{"open_cost": 26, "running_cost": 27, "close_cost": 28, "handling_cost": 29, "existing": True},
        "max_open": 2,
    },
}
USES = {("a", "b"): 2, ("a", "c"): 3, ("b", "c"): 1}
DERIVED = {
    "keep.opening": lambda item, site, period: 8 * (period == "1" and site in SETS["hub"]),
    "keep.receipts": lambda item, site, period: 0.75 * (site in SETS["hub"]),
    "keep.kept": lambda *_: 0.75,
    "keep.held_for": lambda item, site, first, second: 0.75 ** (int(first) - int(second)),
    "shift.kept": lambda *_: 0.875,
    "shops.cost_if_open": lambda *_: 3 * 24,
    "seasonal.was_open": lambda site, period: period == "1",
    "ship.has_no_load": lambda item, *_: item == "b",
    "orders.waits": lambda item, *_: item == "a",
    "unsure.waits": lambda item, *_: item == "a",
    "partly.is_all_paid": lambda item, *_: item == "b",
    "build.uses": lambda item, part, *_: USES.get((item, part), 0),
    "mix.gives": lambda item, part, *_: (item == part) + 0.625 * (part == "c"),
    "mix.takes": lambda item, line, *_: 2.125 * (line == "oven"),
    "mix.setup_takes": lambda item, line, *_: 3.125 * (item == "a"),
    # The cut at 0.5 ends at 35, and the expected value is 25.
    **dict.fromkeys(("unsure.quantity", "partly.quantity"), lambda *_: 35),
    **dict.fromkeys(("unsure.payable", "partly.payable"), lambda *_: 25),
}
WRITTEN = {
    f"{re.split('[ :]', header)[1]}.{name}": value
    for header, own in BLOCKS.items()
    for name, value in own.items()
}
ANY_M = 1000


def spec_text():
    lines = [
        "periods = 1..3; items part = [a, b, c]; items product in part = [a, b]",
        "echelon site = [north, south, east]; echelon hub in site = [north, south]; echelon shop = [x, y]",
        "set mode = [road, rail]; set customer = [old, new]; set line = [press, oven]",
        "uncertainty { alpha = 0.5 }; maximize gain: total.profit; measure co2",
    ]
    for header, attributes in BLOCKS.items():
        lines.append(header + " {")
        for name, value in attributes.items():
            first = {"fixed_cost": "origin", "single_source": "hub"}.get(name, header.split()[2])
            text = str(value).replace("'", "").lower()
            lines.append(f"{name}[{first}] = {text}" if isinstance(value, dict) else f"{name} = {text}")
        if header.startswith("make mix"):
            lines.append("yields[product, output in part] = {a: {c: 0.625}, b: {c: 0.625}}")
            lines.append("takes[product, oven] = 2.125; setup_takes[product, line] = {a: 3.125}")
        if header.startswith("make build"):
            lines.append("uses[product, input in part] = {a: {b: 2, c: 3}, b: {c: 1}}")
        lines.append("}")
    return "\n".join(lines)


def compiled_from(path):
    return compile_source(read_source(path), Changes())


def entries_of(compiled):
    sections = outline(compiled).sections
    kept = [one for one in sections if one.title not in ("Sets", "Data", "Variables", "Uncertain limits")]
    return {entry.name: entry for section in kept for entry in section.entries}


class Point:
    def __init__(self, program):
        self.program = program
        self.plan = np.random.default_rng(1).uniform(1, 2, program.column_count)
        self.big_m = ANY_M
        self.chosen = {
            name: {one.frame.labels(row): self.plan[one.first_column + row] for row in range(one.frame.size)}
            for name, one in program.variables.items()
        }

    def value(self, node, running):
        match node:
            case tree.Number():
                return float(node.text)
            case tree.Sum():
                return sum(
                    sign * self.value(term, running)
                    for sign, term in zip(node.signs, node.terms, strict=True)
                )
            case tree.Binary(operator="*"):
                right = self.value(node.right, running)
                return right and self.value(node.left, running) * right
            case tree.Comparison(operands=[left, right]):
                return self.value(left, running) - self.value(right, running)
            case tree.Call(function="sum", arguments=[each]):
                cases = (running | more for more in combinations(each.binders))
                kept = (one for one in cases if all(self.holds(test, one) for test in each.filters))
                return sum(self.value(each.body, one) for one in kept)
            case tree.Call(function="last"):
                return 3
            case tree.Reference(member=None):
                return int(running[node.name])
        return self.looked_up(node.path, tuple(self.label(one, running) for one in node.subscripts or ()))

    def holds(self, comparison, running):
        difference = self.value(comparison, running)
        return {"==": difference == 0, "<=": difference <= 0, ">": difference > 0}[comparison.operators[0]]

    def label(self, node, running):
        return running[node.name] if isinstance(node, tree.Reference) else f"{self.value(node, running):g}"

    def looked_up(self, name, labels):
        if name in self.chosen:
            return self.chosen[name].get(labels, 0)
        if name in self.program.expressions:
            return self.program.expressions[name].linear.at(self.plan).expected()[0]
        if name in DERIVED:
            return DERIVED[name](*labels)
        if name.partition(".")[2].startswith(("M", "most_")):
            return self.big_m
        return WRITTEN[name].get(labels[0], 0) if isinstance(WRITTEN[name], dict) else WRITTEN[name]


def combinations(binders):
    for labels in itertools.product(*(SETS[binder.set.text] for binder in binders)):
        yield {binder.name.text: label for binder, label in zip(binders, labels, strict=True)}


def rows_in_force(compiled):
    for placed in compiled.assembly.placed:
        yield from ((placed.rule, row) for row in placed.kept)
    for rule in compiled.program.rules:
        if rule.is_bound:
            yield from ((rule, row) for row in set(rule.left.rows) if math.isfinite(rule.right[row]))


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    path = tmp_path_factory.mktemp("notation") / "model.pdp"
    path.write_text(spec_text(), encoding="utf-8")
    return compiled_from(path)


def test_the_spec_has_every_attribute_and_every_rule(everything):
    for kind, attributes in ATTRIBUTES.items():
        given = {name for header, own in BLOCKS.items() if header.startswith(kind) for name in own}
        assert set(attributes) - given <= {"uses", "yields", "takes", "setup_takes"}
    printed = {re.sub(r"^balance\..*", ".balance", name).partition(".")[2] for name in entries_of(everything)}
    defined = {name for block in catalog.BLOCKS.values() for name in block.rules}
    # `initial` and `receipts` are terms of the balances. For `shortage`, see test_backlog.py.
    # `absent` needs a `where`: see test_sites_over_time.py.
    assert printed == defined - {"initial", "receipts", "shortage", "absent"} | {"", "co2_total"}


def test_each_row_equals_a_formula_of_its_rule(everything):
    point, entries = Point(everything.program), entries_of(everything)
    rows = list(rows_in_force(everything))
    assert rows
    for rule, row in rows:
        right = rule.right[row] if math.isfinite(rule.right[row]) else ANY_M
        if rule.switches is not None and rule.switches[row] >= 0:
            right *= point.plan[rule.switches[row]]
        own = rule.left.take(np.array([row]))
        point.big_m = np.abs(own.coefficients.constant).max() if "treat_as" in rule.name else ANY_M
        found = [
            point.value(
                one.node, dict(zip((b.name.text for b in one.binders), rule.frame.labels(row), strict=False))
            )
            for one in entries[rule.name].formulas
            if one.node.operators == (rule.sense,) and len(one.binders) <= len(rule.frame.indices)
        ]
        expected = own.at(point.plan).constant[0] - right
        assert pytest.approx(expected) in found, rule.name + rule.frame.describe(row)


def test_the_formulas_claim_no_more_rows_than_there_are(everything):
    def claimed(formula):
        some = re.match(r"\d+", formula.remark)
        return int(some[0]) if some else len(list(combinations(formula.binders)))

    names, entries = [rule.name for rule, _ in rows_in_force(everything)], entries_of(everything)
    assert names
    for name in set(names):
        assert sum(map(claimed, entries[name].formulas)) == names.count(name), name


def test_each_total_equals_its_formula(everything):
    point, entries = Point(everything.program), entries_of(everything)
    totals = [entry for name, entry in entries.items() if name.endswith(("total", "revenue"))]
    assert len(totals) > 10
    for formula in (formula for entry in totals for formula in entry.formulas):
        assert point.value(formula.node, {}) == pytest.approx(0, abs=1e-9)


def test_every_rule_of_every_example_has_a_formula_in_known_words(everything, examples, models):
    paths = [*examples.glob("*/*.pdp"), *examples.glob("*/*.yaml"), *models.glob("*/model.pdp")]
    for compiled in [everything, *map(compiled_from, paths)]:
        entries = entries_of(compiled)
        for name in {rule.name for rule, _ in rows_in_force(compiled)} - set(compiled.symbols.values):
            assert entries[name].note and entries[name].formulas, name
            nodes = [node for formula in entries[name].formulas for node in tree.walk(formula.node)]
            assert UNNAMED not in {getattr(node, "member", None) for node in nodes}, name
        (variables,) = (one for one in outline(compiled).sections if one.title == "Variables")
        assert not any(entry.note.startswith(";") for entry in variables.entries)


def test_rules_with_different_big_numbers_have_different_symbols(everything):
    symbols = [
        node.path
        for entry in entries_of(everything).values()
        for formula in entry.formulas
        for node in set(tree.walk(formula.node))
        if isinstance(node, tree.Reference) and (node.member or "").startswith(("M", "most_"))
    ]
    assert len(symbols) == len(set(symbols)) > 4
