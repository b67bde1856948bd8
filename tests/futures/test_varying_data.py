"""With nothing committed, each future must come out as the same spec does with that future's numbers."""

import re

import numpy as np
import pytest

import pdpdsl

FUTURES = ("a", "b", "c")
# <x|y|z> is a value for each future.
PLANT = """
periods = 1..3
measure co2
items raw = [milk]; items goods = [cheese]; items rest = [whey]
echelon plant = [p]; echelon shop = [s, t]
set machine = [vat]
supply buy: raw at plant {
  cost = <2|3|1>; limit = <90|inf|60>; minimum = <0|5|10>; setup_cost = <0|10|20>; co2 = <1|2|3>
}
make curd: goods at plant {
  uses[goods, raw] = <2|3|2.5>; yields[goods, rest] = <0.5|0|1>; takes[goods, machine] = <1|2|fuzzy(1, 2, 4)>
  time = <1|0.5|2>; setup_time = <0|3|5>; capacity = <40|fuzzy(20, 30, 50)|70>; min_batch = <0|5|12>
  multiple = <1|2|4>
}
resource vats: machine at plant { capacity = <30|20|25>; extra_cost = <1|2|3>; extra_limit = <5|50|30> }
stock drain: rest at plant { limit = 0; waste_cost = <0|1|2> }
stock cold: goods at plant {
  cost = <1|0.2|0.5>; loss = <0|0.1|1>; shelf_life = 1; waste_cost = 1; initial = <0|8|3>
  receipts[period] = [0, <4|0|0>, 0]; space = <1|2|1>; capacity = <50|30|10>; final = <0|2|0>
}
lanes out: goods from plant to shop {
  cost = <1|2|1>; fixed_cost = <5|0|9>; loss = <0.1|0|0.2>; load = <1|0|2>; capacity = <40|20|45>
  vehicle_load = <10|15|20>; vehicle_cost = <3|4|0>; min_load = <4|0|6>
}
demand sales: goods at shop {
  quantity = <10|14|7>; price = <30|25|40>; penalty = <1|0|2>; min_fill = <0|0.2|0.1>
  shortage[shop] = [lost, backorder]; final_backlog = <50|40|30>
}
constraint clean: total.co2 <= <300|400|500>
"""
DEPOTS = """
periods = 1..3
items goods = [box]
echelon depot = [d, e]
sites open: depot by period {
  open_cost = <50|10|0>; running_cost = <5|30|20>; close_cost = <0|9|3>; handling_cost = <1|0|2>
  capacity = <30|15|inf>; max_open = <1|2|2>; min_open = <0|1|0>
}
supply buy: goods at depot { cost[depot] = [<3|5|1>, 4] }
stock keep: goods at depot { cost = 1; receipts[period] = [0, <0|0|6>, 0] }
demand sales: goods at depot {
  quantity[period] = [<fuzzy(5, 10, 20)|8|0>, 0, <fuzzy(10, 12, 13)|fuzzy(1, 2, 9)|20>]
  price[period] = [<20|10|12>, 11, <12|30|12>]; shortage = backorder; final_backlog = inf
  treat_as = requirement
}
"""
ALGEBRA = """
set kind = [x, y]
param one = <1|2|4>
param other[kind] = [<3|-1|2>, <0.5|6|2>]
param rough = fuzzy(0.5 * one, one, 2 * one)
var v[k in kind]: real >= -one, <= max(other[k], 1) + sqrt(one)
var w: integer <= ceil(one / 3) + one ^ 2
var z
constraint product: one * other[x] * v[x] + w / one <= 10 / one + abs(other[x])
constraint same: z == one * v[y] + min(other[k] for k in kind) + 20
constraint vague: rough * w <= 9 + high(rough) + expected(rough * one)
maximize gain: sum(other[k] * v[k] for k in kind) +
  possible(one with 1, 2 * one with 0.5) * w + z + floor(one / 2)
"""


def in_future(text, place):
    return re.sub(r"<([^<>|]*\|[^<>|]*\|[^<>|]*)>", lambda found: found[1].split("|")[place], text)


