"""The passes in order: a compact formulation for the moves, and a tight one for the proofs."""

from dataclasses import replace

import numpy as np

from pdpdsl.search.reformulation.assignments import assignment_equations
from pdpdsl.search.reformulation.commodities import Commodities
from pdpdsl.search.reformulation.gates import find_gates, row_maxima
from pdpdsl.search.reformulation.network import find_network, with_markets, without_dumps
from pdpdsl.search.reformulation.presolve import presolved, without_fixed
from pdpdsl.search.reformulation.substitution import Reformulation, shifted, widened
from pdpdsl.solve.problem import Problem
from pdpdsl.solve.reshape import with_rows


def tight_formulation(problem: Problem, most_arcs: int = 400_000) -> Reformulation | None:
    result = without_fixed(problem)
    lower = result.problem.lower
    real = ~result.problem.integer & np.isfinite(lower)
    result = result.then(shifted(result.problem, np.ones(len(lower), bool), np.where(real, lower, 0.0)))
    result = result.then(widened(with_markets(result.problem), len(lower)))
    network = find_network(result.problem)
    problem = without_dumps(result.problem, network)
    commodities = Commodities(problem, network, find_gates(problem))
    nodes, whole = commodities.nodes_within(most_arcs)
    split = commodities.split(nodes)
    equations, _ = assignment_equations(problem)
    rows, sides = split.rows(equations, np.zeros(equations.shape[0]))
    result = result.then(replace(split, problem=with_rows(split.problem, rows, sides, sides)))
    return result.then(presolved(result.problem))
