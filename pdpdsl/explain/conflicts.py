"""The search for an infeasible model's clashes and cures."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.anytime import last_answer
from pdpdsl.explain.rulebook import Rulebook, followers_of
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import LARGEST_NUMBER
from pdpdsl.passes.flows import Flows
from pdpdsl.passes.propagation import Propagation
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.conflict.iis import Conflict, Narrowing, Rules
from pdpdsl.solver.conflict.neighbourhood import nearby_clashes
from pdpdsl.solver.conflict.repair import Repair, cure
from pdpdsl.solver.core.clock import Clock
from pdpdsl.solver.core.problem import Problem
from pdpdsl.solver.core.reshape import without_rows
from pdpdsl.solver.core.scaling import Rescaling, rescaling

MOST_CLASHES = 3
LARGE = 200_000  # entries in the matrix


@dataclass(frozen=True, eq=False)
class Findings:
    clashes: tuple[Conflict, ...] = ()
    cures: dict[int, Repair] = field(default_factory=dict)  # by the one clause that each changes
    joint_cure: Repair | None = None  # where no clause was found that does it alone


def findings_of(compiled: Compiled, edits: Edits, book: Rulebook, clock: Clock) -> Findings:
    idle = _idle_revenue_rows(compiled, book)
    most_lowered, can_change = np.full(len(idle), np.inf), np.zeros(len(idle), dtype=bool)
    for clause in book.clauses:
        can_change[clause.rows] = clause.effect not in (Effect.ACCOUNTING, Effect.SAFEGUARD)
        if clause.definition:
            most_lowered[clause.rows] = clause.numbers
    big_ms = partial(_big_ms, book.switches, book.is_balance, _flows(compiled, edits, book))
    owners = np.where(idle, -1, book.owners)
    rules = Rules(
        without_rows(book.problem, idle),
        owners,
        most_lowered,
        followers_of(compiled, book),
        book.switches,
        big_ms,
    )
    units = rescaling(rules.problem)
    found = (
        last_answer(partial(_search, _in_units(rules, units), can_change), book.problem, clock) or Findings()
    )

    def in_own_units(one: Repair) -> Repair:
        return replace(one, changes=one.changes * units.rows[one.rows])

    cures = {owner: in_own_units(one) for owner, one in found.cures.items()}
    return Findings(found.clashes, cures, found.joint_cure and in_own_units(found.joint_cure))


def _in_units(rules: Rules, units: Rescaling) -> Rules:
    return replace(
        rules,
        problem=units.of(rules.problem),
        most_lowered=rules.most_lowered / units.rows,
        followers=csr_array(rules.followers * units.rows / units.rows[:, None]),
        big_ms=partial(_big_ms_in_units, rules, units),
    )


def _big_ms_in_units(rules: Rules, units: Rescaling, problem: Problem) -> Floats:
    """Beyond `LARGEST_NUMBER` a solver is better off without the row."""
    sizes = rules.big_ms(units.inverse.of(problem)) / units.rows[rules.switches >= 0]
    return np.where(sizes < LARGEST_NUMBER, sizes, np.inf)


def _search(rules: Rules, can_change: Bools, clock: Clock) -> Iterator[Findings]:
    """What matters most comes first: the rules, then the cures, then the fewest cases."""
    if rules.problem.matrix.nnz > LARGE:
        yield from (
            Findings((clash,)) for clash in nearby_clashes(rules, _obtainable(rules), clock.share(0.6))
        )
    found, kept, narrowing = Findings(), rules.owners >= 0, Narrowing(rules)
    for clash in narrowing.by_rules(kept, clock.share(0.8), is_known=True):
        yield (found := Findings((clash,)))
    if not found.clashes:
        return
    rows = found.clashes[0].rows
    suspects = np.unique(rules.owners[rows[can_change[rows]]]).tolist()
    for place, owner in enumerate(suspects):
        share = max(1 / (len(suspects) - place + 0.5), 0.3 if found.cures else 0.5)
        if alone := cure(rules, rules.owners == owner, clock.share(share)):
            yield (found := replace(found, cures={**found.cures, owner: alone}))
    if suspects and not found.cures:
        yield (found := replace(found, joint_cure=cure(rules, kept & can_change, clock.share(0.7))))
    for clash in narrowing.by_rows(clock.share(0.5)):
        yield (found := replace(found, clashes=(clash,)))

    # With what the cure changes in the known clashes out of the way, any that remain are of their own.
    while (joint := found.joint_cure) and len(known := found.clashes) < MOST_CLASHES:
        mended = np.intersect1d(rules.owners[known[-1].rows], rules.owners[joint.rows])
        kept = kept & ~np.isin(rules.owners, mended)
        for clash in narrowing.by_rules(kept, clock, is_known=False):
            yield (found := replace(found, clashes=(*known, clash)))
        if found.clashes is known:
            return
        for clash in narrowing.by_rows(clock.share(0.5)):
            yield (found := replace(found, clashes=(*known, clash)))


def _idle_revenue_rows(compiled: Compiled, book: Rulebook) -> Bools:
    """The rows that work out what is paid for rule no plan out, unless some other row reads the revenue."""
    rows = np.zeros(len(book.owners), dtype=bool)
    paid = np.zeros(len(book.problem.cost))
    for clause in book.clauses:
        if clause.definition and clause.effect is Effect.ACCOUNTING:
            rows[clause.rows] = True
            paid[compiled.program.variable(clause.origin.sibling(clause.definition.defines)).columns] = 1
    is_read = rows.any() and (abs(book.problem.matrix) @ paid)[~rows].any()
    return np.zeros_like(rows) if is_read else rows


def _flows(compiled: Compiled, edits: Edits, book: Rulebook) -> Flows | None:
    """With no objective, nobody sells more than a rule asks for: a sale is a movement like any other.

    Initial stock is a source, which only its own row holds to the number in the spec.
    """
    if compiled.flows is None:
        return None
    problem, stocks = book.problem, slice(len(edits.integer), None)
    flows = compiled.flows.widened(len(problem.cost))
    flows.items[stocks], flows.is_source[stocks] = flows.items[book.initial_levels], True
    moving = flows.items >= 0
    if book.is_balance[edits.dropped].any() or (problem.integer | (problem.lower < 0))[moving].any():
        return None
    return replace(flows, is_sale=np.zeros_like(flows.is_sale), initial=np.zeros_like(flows.initial))


def _big_ms(switches: Ints, is_balance: Bools, flows: Flows | None, problem: Problem) -> Floats:
    if not (switches >= 0).any():
        return np.zeros(0)
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = big_m.derive(
            _sparse(problem), switches, flows, is_balance, np.zeros_like(problem.integer)
        ).sizes
    return np.where(sizes < LARGEST_NUMBER, sizes, np.inf)


def _obtainable(rules: Rules) -> Floats:
    """The most of each column that the ceilings allow, whatever is asked for."""
    sparse = _sparse(without_rows(rules.problem, rules.problem.row_lower > 0))
    with np.errstate(over="ignore", invalid="ignore"):
        return Propagation(sparse.at_most(), sparse.lower).tightened(sparse.upper)


def _sparse(problem: Problem) -> Sparse:
    entries = problem.matrix.tocoo()
    rows, columns = (part.astype(np.int64) for part in entries.coords)
    return Sparse(
        rows, columns, entries.data, problem.row_lower, problem.row_upper, problem.lower, problem.upper
    )
