"""The text of `pdpdsl math`, multiplied out by hand, is the matrix that the solver gets."""

import math
from collections import defaultdict
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from typer.testing import CliRunner

from pdpdsl.cli import app
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from tests.folders import TOP
from tests.output.math import shipped_data
from tests.output.math.printed_math import ONE, PrintedFutures, PrintedModel

MODELS = sorted(path.parent.name for path in (TOP / "models").glob("*/model.pdp"))
ANY_M = 123_456_789.0
# Is it whole, and is it a route?
TYPES = {"real": (False, False), "whole": (True, False), "0 or 1, a route": (True, True)}


@cache
def printed_and_compiled(name):
    path = TOP / "models" / name / "model.pdp"
    with patch("pdpdsl.output.math.outline.MOST_LABELS", 100):  # every member must be printed
        printed = CliRunner().invoke(app, ["math", str(path)], catch_exceptions=False).stdout
    return printed, compile_source(read_source(path), Changes())


def normal_form(terms, least, most):
    """The columns of a row, and its numbers with the first coefficient positive."""
    keys = sorted(terms)
    if terms[keys[0]] < 0:
        terms, least, most = {key: -value for key, value in terms.items()}, -most, -least
    return tuple(keys), [*(terms[key] for key in keys), least, most]


def matrix_rows(compiled, keys):
    """A big M may be below the printed capacity, or stand for a printed `M`. That number is put back."""
    sparse, switches = compiled.sparse, compiled.switches
    terms = [{} for _ in range(sparse.row_count)]
    for row, column, value in zip(sparse.rows, sparse.columns, sparse.values, strict=True):
        terms[row][keys[column]] = value
    for row, column, capacity in zip(switches.rows, switches.columns, switches.capacities, strict=True):
        assert -capacity <= terms[row].get(keys[column], 0) <= 0
        terms[row][keys[column]] = -capacity if math.isfinite(capacity) else -ANY_M
    rows = defaultdict(list)
    for row, own in enumerate(terms):
        name = compiled.assembly.rule_of(row)[0].name
        own = {key: value for key, value in own.items() if value}  # a capacity may be 0
        rows[name].append(normal_form(own, sparse.row_lower[row], sparse.row_upper[row]))
    return rows


def compare(name, text):
    compiled = printed_and_compiled(name)[1]
    data, exists = getattr(shipped_data, name.replace("-", "_"))()
    big_ms = {line.partition(":")[0]: ANY_M for line in text.splitlines() if ": a big M" in line}
    printed = (PrintedFutures if "futures" in data else PrintedModel)(text, data | big_ms, exists)

    variables = compiled.program.variables.values()
    keys = [(one.name, one.frame.labels(row)) for one in variables for row in range(one.frame.size)]
    assert printed.columns == set(keys)
    whole, is_route = np.array([TYPES[printed.types[variable]] for variable, _ in keys]).T
    assert whole.tolist() == compiled.assembly.integer.tolist()
    assert np.flatnonzero(is_route).tolist() == compiled.assembly.routes.tolist()

    wanted, rows = matrix_rows(compiled, keys), defaultdict(list)
    bounds = {key: [0, 1] if own else [-math.inf, math.inf] for key, own in zip(keys, is_route, strict=True)}
    for rule, terms, least, most in printed.rows():
        is_own_bound = [name for name, _ in terms] == [rule]  # a variable may be named like its rule
        if rule in wanted and not is_own_bound:
            rows[rule].append(normal_form(terms, least, most))
        else:
            assert len(terms) == 1, f"{rule} is no row of the matrix"
            (key,), (factor, least, most) = normal_form(terms, least, most)
            bounds[key] = [max(bounds[key][0], least / factor), min(bounds[key][1], most / factor)]
    for rule, own in wanted.items():
        assert sorted(columns for columns, _ in rows[rule]) == sorted(columns for columns, _ in own), rule
        for (_, numbers), (_, in_matrix) in zip(sorted(rows[rule]), sorted(own), strict=True):
            np.testing.assert_allclose(numbers, in_matrix, rtol=1e-9, err_msg=rule)
    in_matrix = np.transpose([compiled.sparse.lower, compiled.sparse.upper])
    np.testing.assert_allclose(list(bounds.values()), in_matrix, rtol=1e-9, err_msg="bounds")

    assert list(printed.objectives) == [objective.name for objective in compiled.objectives]
    for objective in compiled.objectives:
        maximize, formula = printed.objectives[objective.name]
        terms = printed.value(formula, {})
        assert maximize == objective.maximize, objective.name
        costs = [terms.get(key, 0) for key in (*keys, ONE)]
        np.testing.assert_allclose(costs, [*objective.cost, objective.offset], 1e-9, err_msg=objective.name)


def test_every_shipped_model_is_covered():
    assert len(MODELS) >= 10
    assert len(MODELS) == sum(path.is_dir() for path in (TOP / "models").iterdir())


@pytest.mark.parametrize("name", MODELS)
def test_the_printed_math_is_the_matrix(name):
    compare(name, printed_and_compiled(name)[0])


@pytest.mark.parametrize(
    ("name", "right", "wrong", "blamed"),
    [
        ("bikes", "depot.level[pr, p, t - 1]", "depot.level[pr, p, t + 1]", "balance.product.plant"),
        ("bikes", "assembly.time[pr, p, t] * ", "", "assembly.capacity"),
        ("bikes", "p, rail, t]", "p, road, t]", "rail_share"),
        ("bikes", " + depot.total", "", "profit"),
        ("bikes", "profit: maximize", "profit: minimize", "profit"),
        ("blending", ">= 18", "<= 18", "nourishing"),
        ("blending", "<= 0.6", "<= 0.7", "bounds"),
        ("depots", " * trunk.open[f, d]\n", "\n", "trunk.needs_open"),
        ("depots", "depots.capacity[d] *", "depots.M_arriving[d] *", "depots.capacity"),
        ("four-echelon", "sales.min_fill[pr, r, t] * ", "", "bounds|sales.min_fill"),
        ("workshop", "t' + day.lead_time[p, s, t']", "t'", "balance.part.shop"),
        ("workshop", "day.uses[p', p, s, t]", "day.uses[p, p', s, t]", "balance.part.shop"),
    ],
)
def test_a_changed_formula_is_caught(name, right, wrong, blamed):
    text = printed_and_compiled(name)[0]
    assert right in text
    with pytest.raises(AssertionError, match=blamed):
        compare(name, text.replace(right, wrong))
