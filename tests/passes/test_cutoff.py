"""Big Ms where only the costs keep a plan from moving ever more. The optima are worked by hand."""

import highspy
import numpy as np
import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.base.settings import Driver
from pdpdsl.cli import app
from pdpdsl.passes import cutoff
from tests.frontend.blocks.solving import optimum, refusal, solved

SETS = "periods = 1..2\nitems good = [a]\nechelon home = [h]\n"


def pallets(buy="cost = 3; setup_cost = 50", keep="cost = 1", unit=1):
    """Two pallets at once leave stocks of 45 and 25, and one in each period 5 and 25."""
    return SETS + (
        f"supply buy: good at home {{ {buy} }}\n"
        f"stock keep: good at home {{ {keep} }}\n"
        f"demand want: good at home {{ quantity[period] = [{35 * unit}, {20 * unit}] }}\n"
        "var n[period]: integer\n"
        f"constraint whole[t in period]: buy.quantity[a, h, t] == {40 * unit} * n[t]\n"
    )


PALLETS = 240 + 50 + 70
SHARES = """
items good = [a]
echelon farm = [f, g, k]
echelon mill = [m]
supply buy: good at farm { cost[farm] = [1, 2, 9] }
lanes ship: good from farm to mill { fixed_cost = 10 }
stock keep: good at mill { cost = 1 }
demand want: good at mill { quantity = 200 }
constraint spread[s in farm]: buy.quantity[a, s] <= 0.6 * sum(buy.quantity[a, o] for o in farm)
"""
SEED = """
items crop = [grain]
echelon home = [h]
make grow: crop at home { uses[crop, input in crop] = 0.25; cost = 2; setup_cost = 30 }
stock keep: crop at home {}
demand want: crop at home { quantity = 60 }
"""
SALVAGE = SETS + (
    "supply buy: good at home { cost = 4; setup_cost = 50; min_batch = 70 }\n"
    "stock keep: good at home { cost = 1 }\n"
    "demand want: good at home { quantity = 20 }\n"
    "minimize net: total.cost - 2 * keep.level[a, h, 2]\n"
)
SCRAP = SETS + (
    "make work: good at home { cost = 4; min_batch = 30 }\n"
    "demand want: good at home { quantity[period] = [10, 40]; price = 9 }\n"
    "demand scrap: good at home { quantity = inf; price = 3 }\n"
)
KINDS = {
    "whole pallets": (pallets(), PALLETS),
    "a share for each supplier": (SHARES, 120 + 160 + 20),
    "a recipe that uses its own product": (SEED, 160 + 30),
    "a salvage value": (SALVAGE, 280 + 50 + 50 + 30 - 60),
    "a market for scrap": (SCRAP, 450 + 60 - 280),
}
HARDER = {
    "goods and stock that are free": (pallets("setup_cost = 50", ""), 50),
    "scrap that earns just what it costs": (SCRAP.replace("price = 3", "price = 4"), 450 + 80 - 280),
    "a gain for ever on a route that cannot open": (
        SCRAP
        + "make gift: good at home { setup_cost = 1 }\nconstraint no[t in period]: gift.setup[a, h, t] <= 0",
        230,
    ),
    "a minimum far above the demand": (
        pallets() + "constraint c: keep.level[a, h, 2] >= 3990",
        12240 + 100 + 4030,
    ),
    "a penalty that is never paid": (
        pallets().replace("] }\nvar", "]; shortage = lost; penalty = 1e13 }\nvar"),
        PALLETS,
    ),
    "tiny amounts": (pallets("cost = 3e8; setup_cost = 50", "cost = 1e8", 1e-8), PALLETS),
    "huge amounts": (pallets("cost = 3e-8; setup_cost = 50", "cost = 1e-8", 1e8), PALLETS),
    "no plan": (pallets(keep="limit = 4"), "infeasible"),
    "no plan, and no bound in any row": (pallets() + "constraint c: 2 * n[2] - 2 * n[1] == 1", "infeasible"),
}


@pytest.mark.parametrize("case", KINDS | HARDER)
def test_the_optimum(case, write):
    text, value = (KINDS | HARDER)[case]
    assert optimum(write(text)) == pytest.approx(value)


@pytest.mark.parametrize("case", KINDS)
def test_the_argument_for_large_models(case, write, monkeypatch):
    monkeypatch.setattr(cutoff, "LARGE", 0)
    monkeypatch.setattr("pdpdsl.passes.indicators.SMALL", 0)
    monkeypatch.setattr("pdpdsl.passes.indicators.MOST_BRANCHES", 0)
    monkeypatch.setattr("pdpdsl.passes.maxima.MOST_WORK", 0)
    text, value = KINDS[case]
    assert optimum(write(text)) == pytest.approx(value)


