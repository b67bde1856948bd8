"""Rows with normal coefficients: the mean slack must be at least z standard deviations, with z = Φ⁻¹(beta).

The standard deviation is the length of a vector of linear expressions, so the row is a second-order cone.
Lengths are taken two at a time, and each such circle is replaced by a polygon of 4,096 sides inside it.
Ten rotations with reflections describe that polygon (Ben-Tal and Nemirovski, 2001), so every plan for
the matrix keeps the row. That serves exports and compromises; an ordinary solve uses tangent cuts instead.
"""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from pdpdsl.base.arrays import Bools, Ints, first_true, marked, paired, ranked, run_starts, totals
from pdpdsl.base.diagnostics import Log, SpecError, fault
from pdpdsl.base.settings import Holds, UncertaintySettings
from pdpdsl.ir.auxiliary import Auxiliary, weighted
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Deviations, Rule, Sense
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram, UncertainRule
from pdpdsl.ir.uncertainty.atoms import Normals, other_than_normal
from pdpdsl.ir.uncertainty.limits import missing_setting
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes.rewriting import Rewritten

ROTATIONS = 10  # a length is then overstated by 3e-7 of itself at most
MEAN_HINT = "or write a `fuzzy` coefficient, or its mean with `expected(…)`"


def cones(program: UncertainProgram, log: Log) -> Rewritten[UncertainProgram]:
    """The chance pass then takes z standard deviations of the limit, so a row adds only what lies beyond."""
    if not any(map(_has_random_coefficient, program.rules)):
        return Rewritten(program)
    written = program.rules
    program = replace(program, variables=dict(program.variables), rules=[], deviations=[])
    for number, rule in enumerate(written):
        if isinstance(rule, DerivedRules) or not _has_random_coefficient(rule):
            program.rules.append(rule)
            continue
        with log.attempt():
            owner = f"{rule.name}.cone"
            is_taken = f"{owner}.excess" in program.variables  # `a <= x <= b` is two rules
            add = Auxiliary(program, f"{owner}{number}" if is_taken else owner, rule.span)
            program.rules.append(_with_deviation(rule, add))
    return Rewritten(program)


def _has_random_coefficient(rule: Rule | UncertainRule | DerivedRules) -> bool:
    if isinstance(rule, DerivedRules) or rule.left.coefficients.is_crisp:
        return False
    return bool(rule.left.coefficients.random.any())


def _with_deviation(rule: Rule | UncertainRule, add: Auxiliary) -> Rule | UncertainRule:
    left, size = rule.left, len(rule.left)
    limit = Values(rule.right) if isinstance(rule, Rule) else rule.limit.written
    # A row without a limit only ties a flow to its route, which the mean does as well.
    is_cone = marked(left.rows[left.coefficients.random], size) & np.isfinite(limit.constant)
    if not is_cone.any() or not (z := _factor(rule, limit, is_cone, add.program.settings)):
        return rule
    rows = np.flatnonzero(is_cone)
    switches = np.full(len(rows), -1) if rule.switches is None else rule.switches[rows]
    left, noise = left.take(rows), _normal_part(limit.take(rows))
    spread = _normal_part(left.coefficients)

    # One expression for each normal variable in a row. A closed route has no limit, so no noise from it.
    terms = Linear.added(
        [
            weighted(left.columns[spread.rows], spread.weights).placed(
                np.arange(len(spread.rows)), count := len(spread.rows) + len(noise.rows)
            ),
            _if_open(switches[noise.rows], Values(-noise.weights)).placed(
                np.arange(len(spread.rows), count), count
            ),
        ]
    )
    owners, atoms = np.append(left.rows[spread.rows], noise.rows), np.append(spread.atoms, noise.atoms)
    firsts, groups = ranked(paired(owners, atoms, int(atoms.max(initial=0)) + 1))
    parts, owners = terms.placed(groups, len(firsts)), owners[firsts].astype(np.int64)

    counted = np.sqrt(totals(noise.rows, noise.weights**2, len(rows)))
    is_shared = np.isin(groups[len(spread.rows) :], groups[: len(spread.rows)])
    excess = add.variable("excess", len(rows), least=-counted * marked(noise.rows[is_shared], len(rows)))
    of_limit = _if_open(switches, Values(counted))
    first = add.program.column_count
    scale = float(np.abs(limit.expected()[rows]).max()) or 1.0
    polygons = _Polygons(add, add.variable("one", 1, least=1.0, most=1.0), min(scale, 1.0))
    polygons.keep("deviation", weighted(excess) + of_limit - polygons.lengths(parts, owners, len(rows)))
    own = np.arange(first, add.program.column_count)
    add.program.deviations.append(Deviations(excess, parts, owners, of_limit, own))
    return replace(
        rule, left=rule.left + weighted(excess, z if rule.sense == "<=" else -z).placed(rows, size)
    )