def in_all(text):
    params = []

    def named(found):
        params.append(f"param p{len(params)}[future] = [{found[1].replace('|', ', ')}]")
        return f"p{len(params) - 1}"

    text = re.sub(r"<([^<>|]*\|[^<>|]*\|[^<>|]*)>", named, text)
    return "\n".join([text, *params, "futures = [a, b, c]", "var idle", "commit idle", ""])


@pytest.mark.parametrize("objective", ["expected", "worst"])
@pytest.mark.parametrize("text", [PLANT, DEPOTS, ALGEBRA], ids=["plant", "depots", "algebra"])
def test_each_future_is_the_spec_with_its_numbers(text, objective, write):
    def solved(spec):
        path = write(f"language 2\nuncertainty {{ alpha = 0.3; objective = {objective} }}\n{spec}")
        result = pdpdsl.load(path).solve(driver="exact", gap=0, workers=1)
        assert result.status == "optimal"
        return result

    alone = [solved(in_future(text, place)) for place in range(3)]
    together = solved(in_all(text)).to_dict()
    values = [one.objective.value for one in alone]
    assert len(set(values)) == 3
    assert together["futures"]["values"] == pytest.approx(dict(zip(FUTURES, values, strict=True)))
    assert together["objective"]["value"] == pytest.approx(np.mean(values))


def value_of(write, text, name="found"):
    path = write(f"language 2\nvar x\nminimize cost: x\n{text}\n")
    return pdpdsl.load(path).solve(driver="exact")[name]


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("market", [1, 3]),
        ("market[future]", [1, 3]),
        ("market[wet]", [3, 3]),
        ("need[york]", [10, 30]),
        ("need[york, dry]", [10, 10]),
        ("first_future[wet, leeds]", [60, 60]),
        ("sum(probability[f] * need[york, f] for f in future)", [25, 25]),
        ("sum(probability * market for f in future)", [2.5, 2.5]),
        ("expected(market)", [1, 3]),
        ("expected(normal(5, market))", [5, 5]),
        ("excepted", [7, 0]),
        ("keyed[leeds]", [2, 4]),
        ("implied[york]", [1, 3]),
        ("wide[leeds]", [6, 8]),
    ],
)
def test_ways_to_give_and_read_data(formula, values, write):
    write("town,future,v\nyork,dry,1\nleeds,dry,2\nyork,wet,3\nleeds,wet,4\n", "long.csv")
    write("town,dry,wet\nyork,5,7\nleeds,6,8\n", "wide.csv")
    text = f"""
        futures = [dry, wet]
        set town = [york, leeds]
        param probability[future] = [0.25, 0.75]
        param market[future] = [1, 3]
        param base[town] = [10, 20]
        param need[town] = base[town] * market
        param first_future[f in future, town] = base[town] * market[f]
        param excepted[f in future] = 7 * (market < 2)
        param keyed[town] = table("long.csv")
        param implied = table("long.csv")
        param wide[town] = table("wide.csv", across = future)
        let found = {formula}
    """
    assert value_of(write, text).values.tolist() == values


def test_a_scenario_changes_one_future_and_the_list(write):
    path = write("""
        futures = [dry, wet]
        items goods = [box]
        echelon shop = [s]
        supply buy: goods at shop { cost = 2 }
        demand sales: goods at shop { quantity = 10; quantity[wet] = 30 }
        scenario flood { sales.quantity[wet] = 2 * sales.quantity; buy.cost[dry] = 1 }
        scenario three { futures = future + [mild] }
    """)
    spec = pdpdsl.load(path)
    assert spec.solve().to_dict()["futures"]["values"] == {"dry": 20, "wet": 60}
    assert spec.solve(scenario="flood").to_dict()["futures"]["values"] == {"dry": 10, "wet": 120}
    assert spec.solve(overrides=["futures=[wet, mild]"]).objective.value == 40
    assert spec.solve(scenario="three").objective.value == pytest.approx(100 / 3)


def test_a_data_table_may_have_a_future(write):
    write("shop,future,quantity,km\ns,dry,1,5\ns,wet,3,5\nt,dry,10,50\nt,wet,30,50\n", "orders.csv")
    path = write("""
        futures = table("orders.csv")
        items goods = [box]
        echelon shop = [s, t, u]
        supply buy: goods at shop { cost = 2 }
        demand sales: goods at shop { data = table("orders.csv"); where = data.km < 10 }
    """)
    assert pdpdsl.load(path).solve().to_dict()["futures"]["values"] == {"dry": 2, "wet": 6}


