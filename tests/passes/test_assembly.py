"""Rules as rows and bounds, big Ms put into them, and objectives as costs. All are worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

import pdpdsl
from pdpdsl.base.diagnostics import Log
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import assemble
from pdpdsl.passes.bounds import cleaned_bounds
from pdpdsl.passes.objectives import expected_objective
from tests.frontend.blocks.solving import refusal
from tests.passes.matrices import sparse_of

INF = np.inf


def compiled(write, text):
    return pdpdsl.load(write(text)).compile()._compiled


def dense(sparse):
    """Each row with its least before it and its most after it. The entries must be in order, and not 0."""
    assert (np.diff(sparse.rows) >= 0).all() and sparse.values.all()
    matrix = np.zeros((sparse.row_count, len(sparse.lower)))
    matrix[sparse.rows, sparse.columns] = sparse.values
    return np.c_[sparse.row_lower, matrix, sparse.row_upper].tolist()


def test_terms_are_sorted_summed_and_dropped_and_idle_rows_left_out(write):
    model = compiled(
        write,
        """
        set k = [a, b, c]
        param most[k] = [inf, 5, 6]
        param weight[k] = [1, 2, 0]
        var x: integer >= -3 <= 8
        var y: binary
        var z
        constraint one: z + 2 * x + 3 * z + y - y >= 0.5
        constraint some[i in k]: weight[i] * x <= most[i]
        constraint twice: x + x + 1e-15 * y + 0.1 * z + 0.2 * z - 0.3 * z == -4
        constraint nothing: x - x == 0
        minimize cost: x + 7
        """,
    )
    assert dense(model.sparse) == [[0.5, 2, 0, 4, INF], [-INF, 2, 0, 0, 5], [-4, 2, 1e-15, 0, -4]]
    assert (model.sparse.lower.tolist(), model.sparse.upper.tolist()) == ([-3, 0, 0], [8, 1, INF])
    assert model.assembly.integer.tolist() == [True, True, False]
    assert [(rule.name, row) for rule, row in map(model.assembly.rule_of, range(3))] == [
        ("one", 0),
        ("some", 1),
        ("twice", 0),
    ]
    rules = {rule.name: rule for rule in model.program.rules}
    plan = np.array([1.0, 0, 10])
    assert [rules[name].left.at(plan).constant.tolist() for name in ("one", "some", "twice")] == [
        [42],
        [1, 2, 0],
        [2],
    ]


def test_a_minimum_load_binds_only_an_open_route(write):
    model = compiled(
        write,
        """
        items good = [a]
        echelon home = [h]
        echelon shop = [s, t, u]
        supply buy: good at home {}
        lanes ship: good from home to shop { min_load[shop] = [0.5, 0, 0]; fixed_cost[shop] = [0, 1, 0] }
        demand want: good at shop { quantity = 9 }
        """,
    )
    flow, is_open = (model.program.variables[name].columns + 1 for name in ("ship.flow", "ship.open"))
    rows = np.array(dense(model.sparse))[:, [0, *flow, *is_open, -1]]
    assert sorted(rows[rows[:, 0] != rows[:, -1]].tolist()) == [
        [-INF, 0, 1, 0, 0, -9, 0],
        [-INF, 1, 0, 0, -9, 0, 0],
        [0, 1, 0, 0, -0.5, 0, INF],
    ]


@pytest.mark.parametrize(
    ("rule", "code"),
    [("x - x <= -0.5", "never-holds"), ("x - x == -0.5", "never-holds"), ("x <= -1e15", "number-range")],
)
def test_an_upper_side_is_judged_too(rule, code, write):
    assert refusal(write(f"var x\nconstraint c: {rule}\nminimize z: x")).code == code


def test_each_big_m_is_the_least_of_its_capacity_and_its_reach():
    """The binaries are the columns 0 and 4. The second row has none."""
    matrix = [
        [0, 0.5, 0, 0, 0],
        [0, 1, 0, 0, 0],
        [0, 2, -1, 0, 0],
        [0, 9, 0, 0, 0],
        [0, 0, 0, 1, 0],
        [0, 0, 1e-9, 0, 0],
    ]
    sparse = sparse_of(matrix, [-INF] * 6, [INF, 1, INF, 9, 7, INF], [0] * 5, [1, INF, 3, 0, 1])
    switches = np.array([0, -1, 4, 4, 4, 4])
    found = big_m.derive(sparse, switches, None, np.zeros(6, bool), np.zeros(5, bool))
    assert found.sizes.tolist() == [0.5, 2, 9, 0, 1e-6]
    assert dense(big_m.switched(sparse, found)) == [
        [-INF, -0.5, 0.5, 0, 0, 0, 0],
        [-INF, 0, 1, 0, 0, 0, 1],
        [-INF, 0, 2, -1, 0, -2, 0],
        [-INF, 0, 9, 0, 0, -9, 0],
        [-INF, 0, 0, 0, 1, 0, 0],
        [-INF, 0, 0, 1e-9, 0, -1e-6, 0],
    ]


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        (5 + 9e-7, 5, (5, 5)),
        (5 + 1.5e-6, 5, (5 + 1.5e-6, 5)),
        (-0.5, -0.5 - 1e-7, (-0.5, -0.5)),
        (0.5 + 1e-7, 0.5, (0.5, 0.5)),
        (0.5 + 7e-7, 0.5, (0.5 + 7e-7, 0.5)),
        (5 - 1e-7, 5, (5 - 1e-7, 5)),
    ],
)
def test_bounds_that_barely_cross_meet_at_the_one_nearer_to_zero(lower, upper, expected):
    assert (
        tuple(np.ravel(cleaned_bounds(np.array([lower]), np.array([upper], float), np.array([False]))))
        == expected
    )


FUZZY = "var x: real <= 1\nvar y: real <= 1\n{} z: fuzzy(1, 2, 7) * x + 3 * y + fuzzy(10, 20, 70)\n"


@pytest.mark.parametrize(
    ("sense", "settings", "expected"),
    [
        ("minimize", "objective = expected", [("z", False, [3, 3], 30)]),
        ("maximize", "objective = likely", [("z", True, [2, 3], 20)]),
        ("minimize", "objective = worst; alpha = 0.5", [("z", False, [4.5, 3], 45)]),
        ("maximize", "objective = worst; alpha = 0.5", [("z", True, [1.5, 3], 15)]),
        (
            "minimize",
            "objective = maxmin",
            [("risk", False, [5, 0], 50), ("likely", False, [2, 3], 20), ("upside", True, [1, 0], 10)],
        ),
        (
            "maximize",
            "objective = maxmin",
            [("risk", False, [1, 0], 10), ("likely", True, [2, 3], 20), ("upside", True, [5, 0], 50)],
        ),
    ],
)
def test_each_reading_of_a_fuzzy_objective(sense, settings, expected, write):
    objectives = compiled(write, FUZZY.format(sense) + f"uncertainty {{ {settings} }}").objectives
    assert [(one.name, one.maximize, one.cost.tolist(), one.offset) for one in objectives] == expected


@pytest.mark.parametrize(("spreads", "risk", "upside"), [("interval", 6, 6), ("together", 0, 0)])
def test_spreads_that_move_together_cancel(spreads, risk, upside, write):
    text = "var x: real <= 1\nminimize z: fuzzy(1, 2, 7) * x - fuzzy(2, 3, 8) * x\n"
    goals = compiled(write, text + f"uncertainty {{ objective = maxmin; spreads = {spreads} }}").objectives
    assert [goal.cost[0] for goal in goals] == [risk, -1, upside]


@pytest.mark.parametrize(
    ("more", "gains"),
    [
        ("uncertainty { ideals = range }", [[1, 0, 0]]),
        ("maximize b: 0.5 * y - x\nuncertainty { ideals = payoff }", [[1, 0, 0], [0, 1, 0]]),
        ("maximize b: 0.5 * y - x\nuncertainty { ideals = range }", [[1, 1, 0], [1, 1, 0]]),
    ],
)
def test_the_columns_that_some_solve_would_raise(more, gains, write):
    text = "var x: real <= 1\nvar y: real <= 1\nvar z\nconstraint c: z <= 1\nminimize a: 0.5 * y - 0.5 * x\n"
    objectives = compiled(write, text + more).objectives
    assert [one.gains.tolist() for one in objectives] == gains
    assert objectives[0].widened(4).cost.tolist() == [-0.5, 0.5, 0, 0]


def test_whole_numbers_get_their_bounds_rounded_inwards():
    assert np.ravel(cleaned_bounds(np.array([2.2]), np.array([5.8]), np.array([True]))).tolist() == [3, 5]


def test_only_routes_are_routes_and_a_row_may_ask_for_less_than_nothing(write):
    model = compiled(write, "var n: integer\nvar r: route\nconstraint c: r - n >= -2\nminimize z: n")
    assert (model.assembly.routes.tolist(), dense(model.sparse)) == ([1], [[-2, -1, 1, INF]])
    assert model.assembly.placed[0].rows.tolist() == [0]


@pytest.mark.parametrize(
    ("rule", "row", "switch"), [("<= inf", [-INF, 0, 2, INF], 0), (">= 5", [0, -5, 2, INF], -1)]
)
def test_the_first_column_can_switch_a_row(rule, row, switch, write):
    program = compiled(write, f"var r: route\nvar x\nconstraint c: 2 * x {rule}\nminimize z: x + r").program
    rules = [replace(one, switches=np.array([0])) for one in program.rules if one.name == "c"]
    _, assembly = assemble(replace(program, rules=rules), Log())
    assert (dense(assembly.sparse), assembly.switches.tolist()) == ([row], [switch])


def test_terms_in_falling_order_are_sorted(write):
    model = compiled(write, "var x\nvar y\nconstraint c: 2 * y + x >= 1\nminimize z: x")
    assert model.sparse.columns.tolist() == [0, 1]


def test_the_expected_objective_ignores_the_method(write):
    model = compiled(write, FUZZY.format("minimize") + "uncertainty { objective = maxmin }")
    assert expected_objective(model.program).cost.tolist() == [3, 3]


MIXED = "set k = [a, b]\nparam p[k] = [{}, 4]\nvar x[k]\n"
MIXED += "minimize z: sum(x[i] for i in k)\nconstraint c[i in k]: {}\n"


@pytest.mark.parametrize(
    ("number", "rule", "settings", "rows"),
    [
        ("fuzzy(1, 2, 7)", "p[i] * x[i] >= 1", "alpha = 0.5", [[1, 1.5, 0, INF], [1, 0, 4, INF]]),
        ("uniform(0, 10)", "x[i] >= p[i]", "beta = 0.75", [[7.5, 1, 0, INF], [4, 0, 1, INF]]),
        ("uniform(0, 10)", "x[i] <= p[i]", "beta = 0.75", [[-INF, 1, 0, 2.5], [-INF, 0, 1, 4]]),
        ("random(3 with 1)", "x[i] >= p[i]", "alpha = 0.5", [[3, 1, 0, INF], [4, 0, 1, INF]]),
    ],
)
def test_uncertain_numbers_beside_crisp_ones(number, rule, settings, rows, write):
    model = compiled(write, MIXED.format(number, rule) + f"uncertainty {{ {settings} }}")
    np.testing.assert_allclose(dense(model.sparse), rows)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (MIXED.format("uniform(4, 6)", "p[i] * x[i] >= 1"), "no-crisp-form"),
        (MIXED.format("normal(5, 1)", "p[i] * x[i] >= 1"), "missing-setting"),
        (MIXED.format("normal(5, 1)", "x[i] >= p[i]"), "missing-setting"),
        (MIXED.format("1e21", "p[i] * x[i] >= 1"), "number-range"),
        (
            "var x: real >= -1 <= 1\nminimize z: fuzzy(1, 2, 7) * x\nuncertainty { objective = maxmin }",
            "no-crisp-form",
        ),
    ],
)
def test_one_number_without_a_crisp_form_is_refused(text, code, write):
    assert refusal(write(text)).code == code
