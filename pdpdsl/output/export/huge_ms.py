"""Hand-written rows like `x <= 1e12 * open`, which mislead a solver, get a derived big M."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import marked, totals
from pdpdsl.compiler.lints.scaling import WIDEST_RATIO
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Rule
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import LARGEST_NUMBER, Assembly
from pdpdsl.passes.cutoff import bounded_by_cutoff
from pdpdsl.passes.objectives import CrispObjective

WELL_BOUNDED = 1e-5  # of the M as it was written


def with_huge_ms_apart(rule: Rule, program: Program) -> list[Rule]:
    """Moves such rows into a rule that the binary switches, with the written M as its capacity."""
    rows, columns, size = rule.left.rows, rule.left.columns, rule.frame.size
    values = rule.left.coefficients.constant * (1 if rule.sense == "<=" else -1)
    smallest = np.full(size, np.inf)
    np.minimum.at(smallest, rows, np.abs(values))
    is_m = (-values > WIDEST_RATIO * smallest[rows]) & (-values < LARGEST_NUMBER)
    if rule.sense == "==" or not is_m.any():
        return [rule]
    is_binary, is_signed = np.zeros((2, program.column_count), dtype=bool)
    for variable in program.variables.values():
        is_binary[variable.column_slice], is_signed[variable.column_slice] = (
            variable.is_binary,
            variable.signed,
        )
    is_m &= is_binary[columns]
    stray = ~is_m & ((values < 0) | is_signed[columns])
    is_huge = (totals(rows, is_m.astype(float), size) == 1) & ~marked(rows[stray], size) & (rule.right == 0)
    huge, rest = np.flatnonzero(is_huge), np.flatnonzero(~is_huge)
    ms = np.flatnonzero(is_m & is_huge[rows])  # in the order of their rows
    flows = Linear(rule.left.constant, rows[~is_m], columns[~is_m], Values(values[~is_m])).take(huge)
    parts = (
        replace(rule, frame=rule.frame.take(rest), left=rule.left.take(rest), right=rule.right[rest]),
        Rule(rule.name, rule.span, rule.frame.take(huge), flows, "<=", -values[ms], switches=columns[ms]),
    )
    return [part for part in parts if part.frame.size]


def smaller_ms(assembly: Assembly, objectives: list[CrispObjective]) -> big_m.BigMs:
    """From the other rules if they bound the row well, or else from the cost of a plan."""
    sparse, is_balance, gains = assembly.sparse, assembly.is_balance, objectives[0].gains
    if not (assembly.switches >= 0).any():
        return big_m.BigMs.none()
    found = big_m.derive(sparse, assembly.switches, None, is_balance, gains)
    if not (is_huge := found.sizes > WELL_BOUNDED * found.capacities).any():
        return found
    by_cutoff = bounded_by_cutoff(
        sparse,
        replace(found, sizes=np.where(is_huge, np.inf, found.sizes)),
        assembly.integer,
        objectives,
        lambda upper: big_m.needed(replace(sparse, upper=upper), None, is_balance, gains),
    )
    # That argument knows no capacities, so it holds only if none is reached.
    if (by_cutoff.sizes > found.capacities).any():
        return found
    return replace(found, sizes=np.minimum(found.sizes, by_cutoff.sizes))
