"""The steps by which a cutoff gives big Ms, on problems that are small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from pdpdsl.passes import cutoff, maxima
from pdpdsl.passes.big_m import BigMs
from pdpdsl.passes.indicators import IndicatorModel, NoPlan, best_plan, good_plan, indicator_model
from pdpdsl.passes.net_costs import net_gains
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.solver.core.highs import Termination
from pdpdsl.solver.core.mip import solve_mip
from tests.passes.matrices import flows_from, sparse_of
from tests.solver.small_problems import Builder

INF = np.inf


@pytest.fixture
def parts():
    """a + 2 b <= 10 with a >= 2; c <= -3 with c >= -5; d <= e without end; f <= 0.5 with no floor."""
    model = Builder()
    a, b, c, d, e, f = (model.column(lower=lower) for lower in (2, 0, -5, 0, 0, -INF))
    model.row({a: 1, b: 2}, upper=10)
    model.row({c: -1}, lower=3)
    model.row({d: 1, e: -1}, upper=0)
    model.row({f: 1}, upper=0.5)
    model.column(upper=0.25)
    return model.problem()


def test_the_most_of_each_sum_errs_upwards_by_a_little(parts):
    found = maxima.maxima(parts, csr_array(np.vstack([np.eye(7), [1, 3, 0, 0, 0, 0, 0], np.zeros(7)])))
    assert found == pytest.approx([10.001, 4.0004, -2.9997, INF, INF, INF, 0.250025, 14.0014, INF])
    assert maxima.highest(parts, np.eye(7)[1]) == pytest.approx(4)
    assert maxima.highest(parts, np.eye(7)[3]) == INF


def test_sums_that_share_a_programme_each_get_the_rise_of_all(parts, monkeypatch):
    monkeypatch.setattr(maxima, "MOST_WORK", 0)
    assert maxima.maxima(parts, csr_array(np.eye(7)[:3])) == pytest.approx([10.001, 8.0008, -2.9997])


def test_a_column_rises_for_ever_only_if_the_others_can_follow():
    model = Builder()
    free, floored, led, held, slow = (model.column(lower=lower) for lower in (-INF, -4, 0, 0, 0))
    model.row({led: 1, free: 1}, upper=1)
    model.row({held: 1, floored: 1}, upper=1)
    model.row({slow: 1, led: -0.01}, upper=0)
    assert maxima.maxima(model.problem(), csr_array(np.eye(5)[1:])) == pytest.approx(
        [1.0001, INF, 5.0005, INF]
    )


@pytest.mark.parametrize(
    ("price", "supply", "market", "both_ways", "gains"),
    [
        (4.9, INF, INF, False, False),
        (5, INF, INF, False, False),
        (5.001, INF, INF, False, True),
        (5.001, 9, INF, False, True),
        (0.5, INF, 9, False, True),  # a limited sale is no surplus, and keeps its own price
        (4.9, INF, INF, True, True),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_scrap_gains_only_if_it_earns_more_than_it_costs(price, supply, market, both_ways, gains, sign):
    """The columns are what is bought at 5 and what is sold as scrap. The second row is no balance."""
    sparse = sparse_of([[1, -1], [1, 0]], [0, 3], [0, 3], [0, 0], [supply, market])
    flows = flows_from([0, 0], [0, 0], ["source", "sale"], [0])
    objective = CrispObjective("z", sign < 0, sign * np.array([5.0, -price]), 0, both_ways)
    found = net_gains(sparse, flows, np.array([True, False]), sparse.upper, [objective])
    assert found.any() == gains
    if gains and supply == INF and not both_ways:  # no prices can take the gain away from the sale
        assert found.tolist() == [False, True]


def two_routes(need=10, binaries=((0, 1), (0, 1)), most_y=INF, weight=1):
    """weight (x + y) >= need. x needs the binary a, and 2 y the binary b. The columns are x, y, a and b."""
    (a_least, a_most), (b_least, b_most) = binaries
    matrix = [[weight, weight, 0, 0], [1, 0, 0, 0], [0, 2, 0, 0]]
    sparse = sparse_of(
        matrix, [need, -INF, -INF], [INF] * 3, [0, 0, a_least, b_least], [INF, most_y, a_most, b_most]
    )
    switches = BigMs(np.array([1, 2]), np.array([2, 3]), np.full(2, INF), np.full(2, INF))
    return sparse, switches, np.array([False, False, True, True])


def priced_routes(cost, **given):
    sparse, switches, integer = two_routes(**given)
    return indicator_model(sparse, switches, np.ones(2, bool), integer, sparse.upper)[0].seeking(
        np.array(cost, float)
    )


@pytest.mark.parametrize("need", [10, 0.5])
@pytest.mark.parametrize(
    ("cost", "binaries", "used", "opened"),
    [
        ([1, 2, 3, 3], ((0, 1), (0, 1)), [1, 0], [1, 0]),
        ([1, 2, 30, 3], ((0, 1), (0, 1)), [0, 1], [0, 1]),
        ([1, 9, 3, -1], ((0, 1), (0, 1)), [1, 0], [1, 1]),
        ([1, 2, 3, 3], ((0, 0), (0, 1)), [0, 1], [0, 1]),
        ([-1, 2, 3, 3], ((0, 0), (0, 1)), [0, 1], [0, 1]),
        ([1, 2, 30, 3], ((1, 1), (0, 1)), [1, 0], [1, 0]),
        ([2, 1, 3, 0.1], ((1, 1), (0, 1)), [0, 1], [1, 1]),
    ],
)
def test_both_searches_find_the_best_of_two_routes(cost, binaries, used, opened, need):
    model, best = priced_routes(cost, need=need, binaries=binaries), [*(need * np.array(used)), *opened]
    assert best_plan(model, None).tolist() == best
    dear = np.array([need * (binaries[0][1] > 0), need, binaries[0][1], 1.0])
    assert best_plan(model, dear).tolist() == best
    if cost[0] > 0:
        assert good_plan(model).tolist() == best


def test_the_search_tells_no_plan_from_no_best_plan():
    assert best_plan(priced_routes([-1, 2, 3, 3]), None) is None
    with pytest.raises(NoPlan):
        best_plan(priced_routes([1, 2, 3, 3], binaries=((0, 0), (0, 0))), None)


def sizes(*objectives, needed=lambda upper: upper, **given):
    sparse, switches, integer = two_routes(**given)
    goals = [
        CrispObjective(name, False, np.array(cost, float), 0)
        for name, cost in zip("ab", objectives, strict=False)
    ]
    return cutoff.bounded_by_cutoff(sparse, switches, integer, goals, needed).sizes.tolist()


@pytest.mark.parametrize(
    ("objectives", "given", "expected"),
    [
        # The best plan costs 13. That buys 13 of x, or 3 of y beside 7 of x; each M is rounded up.
        ([[1, 2, 3, 3]], {}, [13.1, 6.01]),
        ([[1, 2, 3000, 3000]], {"need": 10_000}, [13_100, 6010]),
        ([[1, 2, 0.03, 0.03]], {"need": 0.1}, [0.131, 0.0601]),
        # Only y is free. It gets the amount of a best plan.
        ([[1, 0, 3, 30]], {}, [13.1, 20.1]),
        # All is free, so a best plan is sought, and its amounts are enough.
        ([[0, 0, 3, 4]], {}, [10.1, 20.1]),
        # At their worst in the payoff table, the goals are 20 and 30: x + 2 y <= 20 and 3 x + y <= 30.
        ([[1, 2, 0, 0], [3, 1, 0, 0]], {}, [10.1, 20.1]),
        # The first goal has ties, which the second breaks at x = 10.
        ([[0, 0, 3, 4], [2, 1, 0, 0]], {}, [10.1, 40.1]),
        ([[0, 0, 3e-9, 4e-9], [2, 1, 0, 0]], {}, [10.1, 40.1]),
        ([[1, 2, 0, 0], [0, 0, 0, 0]], {}, [10.1, 0.02]),
    ],
)
def test_the_big_ms_that_a_cutoff_gives(objectives, given, expected):
    assert sizes(*objectives, **given) == pytest.approx(expected)


def test_reduced_costs_bound_what_the_relaxation_leaves_out():
    """The relaxation takes 10 of x. The plan costs 3 more, and y costs 2 more than x for each unit."""
    model = priced_routes([1, 3, 3, 6])
    upper = cutoff._by_reduced_costs(model, np.array([10.0, 0, 1, 0]), np.zeros(4, int))
    spare = 1.0001 * (3 + 13e-4)
    assert upper == pytest.approx([INF, spare / 2, 1, spare / 6], rel=1e-9)


def test_a_big_m_or_a_decision_replaces_an_indicator():
    model = priced_routes([1, 2, 3, 3])
    linked = model.linked(np.array([7, INF]))
    assert (linked.problem.matrix.toarray()[1].tolist(), linked.binaries.tolist()) == ([1, 0, -7, 0], [3])
    assert linked.problem.row_upper.tolist() == [INF, 0, INF]
    closed = model.decided(np.arange(4) == 2, np.zeros(4, bool))
    assert (closed.problem.row_upper.tolist(), closed.problem.upper.tolist()) == (
        [INF, 0, INF],
        [INF, INF, 0, 1],
    )
    assert (closed.rows.tolist(), closed.binaries.tolist()) == ([2], [3])


@pytest.mark.parametrize(
    ("binaries", "carried", "point", "expected"),
    [
        (((0, 1), (0, 1)), [0.5, 0], [0, 0], [1, 0]),
        (((0, 1), (0, 1)), [0, 0], [0, 0.5], [0, 1]),
        (((0, 0), (1, 1)), [5, 0], [0, 0], [0, 1]),
    ],
)
def test_routes_open_where_a_point_uses_them_and_their_bounds_allow(binaries, carried, point, expected):
    model = priced_routes([1, 2, 3, 3], binaries=binaries)
    problem = model.opened(np.array(carried), np.array([0, 0, *point]))
    assert problem.lower[2:].tolist() == problem.upper[2:].tolist() == expected
    assert problem.row_upper[1:].tolist() == [INF if is_open else 0 for is_open in expected]


@pytest.mark.parametrize(("need", "largest"), [(10, 10), (0.5, 0.5), (0, 1)])
def test_the_largest_amount_that_a_model_states(need, largest):
    assert priced_routes([1, 2, 3, 3], need=need).largest_amount == largest


def test_rows_keep_a_known_m_and_the_others_count_in_their_heaviest_load():
    sparse = sparse_of([[1, 0, 0, 0], [2, 8, 0, 0]], [-INF] * 2, [INF] * 2, [0] * 4, [INF, INF, 1, 1])
    switches = BigMs(np.arange(2), np.array([2, 3]), np.full(2, INF), np.array([7, INF]))
    model, units, row_units = indicator_model(
        sparse, switches, np.array([False, True]), np.zeros(4, bool), sparse.upper
    )
    assert model.problem.matrix.toarray().tolist() == [[1, 0, -7, 0], [0.25, 1, 0, 0]]
    assert (model.problem.row_upper.tolist(), model.problem.integer.tolist()) == ([0, INF], [0, 0, 1, 1])
    assert (units.tolist(), row_units.tolist(), model.is_clear) == ([1] * 4, [8], True)


@pytest.mark.parametrize("unit", [1e-9, 1e11])
def test_big_ms_follow_a_change_of_units(unit):
    assert sizes([0, 0, 3, 4], need=10 * unit) == pytest.approx(
        np.maximum([10.1 * unit, 20.1 * unit], 1e-6), 0.02
    )
    found = sizes([1 / unit, 2 / unit, 3, 3], need=10 * unit)
    assert found == pytest.approx(np.maximum([13.1 * unit, 6.01 * unit], 1e-6), 0.02)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
def test_the_search_takes_both_branches_whatever_the_unit_of_cost(unit):
    """The relaxation uses both routes, and the best plan only the one that is branched on first."""
    model = priced_routes(unit * np.array([2, 1, 3, 30]), most_y=1)
    assert best_plan(model, None).tolist() == [10, 0, 1, 0]


def test_a_gain_for_ever_on_a_route_that_cannot_open_is_none():
    model = priced_routes([-1, 2, 3, 3], need=0, binaries=((0, 0), (0, 1)))
    assert best_plan(model, None).tolist() == [0, 0, 0, 0]


def test_no_plan_is_called_best_that_pays_a_cost_which_drowns_the_others():
    assert best_plan(priced_routes([1e15, 2e15, 1, 1]), None) is None


def test_the_search_doubts_presolve_and_gives_up_on_an_unfinished_solve(monkeypatch):
    def wrong_presolve(problem, clock, options):
        outcome = solve_mip(problem, clock, options)
        return (
            replace(outcome, termination=Termination.INFEASIBLE, plan=None) if options.presolve else outcome
        )

    def unfinished(*arguments):
        return replace(solve_mip(*arguments), termination=Termination.STOPPED)

    monkeypatch.setattr("pdpdsl.passes.indicators.solve_mip", wrong_presolve)
    assert best_plan(priced_routes([1, 2, 3, 3]), None).tolist() == [10, 0, 1, 0]
    monkeypatch.setattr("pdpdsl.passes.indicators.solve_mip", unfinished)
    assert best_plan(priced_routes([1, 2, 3, 3]), None) is None


def test_a_best_plan_may_carry_more_than_any_amount_that_the_model_states(monkeypatch):
    monkeypatch.setattr(cutoff, "good_plan", lambda model: None)
    assert sizes([1, 2, 3, 3], weight=0.01) == [1010, 2010]


@pytest.mark.parametrize("unit", [1, 1e11])
def test_what_is_free_is_bounded_through_what_is_not(unit):
    def y_is_at_most_x(upper):
        return np.minimum(upper, [INF, upper[0], INF, INF])

    found = sizes([1 / unit, 0, 3, 30], need=10 * unit, needed=y_is_at_most_x)
    assert found == pytest.approx([13.1 * unit, 26.1 * unit])


def test_a_large_model_needs_no_search_where_reduced_costs_bound_only_some_rows(monkeypatch):
    monkeypatch.setattr(cutoff, "LARGE", 0)
    assert sizes([1, 2, 3, 3]) == [13.1, 6.01]


@pytest.mark.parametrize(
    ("cost", "most_y"), [([0, 2, 3, 6], 1.5), ([1000, 1000.01, 3000, 6000], INF), ([1, 3, 3, 1e15], INF)]
)
def test_reduced_costs_that_may_be_noise_bound_nothing(cost, most_y):
    upper = cutoff._by_reduced_costs(priced_routes(cost), np.array([10.0, 0, 1, 0]), np.zeros(4, int))
    assert upper[1] == pytest.approx(most_y, rel=1e-3)


def test_a_huge_cost_is_lowered_in_the_cutoff_only_where_that_loosens_it():
    """That is on a column which the plan leaves at 0, and which cannot go below it."""
    builder = Builder()
    for lower in (0, 0, 0, 0, 0, 0, -1):
        builder.column(lower=lower)
    model = replace(priced_routes([0] * 4), problem=builder.problem())
    cost, plan = np.array([1, 1, 1, 1, 1e9, 1e9, 1e9]), np.eye(7)[5]
    problem = cutoff._no_dearer(model, cost, plan, np.zeros(7, int)).problem
    assert problem.matrix.toarray().tolist() == [[1, 1, 1, 1, 1e6, 1e9, 1e9]]
    assert problem.row_upper == pytest.approx([1e9 + 1e3], rel=1e-12)


def test_the_search_for_a_missing_m_keeps_the_others_as_they_are():
    """A best plan takes 10 of x. If x were shut out, y would carry 1000, and get that as its M."""
    sparse, switches, integer = two_routes()
    sparse.values[1] = 0.01
    objective = CrispObjective("z", False, np.array([1.0, 0, 3, 30]), 0)
    found = cutoff.bounded_by_cutoff(sparse, switches, integer, [objective], lambda upper: upper)
    assert found.sizes.tolist() == [13.1, 20.1]


def test_an_inequality_among_the_balances_gets_no_price():
    """Scrap costs 5 and earns 6. A limit of 9 on it, as a shelf life might set, leaves it a gain."""
    sparse = sparse_of([[1, -1], [0, 1]], [0, -INF], [0, 9], [0, 0], [INF, INF])
    flows = flows_from([0, 0], [0, 0], ["source", "sale"], [0])
    objective = CrispObjective("z", False, np.array([5.0, -6]), 0)
    assert net_gains(sparse, flows, np.ones(2, bool), sparse.upper, [objective]).tolist() == [False, True]


def test_the_search_for_a_free_amount_leaves_the_other_routes_their_room(monkeypatch):
    """The known plan buys 10 at 5. The best makes them at 1, from 1000 of water that is free."""
    builder = Builder()
    made, water, bought = (builder.column(cost) for cost in (1, 0, 5))
    routes = np.array([builder.route(1), builder.route(1)])
    builder.row({made: 1})
    builder.row({water: 1})
    builder.row({made: 1, bought: 1}, 10, 10)
    builder.row({water: 1, made: -100}, lower=0)
    model = IndicatorModel(builder.problem(), np.arange(2), routes, True)
    monkeypatch.setattr(cutoff, "good_plan", lambda _: np.array([0, 0, 10.0, 0, 0]))
    objective = CrispObjective("z", False, model.problem.cost, 0)
    sizes = cutoff._for_one_objective(model, objective, lambda upper: model.left @ upper)
    assert np.isfinite(sizes).all() and (sizes >= [10, 1000]).all()
