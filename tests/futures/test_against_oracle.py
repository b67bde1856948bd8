"""Random specs with futures, against their extensive forms in highspy. PDPDSL_DRAWS asks for more."""

import os
from functools import cache

import numpy as np
import pytest

import pdpdsl
from tests.futures.oracle.algebra import draw_algebra
from tests.futures.oracle.form import each_future, optimum, plan_for_mean_data
from tests.futures.oracle.networks import draw_network

KINDS = {"network": draw_network, "algebra": draw_algebra}
QUICK = {"network": (5, 8, 11, 14, 24), "algebra": (1, 2, 5, 7)}
SEEDS = range(int(os.environ.get("PDPDSL_DRAWS", "0")))
CASES = [(kind, seed) for kind in KINDS for seed in sorted({*QUICK[kind], *SEEDS})]
PROVES_INFEASIBLE = {"unreached-demand", "never-holds"}


def about(value):
    return pytest.approx(value, rel=2e-6, abs=2e-3)


@cache
def drawn(kind, seed):
    case = KINDS[kind](seed)
    return case, *optimum(case)


def solved(case, write, **options):
    """The result's JSON, or None if the compiler sees already that there is no plan."""
    try:
        model = pdpdsl.load(write(case.spec())).compile()
    except pdpdsl.SpecError as error:
        assert {one.code for one in error.diagnostics if one.severity == "error"} <= PROVES_INFEASIBLE, error
        return None
    return model.solve(gap=0, workers=1, time_limit=20, **options).to_dict()


def commitments(result):
    """What the result decides now, which must be the same in every future."""

    def value(name, labels):
        rows = [row for row in result["variables"][name] if tuple(row.values())[: len(labels)] == labels]
        if rows and "future" in rows[0]:
            assert [row["value"] for row in rows] == [rows[0]["value"]] * result["futures"]["count"]
        return rows[0]["value"] if rows else 0

    return value


@pytest.mark.parametrize("driver", ["exact", "benders", "ga", "aco"])
@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_each_driver_finds_the_optimum(kind, seed, driver, write):
    case, status, value = drawn(kind, seed)
    result = solved(case, write, driver=driver)
    assert (result["status"] if result else "infeasible") == status
    if status == "optimal":
        assert result["objective"]["value"] == about(value)
        assert result["objective"]["bound"] == about(value)
        best = each_future(case, commitments(result))
        assert result["futures"]["values"] == about(dict(zip(case.futures, best, strict=True)))
        assert result["futures"]["mean"] == about(case.probabilities @ best)
        assert result["futures"]["cvar"] == about(case.cvar(best))


@pytest.mark.parametrize(("kind", "seed"), [one for one in CASES if drawn(*one)[1] == "optimal"])
def test_the_worth_of_planning_for_futures_and_of_knowing_them(kind, seed, write):
    case, _, value = drawn(kind, seed)
    futures = solved(case, write, driver="exact", worth=True)["futures"]
    assert futures["evpi"] == about(abs(value - case.blend(np.array(each_future(case)))))
    plan = plan_for_mean_data(case)
    values = each_future(case, plan) if plan else [None]
    assert futures["vss"] == (None if None in values else about(abs(case.blend(np.array(values)) - value)))


def test_the_draws_cover_what_they_should():
    cases = [case for case, status, _ in (drawn(*one) for one in CASES) if status == "optimal"]
    wanted = {
        *("whole later decisions", "committed amounts", "frozen periods", "no commit", "outages"),
        *("prices", "stock at plants", "losses", "route commitments", "real commitments"),
    }
    assert wanted - {feature for case in cases for feature in case.features} == set()
    assert {bool(case.risk_weight) for case in cases} == {False, True}
    assert len(cases) < len(CASES)
    assert any(None in each_future(case, plan) for case in cases if (plan := plan_for_mean_data(case)))
