"""Clashes and cures of random chains, against solves that share nothing with the search for them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from pdpdsl.compiler.edits import Edits
from pdpdsl.explain.conflicts import findings_of
from pdpdsl.explain.rulebook import rulebook_of
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Status

PLENTY = 5000  # far above any flow in these chains
INFEASIBLE_SEEDS = (3, 4, 7, 10, 14, 15, 16, 19, 22, 23, 24, 25, 27, 28, 30, 31, 34, 35)


def has_plan(book, rows):
    problem, kept = book.problem, book.owners < 0
    kept[rows] = True
    matrix = problem.matrix.toarray()
    links = matrix[book.switches >= 0]
    links[np.arange(len(links)), book.switches[book.switches >= 0]] = -PLENTY
    constraints = [
        LinearConstraint(matrix[kept], problem.row_lower[kept], problem.row_upper[kept]),
        LinearConstraint(links, ub=0),
    ]
    bounds = Bounds(problem.lower, problem.upper)
    return milp(problem.cost, integrality=problem.integer, bounds=bounds, constraints=constraints).success


def set_lines(spec, book, cure, part):
    for row, change in zip(cure.rows, cure.changes * part, strict=True):
        clause = book.clauses[book.owners[row]]
        case = int(clause.cases(row))
        value = clause.numbers[case] + change
        if clause.origin.role == "min_fill":
            value = 0.75 * value / clause.numbers[case]
        labels = clause.frame.labels(case)
        if clause.origin.role == "single_source":
            labels, value = ("plant", *labels), part < 1
        yield spec.setting(clause.name, labels, max(value, 0))


@pytest.mark.parametrize("seed", sorted(set(range(30)) - set(INFEASIBLE_SEEDS)))
def test_the_rulebook_of_a_feasible_chain_has_a_plan(drawn_chain, seed):
    spec = drawn_chain(seed)
    compiled = spec.compile()
    book = rulebook_of(compiled, Edits.none(compiled))
    assert spec.solve(compiled).status == Status.OPTIMAL
    assert has_plan(book, np.flatnonzero(book.owners >= 0))


@pytest.mark.parametrize("seed", INFEASIBLE_SEEDS)
def test_clashes_are_irreducible_and_cures_are_just_enough(drawn_chain, seed):
    spec = drawn_chain(seed)
    compiled = spec.compile()
    edits = Edits.none(compiled)
    book = rulebook_of(compiled, edits)
    assert spec.solve(compiled).status == Status.INFEASIBLE
    assert not has_plan(book, np.flatnonzero(book.owners >= 0))
    found = findings_of(compiled, edits, book, Clock())
    assert found.clashes and (found.cures or found.joint_cure)
    for clash in found.clashes:
        assert not has_plan(book, clash.rows)
        parts = clash.rows if clash.needs_integers else book.owners[clash.rows]
        problem = replace(book.problem, integer=book.problem.integer & clash.needs_integers)
        for part in set(parts):
            assert has_plan(replace(book, problem=problem), clash.rows[parts != part])
    for cure in found.cures.values() or [found.joint_cure]:
        assert cure.is_least
        lines = list(set_lines(spec, book, cure, 1))
        assert spec.solve(spec.compile(*lines)).plan is not None, lines
        assert spec.solve(spec.compile(*set_lines(spec, book, cure, 0.98))).plan is None
