import pytest

import pdpdsl
from pdpdsl.compiler.edits import Edits
from pdpdsl.explain import conflicts, failure
from pdpdsl.explain.failure import explain_failure
from pdpdsl.solver.core.problem import Status

SHIP = "lanes ship: goods from plant to shop { cost = 1; fixed_cost = 10 }"


def explained(spec, status=Status.INFEASIBLE, seconds=60, edits=None):
    compiled = spec.compile()
    return explain_failure(compiled, edits or Edits.none(compiled), status, seconds, spec.compile)


def said(found):
    """Each message after its line, and its hint on the next."""
    return [text for one in found for text in (f"{one.line}: {one.message}", one.hint) if text]


def rules_in(found):
    return {one.message.split("`")[1] for one in found if one.code == "clashing-rule"}


def test_too_little_supply(case, examples):
    found = explained(case(examples / "faults/too-little-supply/model.pdp"))
    assert [(one.code, one.line) for one in found] == [
        ("infeasible", 6),
        ("clashing-rule", 4),
        ("clashing-rule", 6),
    ]
    assert [one.message for one in found] == [
        "no plan can keep both `out.limit` (line 4) and `orders.quantity` (line 6): the shortfall is 5",
        "`out.limit` allows at most 10 in all (5 each) for goods `box`; plant `p1` and `p2`",
        "`orders.quantity` is 15 in all (6 + 9) for goods `box`; shop `s1` and `s2`",
    ]
    assert "raise `out.limit` from 5 to 10" in found[0].hint


def test_a_clash_of_integers_alone(case, examples):
    found = explained(case(examples / "faults/only-integers-conflict/model.pdp"))
    assert rules_in(found) == {"out.limit", "ship.single_source", "orders.quantity"}
    assert "turn `ship.single_source` off for shop `s" in "\n".join(said(found))


def test_a_harmless_rule_is_not_named(case, examples):
    assert said(explained(case(examples / "faults/two-rules-clash/model.pdp"))) == [
        "5: no plan can keep both `few` (line 3) and `many` (line 5)",
        "the least change that gives a plan: loosen `few` by 2",
        "3: `few` allows at most 4",
        "5: `many` asks for at least 6",
        "or loosen `many` by 2",
    ]


@pytest.mark.parametrize(
    ("variable", "rule", "given"),
    [
        ("x", "x <= -1", "`x` cannot be negative"),
        ("x: binary", "x >= 2", "`x` can only be 0 or 1"),
        ("x: integer", "2 * x == 7", "`x` can take whole numbers only"),
    ],
)
def test_a_rule_that_clashes_with_a_type(case, variable, rule, given):
    assert said(explained(case(f"var {variable}\nconstraint odd: {rule}\nminimize cost: x"))) == [
        f"2: no plan can keep `odd` (line 2), given that {given}",
        "the least change that gives a plan: loosen `odd` by 1",
    ]


def test_independent_clashes_come_in_one_run(case):
    spec = case("""
        var x: real <= 3
        var y
        constraint much: x >= 5
        constraint above: y >= 7
        constraint below: y <= 6
        minimize cost: x + y
    """)
    found = [one for one in explained(spec) if one.code == "infeasible"]
    assert {one.message for one in found} == {
        "no plan can keep both the upper bound of `x` (line 1) and `much` (line 3)",
        "no plan can keep both `above` (line 4) and `below` (line 5)",
    }
    assert found[0].hint == "the least change that gives a plan: loosen `much` by 2, and loosen `above` by 1"


def test_only_the_period_that_clashes_is_named_and_a_share_stays_a_share(case):
    spec = case("""
        periods = [jan, feb, mar]
        supply out: goods at plant { limit = 5 }
        demand orders: goods at plant { shortage = lost; min_fill = 0.5
          quantity[plant, period] = [[10, 20, 4], [10, 10, 10]] }
    """)
    text = "\n".join(said(explained(spec)))
    assert "`orders.min_fill` from 0.5 to 0.25 for goods `box`, plant `p1`, period `feb`" in text
    assert "jan" not in text and "p2" not in text


def test_initial_stock_can_be_too_much_or_too_little(case):
    spec = """
        stock store: goods at plant {{ initial[plant] = [{}, 8]; limit = 3 }}
        demand orders: goods at plant {{ quantity = 8 }}
    """
    assert "lower `store.initial` from 20 to 11" in "\n".join(said(explained(case(spec.format(20)))))
    assert "raise `store.initial` from 2 to 8" in "\n".join(said(explained(case(spec.format(2)))))


def test_a_cure_may_go_far_beyond_the_big_m(case):
    spec = case(f"""
        supply out: goods at plant {{ limit[plant] = [1, 0] }}
        {SHIP}
        sites works: plant {{ max_open = 1 }}
        demand orders: goods at shop {{ quantity = 5000 }}
    """)
    found = explained(spec)
    assert rules_in(found) == {"out.limit", "orders.quantity"}
    assert "raise `out.limit` from 1 to 10000 " in "\n".join(said(found))


