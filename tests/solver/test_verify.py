import numpy as np
import pytest

from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.verify import checked_plan, completed, is_plan, value_of, without_idle_routes
from tests.solver.small_problems import Builder


@pytest.fixture
def lane():
    """Five units must arrive, by a route or at a high price."""
    model = Builder()
    flow, route, bought = model.column(1), model.route(100), model.column(50, upper=5)
    model.row({flow: 1, route: -1e8}, upper=0)
    model.row({flow: 1, bought: 1}, 5, 5)
    return model.problem()


@pytest.mark.parametrize(
    "values", [[5, 0, 0], [5, 0.5, 0], [4, 1, 0], [-1, 1, 6], [np.nan, 1, 0], [5, 1], [5, 2, 0]]
)
def test_what_breaks_a_row_a_bound_or_integrality_is_no_plan(lane, values):
    assert is_plan(lane, np.array([5.0, 1, 0]))
    assert not is_plan(lane, np.array(values, dtype=float))


def test_flow_through_a_nearly_closed_route_is_solved_away(lane):
    leaky = np.array([5, 5e-8, 0])
    assert list(checked_plan(lane, leaky, Clock())) == [0, 0, 5]
    assert checked_plan(lane, leaky, None) is None


def test_idle_routes_close_unless_a_rule_or_the_objective_needs_them():
    model = Builder()
    free, rewarded, one, other, site = (model.route(cost) for cost in (0, -1, 2, 2, 3))
    model.row({one: 1, other: 1}, lower=1)
    model.row({free: 1, site: -1}, upper=0)
    plan = without_idle_routes(model.problem(), np.ones(5))
    assert (plan[free], plan[site], plan[rewarded], plan[one] + plan[other]) == (0, 0, 1, 1)


def one_row(terms, lower=-np.inf, upper=np.inf, least=-np.inf):
    model = Builder()
    model.row({model.column(lower=least): value for value in terms}, lower, upper)
    return model.problem()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("terms", "limit", "values", "holds"),
    [
        ([1], 5, [5 + 9e-7], True),  # a row may be missed by 1e-6
        ([1], 5, [5 + 2e-6], False),
        ([1], 1e-3, [1e-3 + 9e-10], True),  # or by that share of small terms
        ([1], 1e-3, [1e-3 + 2e-9], False),
        ([1], 1e8, [1e8 + 0.009], True),  # and by 1e-10 of large ones
        ([1], 1e8, [1e8 + 0.02], False),
        ([1, -1], 0, [1e8 + 0.015, 1e8], True),  # also where they cancel
        ([1, 1], 0, [1e8 + 0.015, -1e8], True),
        ([1], 0, [1e-12], False),  # nothing passes a closed route
        ([1], -1e-12, [0], True),  # a right side may be a residue of rounding
        ([1], -1e-9, [0], False),
    ],
)
def test_how_far_an_inequality_may_be_missed(terms, limit, values, holds, sign):
    side = {"upper": limit} if sign > 0 else {"lower": -limit}
    assert is_plan(one_row(sign * np.array(terms), **side), np.array(values, float)) is holds


@pytest.mark.parametrize("residue", [1e-12, -1e-12])
def test_an_equation_may_be_missed_by_a_residue(residue):
    assert is_plan(one_row([1], 0, 0), np.array([residue]))


@pytest.mark.parametrize(
    "values", [[1.5, 1, 1, 1], [1, 3, 1, 1], [1, 1, -1, 1], [1, 1, np.inf, 1], [1, 1, 1, 9]]
)
def test_one_fault_among_sound_columns_and_rows_is_enough(values):
    model = Builder()
    whole, _, _, last = (
        model.column(integer=True),
        model.column(upper=2, integer=True),
        *map(model.column, (0, 0)),
    )
    model.row({whole: 1}, lower=1 + 1e-8)
    model.row({last: 1}, upper=2)
    assert is_plan(model.problem(), np.ones(4))
    assert not is_plan(model.problem(), np.array(values, float))


@pytest.mark.parametrize(
    ("costs", "value"),
    [
        ([2, 3], 12),
        ([1e17, 3, -1e17], 10),
        ([-1e17, 1, 5e16, 5e16], 8),
        ([1e17, 1, -1e17, 1e3], 1008),
        ([], 7),
    ],
)
def test_the_value_has_its_offset_and_loses_nothing_where_large_terms_cancel(costs, value):
    model = Builder()
    for cost in costs:
        model.column(cost / 2)
    assert value_of(model.problem(offset=7), np.full(len(costs), 2.0)) == value


def test_noise_is_cleared_and_true_fractions_stay():
    model = Builder()
    model.column(integer=True)
    for _ in range(6):
        model.column(lower=-9)
    noisy = np.array([2.00001, 3 + 1e-11, 3 + 1e-9, 0.3, 1e-8, -1e-11, 1e-6])
    plan = checked_plan(model.problem(), noisy, None)
    assert plan.tolist() == [2, 3, 3 + 1e-9, 0.3, 0, 0, 1e-6]
    assert not np.signbit(plan).any()


def test_a_tiny_amount_stays_if_a_row_needs_it():
    assert checked_plan(one_row([1e8], lower=1), np.array([1e-8]), None).tolist() == [1e-8]


def test_a_near_miss_that_cannot_be_mended_is_kept_only_within_the_tolerance():
    def checked(limit):
        model = Builder()
        model.row({model.column(integer=True): 1}, upper=limit)
        model.row({model.column(): 1}, upper=-1e-5 if limit < 4.9 else 1)
        return checked_plan(model.problem(), np.array([5.0, 0]), Clock())

    assert checked(5 - 5e-7).tolist() == [5, 0]
    assert checked(4) is None


def test_completing_keeps_the_whole_numbers_and_optimises_the_rest(lane):
    assert completed(lane, np.array([0, 0.9999, 0]), Clock()).tolist() == [5, 1, 0]
    assert completed(lane, np.array([9, 0.0001, 9]), Clock()).tolist() == [0, 0, 5]


@pytest.mark.parametrize("seed", range(40))
def test_closing_idle_routes_leaves_a_plan_in_which_no_other_could_close(seed):
    random, model = np.random.default_rng(seed), Builder()
    maximize, start = bool(seed % 2), (random.random(7) < 0.85).astype(float)
    savings = random.choice([-1, 0, 0.5, 2], 7, p=[0.1, 0.3, 0.3, 0.3])
    for saving in savings:
        model.route(-saving if maximize else saving)
    matrix = random.choice([-2, -1, 0, 1, 2], (4, 7), p=[0.1, 0.15, 0.5, 0.15, 0.1])
    least, most = (matrix @ start + sign * random.choice([0, 1, 2, 3, np.inf], 4) for sign in (-1, 1))
    for row in zip(matrix, least, most, strict=True):
        model.row(dict(enumerate(row[0])), *row[1:])
    problem = model.problem(maximize=maximize)
    problem.lower[0] = start[0]

    def holds(plan):
        return ((least <= matrix @ plan) & (matrix @ plan <= most)).all() and plan[0] == start[0]

    plan = without_idle_routes(problem, start)
    assert holds(plan) and (plan <= start).all() and (plan == start)[savings < 0].all()
    assert not any(holds(plan - np.eye(7)[route]) for route in np.flatnonzero((plan == 1) & (savings >= 0)))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_large_term_may_cancel_against_the_offset(sign):
    model = Builder()
    model.column(sign * 1e17), model.column(1)
    assert value_of(model.problem(offset=-sign * 1e17), np.ones(2)) == 1
