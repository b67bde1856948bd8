import json
from dataclasses import replace

import numpy as np
import pytest

import pdpdsl
from pdpdsl.compiler.edits import Edits
from pdpdsl.explain import bottlenecks as module
from pdpdsl.explain.bottlenecks import bottlenecks

CHAIN = """
    supply out: goods at plant { cost[plant] = [1, 4]; limit[plant] = [6, 20] }
    lanes ship: goods from plant to shop { cost[plant, shop] = [[1, 1], [1, 50]]; fixed_cost = 1
      capacity = 40 }
    demand orders: goods at shop { quantity[shop] = [10, 4] }
"""


def listed(spec, seconds=60, edits=None, has_objective=True):
    compiled = spec.compile()
    edits = edits or Edits.none(compiled)
    plan = spec.solve(compiled, edits).plan
    return bottlenecks(
        compiled, edits, edits.objectives(compiled)[0] if has_objective else None, plan, seconds
    )


def brief(entries):
    return [(one["name"], *one["labels"].values(), one["used"], one["worth"]) for one in entries]


def test_limits_are_ranked_by_worth_and_then_by_share(case):
    spec = case(CHAIN)
    found = listed(spec)
    assert json.loads(json.dumps(found[0], allow_nan=False)) == {
        "name": "out.limit",
        "kind": "supply",
        "side": "ceiling",
        "file": str(spec.source.path),
        "line": 4,
        "labels": {"goods": "box", "plant": "p1"},
        "used": 6,
        "limit": 6,
        "share": 1,
        "worth": 3,  # a box from p1 in the place of one from p2. The lanes' big Ms are 6 too.
    }
    assert brief(found[1:]) == [
        ("out.limit", "box", "p2", 8, 0),
        ("ship.capacity", "p2", "s1", 8, 0),
        ("ship.capacity", "p1", "s2", 4, 0),
        ("ship.capacity", "p1", "s1", 2, 0),
    ]


@pytest.mark.parametrize("options", [{"seconds": 0}, {"has_objective": False}])
def test_without_time_or_objective_the_shares_remain(case, options):
    found = listed(case(CHAIN), **options)
    assert [(one["share"], one["worth"]) for one in found] == [
        (share, None) for share in (1, 0.4, 0.2, 0.1, 0.05)
    ]


def test_one_of_two_equal_limits_in_a_row_is_worth_nothing(case):
    spec = case("var x: real <= 5\nconstraint same: 2 * x <= 10\nmaximize gain: 3 * x")
    assert sorted(brief(listed(spec))) == [("same", 10, 0), ("x", 5, 0)]


def test_requirements_and_limits_of_zero(case):
    spec = case("""
        var x
        var y: real <= 0
        var idle: real <= 9
        constraint much: x + y >= 4
        constraint little: x >= 1
        constraint roomy: x <= 5
        minimize cost: 3 * x + y + idle
    """)
    found = listed(spec)
    assert brief(found) == [("much", 4, 3), ("y", 0, 2), ("roomy", 4, 0), ("little", 4, 0)]
    assert [(one["kind"], one["side"], one["share"]) for one in found[:2]] == [
        ("constraint", "requirement", 1),
        ("var", "ceiling", None),
    ]


def test_a_constraint_added_in_linopy_counts(case):
    spec = case("var x: real <= 9\nmaximize gain: 3 * x")
    model = pdpdsl.load(spec.source.path).compile()
    model.linopy.add_constraints(2 * model.linopy.variables["x"] <= 4)
    assert brief(listed(spec, edits=model._edits())) == [("added constraint", 4, 1.5), ("x", 2, 0)]


def test_the_cap_holds_for_each_rule(case, monkeypatch):
    monkeypatch.setattr(module, "MOST_LISTED", 1)
    assert brief(listed(case(CHAIN))) == [
        ("out.limit", "box", "p1", 6, 3),
        ("ship.capacity", "p2", "s1", 8, 0),
    ]


@pytest.mark.parametrize("seed", [1, 2, 5, 6, 8, 9, 11, 12, 18, 21])  # chains with a plan and a bottleneck
def test_worth_agrees_with_solving_again_with_a_little_more(drawn_chain, seed):
    spec, little = drawn_chain(seed), 1e-3
    compiled = spec.compile()
    solution = spec.solve(compiled)
    entries = bottlenecks(compiled, Edits.none(compiled), compiled.objectives[0], solution.plan, 60)
    assert entries
    for entry in entries:
        value = entry["limit"] + (little if entry["side"] == "ceiling" else -little)
        if entry["name"] == "orders.min_fill":
            value *= 0.75 / entry["limit"]
        other = spec.compile(spec.setting(entry["name"], list(entry["labels"].values()), value))
        edits = Edits.none(other)
        lower, upper = (
            np.where(edits.integer, solution.plan, own) for own in (edits.added.lower, edits.added.upper)
        )
        again = spec.solve(other, replace(edits, added=replace(edits.added, lower=lower, upper=upper)))
        worth = (
            None if again.value is None else pytest.approx((again.value - solution.value) / little, abs=1e-2)
        )
        assert entry["worth"] == worth, entry