@pytest.mark.parametrize(
    ("limit", "quantity", "settings", "cause"),
    [
        # 4 + 6 alpha >= 8 from two thirds on
        ("fuzzy(4, 10, 12)", 8, "alpha = 0.2", "alpha = 0.2 is the cause: there is a plan with alpha = 0.67"),
        # one standard deviation covers 84.13%
        (110, "normal(100, 10)", "beta = 0.95", "beta = 0.95 is the cause: there is a plan with beta = 0.84"),
        (
            "fuzzy(80, 101, 120)",
            "normal(100, 10)",
            "alpha = 0.2; beta = 0.95",
            "alpha = 0.2 and beta = 0.95 together are the cause: "
            "there is a plan with alpha = 1 and beta = 0.5",
        ),
        (
            "fuzzy(4, 7, 12)",
            8,
            "alpha = 0.2; stance = cautious",
            "stance = cautious is the cause: there is a plan with stance = optimistic",
        ),
        ("fuzzy(4, 5, 6)", "normal(100, 10)", "alpha = 0.2; beta = 0.95", None),
    ],
)
def test_alpha_and_beta_are_named_when_they_are_the_cause(case, limit, quantity, settings, cause):
    spec = case(f"""
        supply out: goods at plant {{ limit = {limit} }}
        demand orders: goods at plant {{ quantity = {quantity} }}
        uncertainty {{ {settings} }}
    """)
    found = [(one.line, one.message) for one in explained(spec) if one.code == "uncertainty-level"]
    assert found == ([(6, cause)] if cause else [])


def test_what_was_added_in_linopy_is_named(case):
    spec = case("var x\nvar y\nconstraint much: x >= 5\nminimize cost: x + y")
    model = pdpdsl.load(spec.source.path).compile()
    model.linopy.add_constraints(model.linopy.variables["x"] - model.linopy.variables["y"] <= 1)
    model.linopy.variables["y"].update(upper=2)
    messages = {one.message for one in explained(spec, edits=model._edits())[1:]}
    assert messages == {
        "a constraint added in linopy allows at most 1 of `x` and `y`",
        "the upper bound of `y` in linopy is 2",
        "`much` asks for at least 5",
    }


def test_endless_profit_names_one_path(case, examples):
    found = explained(case(examples / "faults/endless-profit/model.pdp"), Status.UNBOUNDED)
    assert found[0].message == (
        "`profit` can rise without end, since nothing limits `out.quantity`, `ship.flow` and `orders.sold`: "
        "by 3 for each unit of `orders.sold`"
    )
    assert [one.line for one in found] == [6, 4, 5, 6]
    assert all(" and " not in one.message for one in found[1:])


def test_a_variable_can_fall_without_end(case):
    spec = case("var x: real >= -inf\nvar y\nconstraint few: x + y <= 4\nminimize cost: 2 * x")
    assert said(explained(spec, Status.UNBOUNDED))[:2] == [
        "1: `cost` can fall without end, since nothing limits `x`: by 2 for each unit of `x`",
        "give `x` a lower bound",
    ]


def test_the_unbounded_goal_is_named(case):
    spec = case("var x: real <= 4\nvar y\nmaximize output: x\nmaximize reach: y")
    assert explained(spec, Status.UNBOUNDED)[0].message.startswith("the goal `reach` can rise without end")


def test_a_worst_value_can_be_unbounded(case):
    spec = case("var x\nvar y: real <= 1\nminimize a: x\nminimize b: y\nuncertainty { ideals = range }")
    found = explained(spec, Status.UNBOUNDED)[0]
    assert found.message.startswith("the goal `a` can rise without end") and "ideals = payoff" in found.hint


def test_without_time_the_answer_is_coarse_and_true(case, examples):
    (short,) = explained(case(examples / "faults/too-little-supply/model.pdp"), seconds=0)
    assert "`orders.quantity` (line 6) asks for more" in short.message
    (endless,) = explained(case(examples / "faults/endless-profit/model.pdp"), Status.UNBOUNDED, seconds=0)
    assert "`profit`" in endless.message


def test_a_large_model_is_explained_in_a_process_of_its_own(case):
    spec = case("""
        items part = [lid]
        echelon depot = d1..d60
        echelon store = s1..s100
        supply out: part at depot { limit = 10 }
        lanes ship: part from depot to store { cost = 1; fixed_cost = 5 }
        demand orders: part at store { quantity = 7 }
    """)
    assert explained(spec)[0].message.endswith("the shortfall is 100")


def test_a_local_clash_is_named_where_the_whole_model_takes_too_long(case, monkeypatch):
    monkeypatch.setattr(conflicts, "LARGE", 0)
    monkeypatch.setattr(conflicts.Narrowing, "by_rules", unless_whole(conflicts.Narrowing.by_rules))
    spec = case("""
        periods = 1..3
        supply out: goods at plant { limit = 50 }
        lanes ship: goods from plant to shop { capacity = 4 }
        demand orders: goods at shop { quantity[shop, period] = [[1, 1, 1], [1, 9, 1]] }
    """)
    assert [one.message for one in explained(spec)[1:]] == [
        "`ship.capacity` allows at most 8 in all (4 each) for plant `p1` and `p2`; shop `s2`; period `2`",
        "`orders.quantity` is 9 for goods `box`, shop `s2`, period `2`",
    ]


def unless_whole(by_rules):
    return lambda self, kept, clock, is_known: () if is_known else by_rules(self, kept, clock, is_known)


def test_a_failure_to_explain_leaves_the_status(case, examples, monkeypatch):
    def exhausted(*_):
        raise MemoryError("no room")

    monkeypatch.setattr(failure, "rulebook_of", exhausted)
    (found,) = explained(case(examples / "faults/two-rules-clash/model.pdp"))
    assert (found.code, found.message) == ("infeasible", "no plan can keep all the rules")
    assert found.hint == "the search for the cause failed: MemoryError: no room"
