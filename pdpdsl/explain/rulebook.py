"""The model with a row for every limit that the planner wrote, bounds included, and without big Ms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from pdpdsl.base.arrays import Bools, Floats, Ints, marked
from pdpdsl.base.diagnostics import Span
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.explain.uncertainty_levels import setting_span
from pdpdsl.frontend.blocks.catalog import BLOCKS, effect_of, rule_definition
from pdpdsl.frontend.blocks.definition import Effect, RuleDefinition
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import NO_BLOCK, Limit, Origin, Rule, Sense
from pdpdsl.ir.promise import OWNER, RISK_RULE
from pdpdsl.passes.extensive import JOINS_FUTURES
from pdpdsl.passes.sparse import Sparse
from pdpdsl.solver.core.problem import Problem

ADDED = "linopy"  # the kind of a constraint or a bound that was set in the linopy model
KEPT = "saved plan"  # the kind of the routes that `--fix` keeps
PROMISE = "promise"  # the kind of the rule that `holds = together` makes
_PROMISE = RuleDefinition(
    "holds",
    "all random limits hold at once",
    Effect.SAFEGUARD,
    "is `together`, so each random limit needs more room than its own number at beta",
)
ADDED_ROWS, ADDED_COLUMNS = "added constraint", "added variable"  # their names, which no spec can have


@dataclass(frozen=True, eq=False)
class Clause:
    """An attribute, a constraint or a variable's bound. Each row of its frame is one case of it."""

    name: str
    kind: str  # the block's kind, "constraint", "var", ADDED or KEPT
    span: Span
    sense: Sense
    frame: Frame
    numbers: Floats  # the crisp limits
    rows: Ints  # of the problem, in rising order
    origin: Origin = NO_BLOCK

    @property
    def is_added_row(self) -> bool:
        return (self.kind, self.name) == (ADDED, ADDED_ROWS)

    @property
    def owner(self) -> str:
        """Its block, or else its own name."""
        return self.origin.block or self.name

    @property
    def definition(self) -> RuleDefinition | None:
        """Of a block's rule. A bound that was set in linopy has none, though its variable has a block."""
        if self.kind == PROMISE:
            return _PROMISE
        return None if self.kind == ADDED else rule_definition(self.origin)

    @property
    def effect(self) -> Effect | None:
        return self.definition.effect if self.definition else None

    def cases(self, rows: Ints) -> Ints:
        """The rows of the frame for these of its rows."""
        return np.searchsorted(self.rows, rows)


@dataclass(frozen=True, eq=False)
class Rulebook:
    """The columns are the model's, then one for each initial stock. Their bounds are their types' alone."""

    problem: Problem
    clauses: list[Clause]
    owners: Ints  # for each row, its clause, or -1 for what nobody can change, such as a balance
    switches: Ints  # as in `Assembly`
    is_balance: Bools
    initial: Floats
    initial_levels: Ints  # for each initial stock, a column that holds the same item


def rulebook_of(compiled: Compiled, edits: Edits) -> Rulebook:
    draft = _RulebookBuilder(compiled, edits)
    draft.add_rows()
    draft.add_bounds()
    draft.add_edits()
    draft.add_kept_routes()
    return draft.finished()


def followers_of(compiled: Compiled, book: Rulebook) -> csr_array:
    """How far each row's limit rises with each other row's: a share of more demand is more."""
    followers = csr_array((len(book.owners), len(book.owners)))
    demands = {one.owner: one for one in book.clauses if one.effect is Effect.DEMAND}
    for fill in book.clauses:
        if fill.effect is Effect.SHARE and (demand := demands.get(fill.owner)):
            cases = demand.frame.find(fill.frame)
            own = cases >= 0
            places = fill.rows[own], demand.rows[cases[own]]
            followers += csr_array((shares_of(compiled, fill)[own], places), followers.shape)
    return followers


def shares_of(compiled: Compiled, fill: Clause) -> Floats:
    """The rows of a share of demand are in units, but the planner wrote shares."""
    (limit,) = compiled.program.limits_named(fill.name)
    return np.minimum(limit.numbers[limit.frame.find(fill.frame)], 1)


