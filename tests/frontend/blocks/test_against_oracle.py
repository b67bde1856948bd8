"""Random chains, compiled and solved, against a model written as plain loops. PDPDSL_DRAWS asks for more."""

import os
from functools import cache
from math import inf

import numpy as np
import pytest

import pdpdsl
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES
from tests.frontend.blocks.oracle.chain import Fuzzy, Normal
from tests.frontend.blocks.oracle.draws import draw
from tests.frontend.blocks.oracle.model import optimum
from tests.frontend.blocks.oracle.planner_draws import NEW_ATTRIBUTES
from tests.frontend.blocks.oracle.spelling import write_chain

SEEDS = range(int(os.environ.get("PDPDSL_DRAWS", "72")))
NEED_A_PLANS_COST = (101, 109, 113, 147, 164, 187, 198, 201, 275, 346, 520, 543)  # for their big Ms
PROVES_INFEASIBLE = {"unreached-demand", "never-holds"}


@cache
def expected(seed):
    return optimum(draw(seed))


def compiled(path):
    """The model, or else the codes of its errors."""
    try:
        return pdpdsl.load(path).compile()
    except pdpdsl.SpecError as error:
        return {found.code for found in error.diagnostics if found.severity == "error"}


def outcome(model):
    result = model.solve(driver="exact", gap=0, workers=1)
    return result.status, result.objective.value


@pytest.mark.parametrize("seed", sorted({*SEEDS, *NEED_A_PLANS_COST}))
def test_status_and_optimum_are_the_oracles(seed, tmp_path):
    chain, (status, value) = draw(seed), expected(seed)
    model = compiled(write_chain(chain, tmp_path)[0])
    if model == {"needs-limit"}:
        assert status == "unbounded"
    elif isinstance(model, set):
        assert model <= PROVES_INFEASIBLE
        assert status == "infeasible"
    else:
        assert outcome(model) == pytest.approx((status, value), abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_two_spellings_give_one_model(seed, tmp_path):
    first, second = map(compiled, write_chain(draw(seed), tmp_path))
    if isinstance(first, set):
        assert first == second
    else:
        assert named_model(first._compiled) == named_model(second._compiled)


def named_model(model):
    """Columns and rows by name, since YAML groups the blocks by their kind and so orders them differently."""
    sparse, (objective,) = model.sparse, model.objectives
    names = [
        (variable.name, *variable.frame.labels(row))
        for variable in model.program.variables.values()
        for row in range(variable.frame.size)
    ]

    def rounded(*numbers):
        return tuple(np.round(numbers, 8).tolist())

    columns = {
        name: rounded(sparse.lower[j], sparse.upper[j], objective.cost[j], model.assembly.integer[j])
        for j, name in enumerate(names)
    }
    terms = [[] for _ in range(sparse.row_count)]
    for row, column, value in zip(sparse.rows, sparse.columns, sparse.values, strict=True):
        terms[row].append((names[column], rounded(value)))
    rows = sorted(
        (sorted(one), rounded(sparse.row_lower[i], sparse.row_upper[i])) for i, one in enumerate(terms)
    )
    return (
        columns,
        rows,
        sorted(names[j] for j in model.assembly.routes),
        objective.maximize,
        rounded(objective.offset),
    )


@pytest.mark.parametrize("seed", [6, 11, 16, 21, 26, 36, 41, 46, 51, 56, 61, 71, 101, 109, 113])
def test_linopy_finds_the_same_optimum(seed, tmp_path):
    status, value = expected(seed)
    model = compiled(write_chain(draw(seed), tmp_path)[0])
    assert not isinstance(model, set), model
    _, condition = model.linopy.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0.0, threads=1)
    assert (condition == "optimal") == (status == "optimal")
    if status == "optimal":
        assert model.linopy.objective.value + model.objective_offset == pytest.approx(
            value, rel=1e-6, abs=1e-3
        )


def test_many_draws_have_an_optimum_and_some_have_none():
    statuses = [expected(seed)[0] for seed in SEEDS]
    assert statuses.count("optimal") > 0.4 * len(SEEDS)
    assert {"infeasible", "unbounded"} < set(statuses)


def without_attribute(kind, name):
    def remove(chain):
        for block in (block for block in chain.blocks if block.kind == kind):
            block.attributes.pop(name, None)
            block.words.pop(name, None)
            if name == "uses":
                block.uses = {}

    return remove


def with_every_block(**changes):
    return lambda chain: [vars(block).update(changes) for block in chain.blocks]


def with_each_value(change, names=None):
    def apply(chain):
        for block in chain.blocks:
            for name, attribute in block.attributes.items():
                if names is None or name in names:
                    attribute.values = {key: change(value) for key, value in attribute.values.items()}

    return apply


def without_blocks(is_wanted):
    return lambda chain: vars(chain).update(blocks=[block for block in chain.blocks if not is_wanted(block)])


FEATURES = {
    **{
        f"{kind}.{name}": without_attribute(kind, name)
        for kind in ATTRIBUTES
        for name in ATTRIBUTES[kind]
        if name not in NEW_ATTRIBUTES.get(kind, ())
    },
    "where": with_every_block(without={}),
    "constraints": lambda chain: chain.constraints.clear(),
    "own objective": lambda chain: chain.extra_cost.clear(),
    "several levels": lambda chain: [block.uses.pop("part", None) for block in chain.blocks],
    "transfers": without_blocks(
        lambda block: {block.sets.get("origin"), block.sets.get("destination")} == {"plant"}
    ),
    "modes": without_blocks(lambda block: "mode" in block.sets),
    "customers": without_blocks(lambda block: "customer" in block.sets),
    "subset of sites": without_blocks(lambda block: "hub" in block.sets.values()),
    "subset of items": without_blocks(lambda block: "product" in block.sets.values()),
    "data": without_blocks(lambda block: block.rows),
    "load of 0": with_each_value(lambda value: value or 1, ["load"]),
    "negative cost": with_each_value(
        lambda value: max(value, 0) if isinstance(value, int) else value, ["cost"]
    ),
    "no limit to sales": with_each_value(lambda value: 0 if value == inf else value, ["quantity"]),
    "fuzzy": with_each_value(lambda value: value.likely if isinstance(value, Fuzzy) else value),
    "normal": with_each_value(lambda value: value.mean if isinstance(value, Normal) else value),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_draw_whose_optimum_depends_on_the_feature(feature, tmp_path):
    for seed in range(2000):
        chain, changed = draw(seed), draw(seed)
        FEATURES[feature](changed)
        if changed == chain or expected(seed)[0] != "optimal":
            continue
        if optimum(changed) == pytest.approx(expected(seed), abs=1e-3):
            continue
        model = compiled(write_chain(chain, tmp_path)[0])
        assert outcome(model) == pytest.approx(expected(seed), abs=1e-4)
        return
    pytest.fail("no draw depends on it")
