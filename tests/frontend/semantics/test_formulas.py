import random

import pytest

SETS = """
periods = [jan, feb, mar]
echelon depot = [d1, d2, d3]
echelon hub in depot = [d3, d1]
param rent[depot] = [10, 20, 30]
"""


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 + 3 * 4 - 6 / 4", 12.5),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("12 / 2 / 3", 2),
        ("min(3, 1, 2) + max(3, inf * 0)", 4),
        ("abs(-3) + sqrt(16) + floor(0.3 / 0.1) + ceil(2.1)", 13),
        ("size(hub) * size(period)", 6),
        ("rent[first(hub)] - rent[last(hub)]", 20),
        ("rent[d1 + 1] + rent[last(depot) - 2]", 30),
        ("sum(rent[h] for h in hub)", 40),
        ("sum(rent[d] for d in depot if d not in hub)", 20),
        ('sum(rent[d] for d in depot if d in [d1, "d2"])', 30),
        ('sum(rent[d] for d in depot if d > "d1" and not d == "d3")', 20),
        ("sum(1 for t in period for u in period if u < t)", 3),
        ("sum(1 for d in depot for h in hub if d == h)", 2),
        ("sum(rent[d - 1] for d in depot if d > first(depot) and rent[d - 1] > 10)", 20),
        ("sum(1 for d in depot if d == first(depot) or rent[d - 1] > 10)", 2),
        ("sum(1 for t in period if t + 2 in period)", 1),
        ("sum(position(t) * rent[d] for t in period for d in depot if 10 < rent[d] <= 20)", 120),
        ("max(rent[d] for d in depot if d != last(depot))", 20),
        ("sum(1 for d in depot if 0.1 + 0.2 == 0.3)", 3),
        ("low(fuzzy(0, 4, 6), 0.25) + high(fuzzy(0, 4, 6), 1 / 2)", 6),
        ("low(10 - fuzzy(1, 2, 4))", 6),
        ("expected(fuzzy(1, 2, 7)) + likely(fuzzy(1, 2, 4, 9))", 6),
        ("high(sum(fuzzy(1, 2, 4) for d in depot)) / 2", 6),
        ("expected(possible(0.8 with 1.0, 0.6 with 0.8))", 0.72),
        ("expected(random(uniform(0, 4) with 0.25, normal(10, 3) with 0.75))", 8),
    ],
)
def test_formula(shown, formula, value):
    assert shown(f"{SETS}let shown = {formula}") == pytest.approx(value)


@pytest.mark.parametrize(
    ("param", "values"),
    [
        ("p[hub, period] = {d1: [1, 2, 3], d3: 7}", [[7, 7, 7], [1, 2, 3]]),
        ("p[hub, period] = {d1: {jan..feb: 1, else: 2}, else: 0}", [[0, 0, 0], [1, 1, 2]]),
        ("p[hub, period] = rent", [[30, 30, 30], [10, 10, 10]]),
        ("p[h in hub, t in period] = rent[h] * position(t)", [[30, 60, 90], [10, 20, 30]]),
        ("p[hub, period] = 2 * [1, rent[hub]]", [[2, 2, 2], [20, 20, 20]]),
    ],
)
def test_param(shown, param, values):
    assert shown(f"{SETS}param {param}\nlet shown[h in hub, t in period] = p[h, t]") == values


def test_a_param_without_brackets_takes_the_indices_of_its_value(shown):
    assert shown(f"{SETS}param twice = 2 * rent\nlet shown[d in depot] = twice[d]") == [20, 40, 60]


def test_labels_stay_text(solved):
    result = solved("""
        set code = [007, 7, NO, "a b", stock]
        param weight[code] = {007: 1, 7: 2, NO: 3, "a b": 4, stock: 5}
        var x[c in code]: real >= weight[c]
        minimize cost: x[007] + 10 * x[7] + x[NO] + x["a b"] + x[stock]
    """)
    assert result.objective.value == 33
    assert list(result["x"].code) == ["007", "7", "NO", "a b", "stock"]


def test_sets_from_other_sets(solved):
    result = solved(
        """
        set node = table("arcs.csv", column = "from") + table("arcs.csv", column = "to")
        set inner in node = node - [a, d]
        set week = w08..w11
        var x[inner, week]: real >= 1
        minimize cost: sum(x[n, w] for n in inner for w in week)
        """,
        arcs="from,to\na,b\nb,c\nb,d\n",
    )
    assert list(result["x"].inner) == ["b", "c"]
    assert list(result["x"].week) == ["w08", "w09", "w10", "w11"]


def test_a_variable_that_does_not_exist_is_zero_and_its_coefficient_is_not_read(solved):
    result = solved("""
        periods = 1..3
        param rate[period] = {2: 5, 3: 7}
        var x[t in period if t > 1]
        constraint growing[t in period if exists(x[t])]: x[t] >= x[t - 1] + 1
        minimize cost: sum(rate[t] * x[t] + 1 for t in period)
    """)
    assert result.objective.value == 5 * 1 + 7 * 2 + 3