def test_draws_follow_their_distributions(write):
    text = """
        futures = sample(20000, seed = 3)
        param bell = normal(10, 2)
        param flat = uniform(1, 3)
        param mixed = random(0 with 0.2, normal(100, 1) with 0.5, flat with 0.3)
        set kind = [bell, flat, mixed, twice, times, mean]
        param each[kind] = [bell, flat, mixed, bell + bell, bell * flat, expected(mixed)]
        let found[k in kind] = each[k]
    """
    bell, flat, mixed, twice, times, mean = value_of(write, text).values
    assert (bell.mean(), bell.std(), (bell < 10 - 1.6449 * 2).mean()) == pytest.approx(
        (10, 2, 0.05), abs=0.05
    )
    assert (flat.min(), flat.mean(), flat.max()) == pytest.approx((1, 2, 3), abs=0.02)
    shares = (mixed == 0).mean(), (mixed > 50).mean(), (mixed == flat).mean()
    assert shares == pytest.approx((0.2, 0.5, 0.3), abs=0.015)
    assert abs(np.corrcoef(bell, flat)[0, 1]) < 0.03
    assert abs(np.corrcoef(bell[1:], bell[:-1])[0, 1]) < 0.03
    np.testing.assert_allclose([twice, times], [2 * bell, bell * flat], atol=1e-7)
    assert set(mean) == {50.6}


def test_a_seed_repeats_its_sample(write):
    def drawn(count, seed):
        return value_of(write, f"futures = sample({count}, seed = {seed})\nlet found = normal(0, 1)").values

    assert drawn(8, 1)[:5].tolist() == drawn(5, 1).tolist()
    assert not set(drawn(8, 1)) & set(drawn(8, 2))


def test_draws_stay_when_the_rest_of_the_spec_changes(write):
    lines = ["futures = sample(5)", "param own = normal(0, 1)", "param other = uniform(0, 1)"]
    before = value_of(write, "\n".join([*lines, "let found = own + 0 * other"])).values
    lines[1] = "param own = normal(10, 1)"
    after = value_of(write, "\n".join([*reversed(lines), "let found = 0 * other + own"])).values
    assert after == pytest.approx(before + 10)


def test_a_block_keeps_its_draws_in_range(write):
    path = write("""
        language 2
        futures = sample(200)
        items goods = [box]
        echelon plant = [p]; echelon shop = [s]
        supply buy: goods at plant { cost = 1 }
        lanes ship: goods from plant to shop { loss = normal(0.5, 0.5) }
        demand sales: goods at shop { quantity = normal(1, 2); shortage = lost; penalty = 1000 }
        let asked = sales.quantity[box, s]
        let lost = ship.loss[box, p, s]
        let usual = expected(sales.quantity[box, s])
    """)
    result = pdpdsl.load(path).solve(driver="exact")
    asked, lost = result["asked"].values, result["lost"].values
    assert (asked.min(), lost.min(), lost.max(), set(result["usual"].values)) == (0, 0, 1, {1})
    wanted = asked * np.minimum(1 / np.maximum(1 - lost, 1e-9), 1000)
    assert list(result.to_dict()["futures"]["values"].values()) == pytest.approx(wanted, rel=1e-5, abs=1e-6)
    drawn = [one for one in result.to_dict()["conversions"] if one["name"] == "sales.quantity"]
    assert [row["value"] for row in drawn[0]["rows"]] == pytest.approx(asked, abs=1e-8)


def test_language_1_keeps_its_own_names(write):
    path = write("""
        set future = [near, far]
        set futures = [oil]
        param probability[future] = [2, 3]
        var commit[future]
        constraint sample[f in future]: commit[f] >= probability[f]
        minimize futures: sum(commit[f] for f in future for o in futures)
        scenario more { futures = [oil, gas] }
    """)
    spec = pdpdsl.load(path)
    assert "futures" not in spec.solve().to_dict()
    assert (spec.solve().objective.value, spec.solve(scenario="more").objective.value) == (5, 10)
