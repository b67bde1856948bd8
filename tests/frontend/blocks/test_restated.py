"""An answer does not depend on how its spec is stated. PDPDSL_DRAWS asks for more draws."""

import os
from collections import Counter

import pytest

import pdpdsl
from tests.frontend.blocks.oracle.model import optimum
from tests.frontend.blocks.restating import Restated, original, restated

DRAWS = int(os.environ.get("PDPDSL_DRAWS", "32"))
PROVES_INFEASIBLE = {"unreached-demand", "never-holds"}


def verdict(seed, folder, driver="exact"):
    """`proved`, `unproved` or `refused`, or else what is false."""
    status, best = optimum(original(seed))
    spec = restated(seed, with_penalty=status == "optimal")
    try:
        result = pdpdsl.load(spec.write(folder)).solve(driver=driver, gap=0, workers=1, time_limit=20)
    except pdpdsl.SpecError as error:
        codes = {found.code for found in error.diagnostics if found.severity == "error"}
        if codes <= PROVES_INFEASIBLE and status == "infeasible":
            return "proved"
        return "refused" if codes == {"needs-limit"} else f"{codes}, but it is {status}"
    is_open = result.status in ("feasible", "no_plan")
    if (result.status != status and not is_open) or (result.status, status) == ("feasible", "infeasible"):
        return f"{result.status}, but it is {status}"
    if status == "optimal":
        sign = -1 if spec.maximizes else 1
        allowed = 1e-5 + 1e-7 * abs(best) + 2e-15 * abs(spec.constant) / spec.money
        value, bound = (
            None if number is None else sign * (spec.in_first_units(number) - best)
            for number in (result.objective.value, result.objective.bound)
        )
        if value is not None and (value < -allowed or (value > allowed and not is_open)):
            return f"{result.status} at {value} from the optimum {best}"
        if bound is not None and bound > allowed:
            return f"a bound {bound} beyond the optimum {best}"
    return "unproved" if is_open else "proved"


def test_no_claim_is_false_and_nearly_all_are_proved(tmp_path):
    verdicts = {seed: verdict(seed, tmp_path) for seed in range(DRAWS)}
    counts = Counter(verdicts.values())
    print(counts)
    assert {seed: v for seed, v in verdicts.items() if v not in ("proved", "unproved", "refused")} == {}
    assert counts["proved"] >= 0.98 * (counts["proved"] + counts["unproved"])
    assert counts["proved"] >= 0.75 * DRAWS


def test_a_draw_whose_late_sales_meet_the_joint_ceiling(tmp_path):
    assert verdict(1123, tmp_path) == "proved"


@pytest.mark.parametrize("seed", [6, 23])
def test_a_compromise_is_the_same_in_any_units(seed, tmp_path):
    first, second = (
        pdpdsl.load(spec.write(tmp_path, second_goal=True)).solve(driver="exact", gap=0, workers=1)
        for spec in (Restated(original(seed)), restated(seed, with_penalty=True))
    )
    assert first.status == second.status == "optimal"
    assert second.objective.value == pytest.approx(first.objective.value, abs=1e-6)
