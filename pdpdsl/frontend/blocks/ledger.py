"""Every movement of an item into or out of a site, and the balance that ties them together."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, narrowed, totals
from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.ir.indices import Frame, Set
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Rule, UncertainLimit
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.ir.uncertainty.values import Values


@dataclass(frozen=True, eq=False)
class Movement:
    role: Role
    block: str
    span: Span
    places: Frame  # item, site and (if the spec has them) period, each over its largest set
    columns: Ints  # -1 for initial stock and receipts, which are no variables
    amounts: Floats  # for each unit of the column
    limit: UncertainLimit | None = None  # of those two. `Ledger.settled` makes its numbers the amounts.
    varying: Values | None = None  # the amounts, if they vary by future. `amounts` then has their most.

    @property
    def rates(self) -> Values:
        return Values(self.amounts) if self.varying is None else self.varying

    @property
    def items(self) -> Set:
        return self.places.indices[0].set

    @property
    def sites(self) -> Set:
        return self.places.indices[1].set

    @property
    def periods(self) -> Ints:
        return (
            self.places.columns[2] if len(self.places.columns) > 2 else np.zeros(self.places.size, np.int64)
        )


@dataclass(frozen=True, eq=False)
class Need:
    """What a demand block must deliver, beside its movement."""

    sold: Movement
    frame: Frame
    span: Span
    quantity: Floats
    at_once: Floats  # in its own period
    in_the_end: Floats  # its share of what must be delivered by the last period
    is_lost: bool  # some finite quantity has `shortage = lost`
    locate: Callable[[int, int], Span]  # where a row's item (0) or site (1) was asked for


@dataclass(frozen=True, eq=False)
class Follower:
    """Columns that only count what moves, each in an equation of its own. They keep nothing from falling."""

    columns: Ints
    # Where they count whole multiples: the column that each counts, and the size of its multiple.
    quantities: Ints | None = None
    multiples: Floats | None = None


@dataclass(frozen=True, eq=False)
class Workload:
    """What batches take of shared resources."""

    places: Frame  # resource, site and (if the spec has them) period, each over its largest set
    amounts: Linear  # for each place


@dataclass
class Ledger:
    movements: list[Movement] = field(default_factory=list)
    by_sites: dict[Set, list[Movement]] = field(default_factory=dict)
    demands: list[Callable[[Program], Need]] = field(default_factory=list)
    needs: list[Need] = field(default_factory=list)  # once settled, one for each demand
    workloads: list[Workload] = field(default_factory=list)
    followers: list[Follower] = field(default_factory=list)
    # Once balanced: a node is one item at one site in one period.
    nodes: dict[Movement, Ints] = field(default_factory=dict)
    node_count: int = 0

    def post(
        self,
        role: Role,
        block: str,
        span: Span,
        places: Frame,
        columns: Ints,
        amounts: Values | None = None,
        limit: UncertainLimit | None = None,
    ) -> Movement:
        amounts = Values.repeated(1, places.size) if amounts is None else amounts
        most, varying = amounts.ends(0.0)[1], None if amounts.is_crisp else amounts
        self.movements.append(Movement(role, block, span, places.over_roots(), columns, most, limit, varying))
        self.by_sites.setdefault(self.movements[-1].sites, []).append(self.movements[-1])
        return self.movements[-1]

    def moved(self, frame: Frame, roles: Collection[Role]) -> Linear:
        """The units that move in these ways, for each site and period of the frame."""
        site = frame.indices[0].set
        parts = [Linear.zeros(frame.size)]
        for movement in self.by_sites.get(site.root, ()):
            if movement.role in roles:
                rows = self.rows_in(frame, movement.places)
                own = (rows >= 0) & (movement.amounts > 0)
                parts.append(Linear.of_columns(movement.columns[own]).placed(rows[own], frame.size))
        return Linear.added(parts)

    @staticmethod
    def rows_in(frame: Frame, places: Frame) -> Ints:
        """The row of each place's site and period in the frame, or -1."""
        site, (_, positions, *periods) = frame.indices[0].set, places.columns
        return frame.find(Frame(frame.indices, (site.root.convert(positions, site), *periods), places.size))

    def settled(self, program: Program) -> Ledger:
        """With the crisp numbers of initial stocks and demands."""
        crisp = {
            one: replace(one, amounts=program.crisp[one.limit].numbers) if one.limit else one
            for one in self.movements
        }
        return Ledger(
            list(crisp.values()),
            needs=[need_in(program) for need_in in self.demands],
            followers=self.followers,
            nodes={crisp[one]: nodes for one, nodes in self.nodes.items()},
            node_count=self.node_count,
        )

    def balance(self, program: UncertainProgram) -> None:
        """What comes into each node equals what leaves it."""
        groups: dict[tuple[Set, Set], list[Movement]] = {}
        for movement in self.movements:
            groups.setdefault((movement.items, movement.sites), []).append(movement)
        for (items, sites), movements in groups.items():
            frame, rows = Frame.stacked([movement.places for movement in movements]).distinct()
            rows = narrowed(rows)
            ends = np.cumsum([movement.places.size for movement in movements])
            self.nodes.update(zip(movements, np.split(rows + self.node_count, ends[:-1]), strict=True))
            self.node_count += frame.size
            columns = np.concatenate([movement.columns for movement in movements])
            rates = Values.stacked([m.rates if m.role.is_inflow else -m.rates for m in movements])
            given = columns < 0
            if given.any():
                rates = rates.take(np.flatnonzero(~given))
            left = Linear(Values.repeated(0, frame.size), rows[~given], columns[~given], rates)
            name = f"balance.{items.name}.{sites.name}"
            rule = Rule(name, movements[0].span, frame, left, "==", np.zeros(frame.size), is_balance=True)
            if initials := [movement.limit for movement in movements if movement.limit]:
                program.derive(initials, partial(_add_stocked, rule, rows[given], initials))
            else:
                program.rules.append(rule)


def _add_stocked(balance: Rule, rows: Ints, initials: list[UncertainLimit], program: Program) -> None:
    """Initial stock is no variable, so it stands on the right side."""
    amounts = np.concatenate([program.crisp[limit].numbers for limit in initials])
    left, start = balance.left, 0
    for limit in initials:
        if len((shift := program.shift(limit)).rows):
            left += shift.placed(rows[start : start + len(shift)], len(left))
        start += len(shift)
    program.rules.append(replace(balance, left=left, right=totals(rows, -amounts, balance.frame.size)))