class _RulebookBuilder:
    def __init__(self, compiled: Compiled, edits: Edits) -> None:
        self.compiled, self.edits = compiled, edits
        self.stocks = [limit for limit in compiled.program.limits if effect_of(limit.origin) is Effect.INFLOW]
        self.stocks = [limit.take(np.flatnonzero(limit.numbers > 0)) for limit in self.stocks]
        self.initial = np.concatenate([np.zeros(0), *(limit.numbers for limit in self.stocks)])
        self.width = len(edits.integer) + len(self.initial)
        self.pieces: list[tuple[csr_array, Floats, Floats]] = []
        self.clauses: dict[object, Clause] = {}
        self.row_count = 0
        own, count = compiled.assembly.sparse, compiled.program.column_count
        # A bound that was set in the linopy model takes the place of the spec's. Added columns have no other.
        extra = (0, len(edits.integer) - count)
        self.new_lower = edits.added.lower != np.pad(own.lower, extra)
        self.new_upper = edits.added.upper != np.pad(own.upper, extra, constant_values=np.inf)

    def add_rows(self) -> None:
        assembly = self.compiled.assembly
        matrix = self._matrix(assembly.sparse)
        lower, upper = assembly.sparse.row_lower.copy(), assembly.sparse.row_upper.copy()
        stocked = np.concatenate([np.zeros(0, np.int64), *map(self._balances, self.stocks)])
        columns = np.arange(len(self.edits.integer), self.width)
        matrix += csr_array((np.ones(len(stocked)), (stocked, columns)), matrix.shape)
        lower[stocked] = upper[stocked] = 0
        lower[self.edits.dropped], upper[self.edits.dropped] = -np.inf, np.inf
        self._append(matrix, lower, upper)
        for placed in assembly.placed:
            if placed.rule.origin == JOINS_FUTURES:
                continue
            if not self.compiled.symbols.blocks or _is_written(placed.rule):
                holds = np.isfinite(lower[placed.rows]) | np.isfinite(upper[placed.rows])
                self._name_rule(placed.rule, placed.kept[holds], placed.rows[holds])
        for limit in self.stocks:
            own, columns = np.split(columns, [limit.frame.size])
            rows = self._bound(own, "==", limit.numbers)
            self._name(
                Clause(
                    limit.name,
                    limit.origin.kind,
                    limit.span,
                    "==",
                    limit.frame,
                    limit.numbers,
                    rows,
                    limit.origin,
                )
            )

    def add_bounds(self) -> None:
        is_fixed = np.zeros(self.width, dtype=bool)
        for rule in self.compiled.program.rules:
            if not rule.is_bound:
                continue
            cases, columns = rule.left.rows, rule.left.columns
            holds = np.isfinite(rule.right[cases]) & ~is_fixed[columns]  # firm demand implies any share of it
            if rule.sense != "<=":
                holds &= ~self.new_lower[columns]
            if rule.sense != ">=":
                holds &= ~self.new_upper[columns]
            cases, columns = cases[holds], columns[holds]
            is_fixed[columns] = rule.sense == "=="
            self._name_rule(rule, cases, self._bound(columns, rule.sense, rule.right[cases]))
            if rule.sense == "==":  # with one side set anew, the other counts as set too
                touched = rule.left.columns[(self.new_lower | self.new_upper)[rule.left.columns]]
                self.new_lower[touched] = self.new_upper[touched] = True

    def add_edits(self) -> None:
        added, program = self.edits.added, self.compiled.program
        span = Span(str(self.compiled.source.path))
        rows = self._append(self._matrix(added), added.row_lower, added.row_upper)
        has_lower, has_upper = np.isfinite(added.row_lower), np.isfinite(added.row_upper)
        sides: tuple[tuple[Sense, Bools, Floats], ...] = (
            ("<=", has_upper & ~has_lower, added.row_upper),
            (">=", has_lower & ~has_upper, added.row_lower),
            ("==", has_lower & has_upper, added.row_lower),
        )
        for sense, own, numbers in sides:
            frame = Frame(size=int(own.sum()))
            self._name(Clause(ADDED_ROWS, ADDED, span, sense, frame, numbers[own], rows[own]))

        others = np.arange(program.column_count, len(added.lower))
        variables = [
            (one.name, one.span, one.frame, one.columns, one.origin) for one in program.variables.values()
        ]
        variables.append((ADDED_COLUMNS, span, Frame(size=len(others)), others, NO_BLOCK))
        sides = ((">=", self.new_lower, added.lower), ("<=", self.new_upper, added.upper))
        for name, place, frame, columns, origin in variables:
            for sense, is_new, bounds in sides:
                own = is_new[columns] & np.isfinite(bounds[columns])
                numbers = bounds[columns[own]]
                rows = self._bound(columns[own], sense, numbers)
                self._name(Clause(name, ADDED, place, sense, frame.where(own), numbers, rows, origin))

    def add_kept_routes(self) -> None:
        if (kept := self.edits.kept) is None:
            return
        sides: tuple[tuple[Sense, bool], ...] = (("<=", False), (">=", True))
        for sense, is_open in sides:
            is_kept = marked(kept.columns[kept.is_open == is_open], self.width)
            for one in self.compiled.program.variables.values():
                own = is_kept[one.column_slice]
                numbers = np.full(own.sum(), float(is_open))
                rows = self._bound(one.columns[own], sense, numbers)
                self._name(Clause(one.name, KEPT, kept.span, sense, one.frame.where(own), numbers, rows))

    def finished(self) -> Rulebook:
        assembly, added = self.compiled.assembly, self.edits.added
        lower, upper = np.zeros(len(added.lower)), np.full(len(added.lower), np.inf)
        for variable in self.compiled.program.variables.values():
            if variable.is_binary:
                upper[variable.columns] = 1
            if variable.signed:
                lower[variable.columns] = -np.inf
        lower[added.lower < lower], upper[added.upper > upper] = -np.inf, np.inf
        matrices, row_lower, row_upper = zip(*self.pieces, strict=True)
        problem = Problem(
            vstack(matrices, format="csr"),
            np.concatenate(row_lower),
            np.concatenate(row_upper),
            np.pad(lower, (0, len(self.initial))),
            np.pad(upper, (0, len(self.initial)), constant_values=np.inf),
            np.pad(self.edits.integer, (0, len(self.initial))),
            np.zeros(0, np.int64),
            np.zeros(self.width),
        )
        clauses, owners = list(self.clauses.values()), np.full(self.row_count, -1)
        for number, clause in enumerate(clauses):
            owners[clause.rows] = number
        switches = np.pad(assembly.switches, (0, self.row_count - len(assembly.switches)), constant_values=-1)
        switches[self.edits.dropped] = -1
        is_balance = marked(np.flatnonzero(assembly.follows_paths), self.row_count)
        levels = np.concatenate([np.zeros(0, np.int64), *map(self._levels, self.stocks)])
        return Rulebook(problem, clauses, owners, switches, is_balance, self.initial, levels)

    def _matrix(self, sparse: Sparse) -> csr_array:
        return csr_array((sparse.values, sparse.columns, sparse.row_starts), (sparse.row_count, self.width))

    def _balances(self, stock: Limit) -> Ints:
        """The row into which each initial stock or receipt goes."""
        stores = stock.frame.over_roots()
        placed = next(
            one
            for one in self.compiled.assembly.placed
            if one.rule.is_balance and one.rule.frame.indices[:2] == stores.indices[:2]
        )
        first_period = [np.zeros(stores.size, np.int64)] * (
            len(placed.rule.frame.indices) - len(stores.indices)
        )
        columns = (*stores.columns[:2], *first_period, *stores.columns[2:])  # a future comes last
        wanted = Frame(placed.rule.frame.indices, columns, stores.size)
        return placed.first_row + placed.rule.frame.take(placed.kept).find(wanted)

    def _levels(self, stock: Limit) -> Ints:
        level = self.compiled.program.variable(
            stock.origin.sibling(BLOCKS[stock.origin.kind].main_variable.name)
        )
        names = [name for name in stock.frame.names if name in level.frame.names]  # if committed, no future
        return level.columns[level.frame.only(names).find(stock.frame.only(names))]

    def _append(self, matrix: csr_array, lower: Floats, upper: Floats) -> Ints:
        self.pieces.append((matrix, lower, upper))
        self.row_count += len(lower)
        return np.arange(self.row_count - len(lower), self.row_count)

    def _bound(self, columns: Ints, sense: Sense, numbers: Floats) -> Ints:
        count, endless = len(columns), np.full(len(columns), np.inf)
        matrix = csr_array((np.ones(count), columns, np.arange(count + 1)), (count, self.width))
        return self._append(
            matrix, -endless if sense == "<=" else numbers, endless if sense == ">=" else numbers
        )

    def _name_rule(self, rule: Rule, cases: Ints, rows: Ints) -> None:
        kind = rule.origin.kind or ("var" if rule.is_bound else "constraint")
        frame, numbers = rule.frame.take(cases), rule.right[cases]
        if not rule.is_auxiliary:
            self._name(Clause(rule.name, kind, rule.span, rule.sense, frame, numbers, rows, rule.origin))
        elif rule.name == f"{OWNER}.{RISK_RULE}":
            span = setting_span(self.compiled, "holds", rule.span)
            self._name(Clause(rule.name, PROMISE, span, rule.sense, Frame(), numbers, rows))

    def _name(self, clause: Clause) -> None:
        """A block may lower one attribute to several rules."""
        key = (clause.name, clause.kind, clause.span, clause.sense)
        if not len(clause.rows):
            return
        if earlier := self.clauses.get(key):
            clause = replace(
                clause,
                frame=Frame.stacked([earlier.frame, clause.frame]),
                numbers=np.append(earlier.numbers, clause.numbers),
                rows=np.append(earlier.rows, clause.rows),
            )
        self.clauses[key] = clause


def _is_written(rule: Rule) -> bool:
    """False for the rows that only say what a variable means."""
    if effect_of(rule.origin) in (Effect.OPTION, Effect.DEMAND) and rule.limit is None:
        return bool(rule.right.any()) or (rule.sense == "==" and effect_of(rule.origin) is Effect.OPTION)
    return not rule.is_balance
