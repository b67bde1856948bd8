"""`sweep --simulate` and `--service`."""

import csv
import json
from statistics import NormalDist

import pytest

from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.studies.simulate import simulation
from pdpdsl.studies.sweep import worker
from pdpdsl.studies.sweep.runs import runs_of
from pdpdsl.studies.sweep.sampling import Sampling
from pdpdsl.studies.sweep.saved import SavedRuns
from pdpdsl.studies.sweep.service import best_for_service
from pdpdsl.studies.sweep.table import summary_of

NEWSVENDOR = """
    items goods = [coat]
    echelon store = [shop]
    supply buy: goods at store { cost = 2 }
    demand sales: goods at store { quantity = normal(100, 10); price = 3; treat_as = requirement }
    uncertainty { beta = 0.5 }
"""


def profit_by_hand(beta):
    """The order covers demand with probability beta, and what is left over earns nothing."""
    normal = NormalDist()
    z = normal.inv_cdf(beta)
    missed = 10 * (normal.pdf(z) - z * (1 - beta))
    return 3 * (100 - missed) - 2 * (100 + 10 * z)


def test_a_sweep_names_the_best_beta_and_confirms_it(command, write, tmp_path):
    spec, betas = write(NEWSVENDOR), (0.8, 0.999, 0.97, 0.9)
    flags = ("--vary", f"uncertainty.beta={','.join(map(str, betas))}", "--workers", 1, "--seed", 5)
    outputs = (f"-o{tmp_path / name}" for name in ("sweep.json", "sweep.csv"))
    ran = command("sweep", spec, *flags, "--simulate", 5000, "--service", 0.95, *outputs)

    assert ran.exit_code == 0
    assert "The best plan that meets a service of 95% has beta = 0.97." in ran.stdout
    sweep = json.loads((tmp_path / "sweep.json").read_text())
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["service"]) for row in rows] == pytest.approx(betas, abs=0.02)
    assert [float(row["simulated mean"]) for row in rows] == pytest.approx(
        [*map(profit_by_hand, betas)], abs=1.5
    )
    assert [row["best"] for row in rows] == ["no", "no", "yes", "no"]
    service = sweep["service"]
    assert [service[key] for key in ("met", "run", "alpha", "beta")] == [True, 2, None, 0.97]

    # Both samples are those of `simulate`, and they are not the same one.
    plan = write(json.dumps(sweep["runs"][2]), "plan.json")
    for found, samples, seed in ((sweep["runs"][2], 5000, 5), (service, 20_000, 1_000_005)):
        again = command("simulate", spec, "--plan", plan, "--samples", samples, "--seed", seed, "--json")
        assert json.loads(again.stdout) == found["simulation"]
    assert command("report", tmp_path / "sweep.json").exit_code == 0


def simulated(held, mean=0, margin=0.01):
    outcome = {"name": "cost", "mean": mean}
    return {
        "samples": 9,
        "held": held,
        "interval": [held - margin, held + margin],
        "outcome": outcome,
        "demand": [],
    }


def run(beta, held, mean, sense="minimize"):
    return {
        "settings": {"uncertainty.beta": beta},
        "objective": {"sense": sense},
        "goals": [],
        "model": {"outcome_of": "cost"},
        "solved_with": {"uncertainty": {"alpha": 0.5, "beta": beta}},
        "simulation": simulated(held, mean),
    }


@pytest.mark.parametrize(("sense", "best"), [("minimize", 2), ("maximize", 3)])
def test_the_best_is_by_the_simulated_mean(sense, best):
    runs = [
        run(0.9, 0.9, 1, sense),
        {"simulation": None},
        run(0.96, 0.97, 5, sense),
        run(0.99, 0.99, 7, sense),
    ]
    found = best_for_service(runs, 0.95, lambda at: runs[at]["simulation"])
    assert (found["run"], found["alpha"], found["rejected"]) == (best, 0.5, [])


@pytest.mark.parametrize("fresh", [simulated(0.93), simulated(0.955), None])
def test_a_lucky_run_is_passed_over(fresh):
    runs = [run(0.94, 0.96, 5), run(0.99, 0.99, 7)]
    found = best_for_service(runs, 0.95, [fresh, simulated(0.98)].__getitem__)
    assert (found["beta"], [one["run"] for one in found["rejected"]]) == (0.99, [0])
    assert found["verdict"][-1].startswith("beta = 0.94 was ")