def test_what_is_free_beside_what_is_not_needs_no_search(write, monkeypatch):
    monkeypatch.setattr("pdpdsl.passes.indicators.MOST_BRANCHES", 0)
    text = pallets("cost = 3; setup_cost = 50; uses[good, box] = 2").replace("supply buy", "make buy")
    free = "items box = [b]\nsupply fold: box at home { setup_cost = 7 }\nstock pile: box at home {}\n"
    assert optimum(write(text + free)) == pytest.approx(PALLETS + 7)


@pytest.mark.parametrize("price", [3, 4])
def test_scrap_that_earns_no_more_than_it_costs_adds_only_the_batches_to_a_big_m(price, write):
    compiled = pdpdsl.load(write(SCRAP.replace("price = 3", f"price = {price}"))).compile()._compiled
    assert (compiled.switches.sizes <= [50 + 60, 40 + 60]).all()


def test_a_limited_source_that_is_cheaper_than_scrap_is_used_up(write):
    cheap = (
        "echelon yard = [y]\nsupply odd: good at yard { cost = 1; limit = 500 }\n"
        "lanes haul: good from yard to home { fixed_cost = 5 }\n"
    )
    assert optimum(write(SCRAP + cheap)) == pytest.approx(450 + 950 * 3 - 1000 - 10)


def test_one_items_costs_do_not_loosen_anothers_big_m(write):
    def sizes(text):
        return pdpdsl.load(write(text)).compile()._compiled.switches.sizes

    other = "items ore = [o]\nsupply dig: ore at home { setup_cost = 1e4 }\n"
    other += "demand melt: ore at home { quantity = 1 }"
    assert sizes(pallets() + other).max() < 2 * 80


@pytest.mark.parametrize("driver", Driver)
def test_every_driver(driver, write):
    result = pdpdsl.load(write(SHARES)).solve(driver=driver, iterations=5, workers=1)
    assert result.objective.value == pytest.approx(300)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_export(ending, write, tmp_path):
    target = str(tmp_path / f"model.{ending}")
    assert CliRunner().invoke(app, ["compile", str(write(pallets())), "-o", target]).exit_code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(target)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(PALLETS)


def test_linopy_and_a_rule_added_there(write):
    model = pdpdsl.load(write(pallets())).compile()
    model.linopy.solve("highs", io_api="direct", output_flag=False)
    assert model.linopy.objective.value == pytest.approx(PALLETS)
    model.linopy.add_constraints(model.linopy.variables["n"].sum() >= 100)
    # One pallet and then 99 leave stocks of 5 and 3945.
    assert model.solve(driver="exact", gap=0).objective.value == pytest.approx(12000 + 100 + 3950)


def test_an_objective_set_in_linopy_may_need_a_limit(write):
    model = pdpdsl.load(write(pallets())).compile()
    model.linopy.add_objective(-model.linopy.variables["n"].sum(), overwrite=True)
    with pytest.raises(pdpdsl.SpecError, match="needs-limit"):
        model.solve()


GOALS = "minimize cost: total.cost\nminimize shelf: keep.level[a, h, 1]\nuncertainty { ideals = payoff }\n"


def test_a_compromise_whose_second_goal_bounds_no_purchase(write):
    goals = solved(write(pallets() + GOALS)).goals
    assert np.array([(goal.best, goal.worst) for goal in goals]) == pytest.approx(
        np.array([(PALLETS, 240 + 100 + 30), (5, 45)])
    )


def test_a_compromise_lets_through_what_only_the_other_goal_wants(write):
    more = "var spare: real <= 900\nconstraint c: spare <= keep.level[a, h, 2]\n"
    goals = GOALS.replace("minimize shelf: keep.level[a, h, 1]", "maximize cover: spare")
    result = solved(write(pallets() + more + goals))
    # 24 pallets cost 2880 + 100 + 5 + 905, and 13 are the best balance: 1560 + 100 + 5 + 465.
    assert [goal.worst for goal in result.goals] == pytest.approx([3890, 25])
    assert [goal.value for goal in result.goals] == pytest.approx([2130, 465])


@pytest.mark.parametrize(
    "text",
    [
        SCRAP.replace("price = 3", "price = 4.001"),
        SALVAGE.replace("- 2 *", "- 5.5 *"),
        pallets() + GOALS.replace("payoff", "range"),
    ],
)
def test_where_more_is_always_better_it_still_asks(text, write):
    assert refusal(write(text)).code == "needs-limit"