def _factor(
    rule: Rule | UncertainRule, limit: Values, is_cone: Bools, settings: UncertaintySettings
) -> float:
    """z, if the rule is a convex one."""
    frame = rule.frame if isinstance(rule, Rule) else rule.limit.frame

    def refusal(what: str, hint: str) -> SpecError:
        return fault("no-crisp-form", f"`{rule.name}` has {what}", rule.span, hint)

    if rule.sense == "==" or other_than_normal(rule.left.coefficients).any():
        what = "a random coefficient that is not `normal`, and no linear rule can say that"
        raise refusal(what, f"make it `normal`, {MEAN_HINT}")
    if (row := first_true(other_than_normal(limit) & is_cone)) is not None:
        what = f"normal coefficients, and a random limit that is not `normal`{frame.describe(row)}"
        raise refusal(what, f"make the limit `normal` or crisp, {MEAN_HINT}")
    if settings.holds == Holds.TOGETHER:
        what = "normal coefficients, which `holds = together` cannot take"
        raise refusal(what, f"use `holds = each`, {MEAN_HINT}")
    if settings.beta is None:
        raise missing_setting("beta", f"`{rule.name}` has a random coefficient", rule.span)
    if settings.beta < 0.5:
        what = "normal coefficients, which need a beta of 0.5 or more"
        raise refusal(what, f"below that, a plan would gain from risk; raise `beta`, {MEAN_HINT}")
    return NormalDist().inv_cdf(settings.beta)


def _normal_part(values: Values) -> Values:
    values = values.merged()
    found = [terms for batch, terms, _ in values.batches() if isinstance(batch, Normals)]
    return values.with_terms(np.concatenate([np.zeros(0, np.int64), *found]))


def _if_open(switches: Ints, amounts: Values) -> Linear:
    numbers = amounts.constant
    return weighted(switches, numbers) + Linear.of_values(Values(np.where(switches < 0, numbers, 0)))


@dataclass(frozen=True, eq=False)
class _Polygons:
    add: Auxiliary
    one: Ints  # a column that is always 1
    unit: float

    def keep(self, name: str, left: Linear, sense: Sense = ">=") -> None:
        """A plan may miss a row only by a share of its terms. With one more, a row near 0 forgives noise."""
        self.add.rule(name, left + weighted(self.one.repeat(len(left)), self.unit), sense, self.unit)

    def lengths(self, parts: Linear, owners: Ints, size: int) -> Linear:
        """For each owner, a column that is at least the length of the vector of its parts."""
        nodes, pairs = np.arange(len(parts)), np.zeros((2, 0), np.int64)
        while not (is_first := run_starts(owners)).all():
            ranks = np.arange(len(nodes)) - np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
            seconds = np.flatnonzero(ranks % 2)
            joined = len(parts) + pairs.shape[1] + np.arange(len(seconds))
            pairs = np.hstack([pairs, [nodes[seconds - 1], nodes[seconds]]])
            nodes[seconds - 1] = joined
            nodes, owners = np.delete(nodes, seconds), np.delete(owners, seconds)
        lengths = self.add.variable("length", len(parts) + pairs.shape[1])
        leaves = weighted(lengths[: len(parts)])
        self.keep("above", leaves - parts)
        self.keep("below", leaves + parts)
        self._circles(lengths[pairs[0]], lengths[pairs[1]], lengths[len(parts) :])
        return weighted(lengths[nodes]).placed(owners, size)

    def _circles(self, first: Ints, second: Ints, lengths: Ints) -> None:
        """`lengths >= hypot(first, second)`. Each rotation and reflection halves the range of angles."""
        count = len(lengths)
        along, across = (self.add.variable(name, ROTATIONS * count) for name in ("along", "across"))
        x, y = (
            np.append(start, rest)[: ROTATIONS * count] for start, rest in ((first, along), (second, across))
        )
        angles = np.repeat(math.pi / 2.0 ** np.arange(2, ROTATIONS + 2), count)
        cos, sin = np.cos(angles), np.sin(angles)
        self.keep("turn", weighted(along) - weighted(x, cos) - weighted(y, sin), "==")
        aside = weighted(y, cos) - weighted(x, sin)
        self.keep("left", weighted(across) - aside)
        self.keep("right", weighted(across) + aside)
        last, slope = slice((ROTATIONS - 1) * count, None), math.tan(math.pi / 2 ** (ROTATIONS + 2))
        # Doubled, since a coefficient below 0.001 makes the solver change its units.
        self.keep("side", weighted(lengths, 2) - weighted(along[last], 2) - weighted(across[last], 2 * slope))