@pytest.mark.parametrize(
    ("runs", "verdict"),
    [
        (
            [run(0.8, 0.8, 1), run(0.9, 0.9, 2)],
            "No plan meets a service of 95%. The highest is 90.0% (89.0% to 91.0%), with beta = 0.9.",
        ),
        ([run(0.9, 0.96, 1)], "No plan is confirmed to meet a service of 95%. beta = 0.9 was not confirmed"),
        ([{"simulation": None}], "No plan meets a service of 95%. No run has a plan"),
        ([run(0.9, 0.99, 1), run(0.9, 0.99, 1, "maximize")], "No plan is named"),
    ],
)
def test_it_says_when_no_plan_meets_the_service(runs, verdict):
    found = best_for_service(runs, 0.95, lambda at: simulated(0.9))
    assert (found["met"], found["run"], found["alpha"], found["beta"]) == (False, None, None, None)
    assert " ".join(found["verdict"]).startswith(verdict)


def in_process(spec, variation, sampling):
    source = read_source(spec)
    runs = runs_of(source, [variation], Changes(), {"driver": "exact"}, sampling)
    return [{"settings": one.settings, **worker._ended(source, one, 1).document} for one in runs]


@pytest.mark.parametrize(("draws_fuzzy", "held"), [(False, [1, 1]), (True, [0.9, 0.6])])
def test_only_drawn_fuzzy_values_test_alpha(write, draws_fuzzy, held):
    spec = write("""
        items goods = [unit]
        echelon shop = [main]
        supply cheap: goods at shop { limit = fuzzy(60, 80, 90); cost = 1 }
        supply dear: goods at shop { cost = 5 }
        demand orders: goods at shop { quantity = 100 }
    """)
    runs = in_process(spec, "uncertainty.alpha=0.2,0.8", Sampling(4000, 0, draws_fuzzy))
    assert [one["simulation"]["held"] for one in runs] == pytest.approx(held, abs=0.03)  # 1 - alpha / 2
    assert ("does not test alpha" in summary_of({"runs": runs})) != draws_fuzzy


def test_a_run_without_a_plan_is_not_simulated(shop):
    runs = in_process(shop, "buy.limit=10,nothing,200", Sampling(10))
    assert [(one["status"], bool(one["simulation"])) for one in runs] == [
        ("infeasible", False),
        ("error", False),
        ("optimal", True),
    ]
    assert "service" in summary_of({"runs": runs})


def test_a_simulation_that_breaks_down_leaves_the_plan(shop, monkeypatch):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr(simulation, "simulate_plan", fail)
    (found,) = in_process(shop, "buy.cost=3", Sampling(10))
    assert (found["objective"]["value"], found["simulation"]) == (300, None)
    assert found["diagnostics"][0]["message"].endswith("its simulation failed: MemoryError")


def test_a_stopped_sweep_does_not_resume_with_other_samples(shop):
    source, saved = read_source(shop), SavedRuns("")
    first, *others = (
        runs_of(source, ["buy.cost=3"], Changes(), {}, sampling)[0]
        for sampling in (Sampling(10), None, Sampling(20), Sampling(10, draws_fuzzy=True))
    )
    saved.save(first, worker.refused(()))
    assert [bool(saved.load(one)) for one in (first, *others)] == [True, False, False, False]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--service 0.95", "as in --simulate 10000"),
        ("--draw-fuzzy", "as in --simulate 10000"),
        ("--simulate 0", "from 1 to 10,000,000"),
        ("--simulate 9 --service 95", "such as 0.95"),
        ("--simulate 9 --service nan", "such as 0.95"),
        ("--simulate 9 --service 1", "below 1"),
    ],
)
def test_wrong_flags(command, shop, flags, message):
    ran = command("sweep", shop, *flags.split())
    assert ran.exit_code == 2
    assert message in ran.stderr


def test_with_futures_the_service_is_the_share_of_draws_with_a_plan(write):
    spec = write("""
        language 2
        futures = sample(4, seed = 1)
        items goods = [coat]
        echelon store = [shop]
        supply early: goods at store { cost = 1 }
        supply late: goods at store { cost = 2; limit = 10 }
        demand sales: goods at store { quantity = uniform(100, 200) }
        stock spare: goods at store {}
        commit early.quantity
    """)
    (found,) = in_process(spec, "early.cost=1", Sampling(200))
    (bought,) = found["variables"]["early.quantity"]
    assert found["simulation"]["held"] == pytest.approx((bought["value"] + 10 - 100) / 100, abs=0.05)
    assert found["simulation"]["outcome"]["sd"] > 0
