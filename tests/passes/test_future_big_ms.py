"""Big Ms with futures keep a best plan: the same model with a generous M, in plain HiGHS, does no better."""

import os
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from pdpdsl.compiler.edits import Edits, problem_of
from pdpdsl.compiler.pipeline import compile_source, with_matrix
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.compiler.two_stage import two_stage, two_stage_given

GENEROUS = 4000.0  # no plan of these specs has a reason to move a quarter of it
SEEDS = range(*map(int, os.environ.get("PDPDSL_SEEDS", "0 14").split()))
VARIABLES = ["buy.quantity", "build.quantity", "ship.flow", "ship.open", "on.flow", "hubs.open", "keep.level"]


def random_spec(rng):
    def by_future(low, high, digits=0):
        return str(rng.uniform(low, high, 3).round(digits).tolist())

    def maybe(line, chance=0.5):
        return line if rng.random() < chance else ""

    commits = [
        f"commit {name}" + maybe("[1]" if name != "hubs.open" else "[h1]", 0.3)
        for name in rng.choice(VARIABLES, rng.integers(0, 4), replace=False)
    ]
    lines = [
        "language 2",
        "futures = [a, b, c]",
        f"param probability[future] = [{rng.choice(['0.2, 0.3, 0.5', '0.05, 0.9, 0.05', '0.5, 0, 0.5'])}]",
        "periods = 1..2",
        "items raw = [ore]; items goods = [bar, rod]",
        "echelon plant = [p]; echelon hub = [h1, h2]; echelon shop = [s]",
        f"supply buy: raw at plant {{ cost[future] = {by_future(1, 9)}; {maybe('setup_cost = 20')} }}",
        f"stock pile: raw at plant {{ cost = {rng.integers(1, 20)}; {maybe('initial = 15')} }}"
        * (rng.random() < 0.5),
        f"""make build: goods at plant {{
            uses[goods, raw, future] = {{bar: {{ore: {by_future(0, 3)}}}, rod: {{ore: 1}}}}
            {maybe(f"yields[goods, other in goods, future] = {{bar: {{rod: {by_future(0, 1)}}}}}", 0.2)}
            cost[future] = {by_future(1, 9)}; {maybe("setup_cost = 30")}
            {maybe("capacity = 90", 0.3)}; {maybe("min_batch = 25", 0.2)}; {maybe("multiple = 7", 0.1)}
        }}""",
        f"""lanes ship: goods from plant to hub {{
            cost[hub] = [1, 2]; fixed_cost = 25; {maybe(f"loss[future] = {by_future(0, 0.4, 2)}", 0.3)}
        }}""",
        "sites hubs: hub { open_cost = 10 }",
        f"stock keep: goods at hub {{ cost[hub, future] = [{by_future(0, 4)}, {by_future(0, 4)}] }}",
        f"lanes on: goods from hub to shop {{ cost[hub, future] = [{by_future(1, 6)}, 3]; fixed_cost = 15 }}",
        maybe("stock shelf: goods at shop { cost = 0.5 }"),
        f"""demand sales: goods at shop {{
            quantity[period, future] = [{by_future(0, 50)}, {by_future(0, 50)}]
            shortage = {rng.choice(["lost", "lost", "forbidden", "backorder"])}; price = 70
        }}""",
        maybe(f"uncertainty {{ risk_weight = {rng.choice([0.5, 1])}; risk_level = 0.6 }}", 0.3),
    ]
    return "\n".join([*lines, *commits, ""])


def best(problem):
    sign = -1 if problem.maximize else 1
    found = milp(
        sign * problem.cost,
        constraints=LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper),
        integrality=problem.integer,
        bounds=Bounds(problem.lower, problem.upper),
        options={"mip_rel_gap": 1e-7},
    )
    return (None, None) if found.x is None else (sign * found.fun + problem.offset, found.x)


def generous(compiled, unfolded):
    sizes = np.minimum(unfolded.with_sizes(np.zeros(0)).switches.capacities, GENEROUS)
    one = with_matrix(compiled, unfolded.with_sizes(sizes))
    return problem_of(one, Edits.none(one))


def fixed(problem, columns, values):
    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[columns] = upper[columns] = values
    return replace(problem, lower=lower, upper=upper)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_generous_m_finds_nothing_better(seed, tmp_path):
    rng = np.random.default_rng(seed)
    (tmp_path / "model.pdp").write_text(random_spec(rng))
    compiled = compile_source(read_source(tmp_path / "model.pdp"), Changes())
    model = compiled.futures
    value, plan = best(problem_of(compiled, Edits.none(compiled)))
    wanted, _ = best(generous(compiled, model.extensive))
    assert value == (None if wanted is None else pytest.approx(wanted, rel=1e-5, abs=0.05))
    if plan is None:
        return

    staged = two_stage(compiled)
    committed = plan[model.extensive.unfolding.columns][0, staged.committed]
    values = np.array([best(fixed(one, staged.committed, committed))[0] for one in staged.futures])
    assert staged.objective(values, maximize=True) == pytest.approx(value, rel=1e-5, abs=0.05)

    # More than any future needs must still get through to a stock.
    is_whole = staged.futures[0].integer[staged.committed]
    more = np.where(is_whole, 1, 3 * committed)
    for future, one in enumerate(two_stage_given(compiled, more).futures):
        roomy = generous(compiled, model.side_by_side(np.array([future])))
        wanted = best(fixed(roomy, staged.committed, more))[0]
        found = best(fixed(one, staged.committed, more))[0]
        assert found == (None if wanted is None else pytest.approx(wanted, rel=1e-5, abs=0.05))