def test_a_set_that_stands_twice_is_keyed_by_its_running_names(solved):
    result = solved("""
        set city = [a, b]
        var x[here in city, there in city if here != there]: integer >= 1.5
        var y[c in city]: real >= -inf
        constraint both[c in city]: -3 <= y[c] + 1 <= 4
        minimize cost: sum(x[i, j] for i in city for j in city) + y[a] - y[b] + sum(x[i, i] for i in city)
    """)
    assert result.objective.value == 4 - 4 - 3
    assert result.to_dict()["variables"]["x"][0] == {"here": "a", "there": "b", "value": 2}
    assert result["y"].dims == ("city",)


def test_attributes_read_like_params(shown):
    spec = """
        periods = 1..2
        items goods = [box, bag]
        echelon plant = [p1, p2]
        supply buy: goods at plant { cost[plant] = [3, 5]; where = goods == "box" or plant == "p1" }
        let shown[g in goods, p in plant] = buy.cost[g, p, 2] + 10 * buy.cost[p]
    """
    assert shown(spec) == [[33, 55], [33, 50]]


def test_a_sum_over_a_sparse_variable_never_forms_the_product_of_its_sets(solved):
    result = solved("""
        set a = 1..3000
        var x[i in a, j in a if i == j + 1]: real >= 1
        var y[i in a if i <= 3]: real >= 2
        minimize cost: sum(x[i, j] + 0 * x[j, i] for i in a for j in a) + sum(y[k] for k in a for m in a)
    """)
    assert result.objective.value == 2999 + 3 * 2 * 3000


@pytest.mark.parametrize("first", ["initial", "quantity"])
def test_a_random_param_is_one_draw_where_absent_means_zero_and_where_not(solved, first):
    blocks = {
        "initial": "stock store: goods at shop { initial = amount }",
        "quantity": "demand orders: goods at shop { quantity = amount; shortage = lost }",
    }
    result = solved(f"""
        items goods = [box]
        echelon shop = [s1]
        param amount = normal(10, 3)
        {blocks.pop(first)}
        {blocks.popitem()[1]}
        var gap
        constraint apart: gap >= store.initial[box, s1] - orders.quantity[box, s1]
        minimize cost: gap
        uncertainty {{ beta = 0.9 }}
    """)
    assert result["gap"].values.tolist() == pytest.approx(0)


SHOPS = "items goods = [box]\nechelon shop = [s1, s2]\nsupply buy: goods at shop { cost = 5 }\n"


def test_a_condition_picks_the_entries_of_an_attribute_that_takes_words(solved):
    demand = """demand sales: goods at shop {
        quantity = 10; penalty = 1; shortage = forbidden
        shortage[s in shop if s == "s1"] = lost
    }"""
    assert solved(SHOPS + demand).objective.value == pytest.approx(10 * 1 + 10 * 5)


def test_a_random_attribute_read_twice_without_all_its_indices_is_one_variable(solved):
    spec = """
demand sales: goods at shop { quantity = normal(30, 4) }
uncertainty { beta = 0.975 }
var spare
constraint twice: spare >= sales.quantity[s1] + sales.quantity[s1]
minimize least: spare
"""
    assert solved(SHOPS + spec).objective.value == pytest.approx(2 * (30 + 1.959964 * 4))


@pytest.mark.parametrize(
    ("formula", "value", "warns"),
    [
        ("min(far[s] for s in shop)", 0, True),
        ("max(-far[s] / 2 for s in shop if km[s] < 25)", 0, True),
        ("max(far[s] for s in shop)", 30, False),
        ("min(far[s] + 5 for s in shop)", 5, False),
        ("min(far[s] for s in shop if exists(far[s]))", 20, False),
    ],
)
def test_a_let_counts_as_zero_where_it_does_not_exist(solved, formula, value, warns):
    result = solved(f"""
        set shop = [a, b, c]
        param km[shop] = [5, 20, 30]
        let far[s in shop if km[s] > 10] = km[s]
        var x: >= {formula}
        minimize cost: x
    """)
    assert result.objective.value == value
    assert any(found.code == "missing-entry" for found in result.diagnostics) == warns


def test_each_entry_comes_from_the_last_line_that_covers_it(shown):
    rng, rows, columns = random.Random(3), "abcd", "wxyz"
    heads = [*rows, *columns, *(f"{r}, {c}" for r in rows for c in columns), 'r in row if r > "b"']
    for _ in range(5):
        lines = rng.sample(heads, 12)
        covers = [{"c", "d"} if " if " in head else None for head in lines]
        expected = [
            [
                max(
                    (
                        n
                        for n, (head, some) in enumerate(zip(lines, covers, strict=True), 1)
                        if (r in some if some else set(head.split(", ")) <= {r, c})
                    ),
                    default=0,
                )
                for c in columns
            ]
            for r in rows
        ]
        spec = (
            "set row = [a, b, c, d]\nset col = [w, x, y, z]\nparam p[row, col] = 0\nlet shown[row, col] = p\n"
        )
        changes = "; ".join(f"p[{head}] = {n}" for n, head in enumerate(lines, 1))
        assert shown(spec + f"scenario new {{ {changes} }}", scenario="new") == expected
