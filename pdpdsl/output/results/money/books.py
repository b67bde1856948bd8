"""The books of a plan: an entry for each row of a block's variable that is not zero, and what it is charged.

All later steps work on entries, so their time follows the size of the plan and not that of the model.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, narrowed, totals
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, Rule


@dataclass(frozen=True, eq=False)
class Account:
    """The entries of one variable, in the order of its rows in the result."""

    name: str
    block: str
    kind: str
    role: str
    header: Mapping[str, str]  # the index for each word of the block's header
    frame: Frame
    first: int

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + self.frame.size)

    @property
    def entries(self) -> Ints:
        return np.arange(self.first, self.first + self.frame.size)

    def holds(self, entries: Ints) -> Bools:
        return (entries >= self.first) & (entries < self.first + self.frame.size)

    def entries_at(self, wanted: Frame) -> Ints:
        """-1 where the variable is zero. `wanted` may have more indices than the variable."""
        rows = self.frame.find(wanted.only(self.frame.names))
        return np.where(rows < 0, -1, rows + self.first)


@dataclass(frozen=True, eq=False)
class Terms:
    """The terms of a formula whose variables are not zero, each with what it comes to."""

    rows: Ints
    entries: Ints
    values: Floats

    def where(self, kept: Bools) -> "Terms":
        return Terms(self.rows[kept], self.entries[kept], self.values[kept])


class Books:
    """With `probabilities`, the program has futures side by side, and its last index is the future."""

    def __init__(
        self, symbols: SymbolTable, program: Program, plan: Floats, probabilities: Floats | None = None
    ) -> None:
        self.program, self._probabilities = program, probabilities
        self.blocks = {name: node.kind for name, node in symbols.blocks.items()}
        self.accounts: dict[str, Account] = {}
        self._entries = narrowed(np.full(program.column_count, -1))
        self.count, amounts = 0, [np.zeros(0)]
        for name, variable in program.variables.items():
            origin, values = variable.origin, plan[variable.column_slice]
            if not origin.block or variable.hidden:
                continue
            rows = np.flatnonzero(values if variable.type == "real" else np.round(values))
            places = symbols.blocks[origin.block].places
            header = {place.role: place.binder.name.text for place in places}
            self.accounts[name] = account = Account(
                name, origin.block, origin.kind, origin.role, header, variable.frame.take(rows), self.count
            )
            self._entries[variable.first_column + rows] = account.entries
            amounts.append(values[rows])
            self.count += len(rows)
        self.amounts: Floats = np.concatenate(amounts)
        # A `sites` block charges for handling on the entries of other blocks.
        self.costs = {block: self._money(f"{block}.total") for block in self.blocks}
        self.revenues = self._revenues()

    def of_kind(self, kind: str, role: str) -> list[Account]:
        return [one for one in self.accounts.values() if (one.kind, one.role) == (kind, role)]

    def sibling(self, account: Account, role: str) -> Account:
        return self.accounts[f"{account.block}.{role}"]

    def rules_of(self, account: Account, *roles: str) -> Iterator[Rule]:
        rules = self.program.rules
        return (one for one in rules if one.origin.block == account.block and one.origin.role in roles)

    def terms_in(self, rule: Rule) -> Terms:
        kept, rows, entries = self._in_use(rule.left)
        return Terms(rows, entries, rule.coefficients[kept] * self.amounts[entries])

    def by_entry(self, terms: Terms) -> Floats:
        return totals(terms.entries, terms.values, self.count)

    def charges(self) -> Iterator[tuple[Account, str, Floats]]:
        """Each account with each block that charges for it, and the amount for each of its entries."""
        for block, costs in self.costs.items():
            charged = self.by_entry(costs)
            for account in self.accounts.values():
                if charged[account.span].any():
                    yield account, block, charged[account.span].copy()

    def weighed(self, account: Account, amounts: Floats) -> Floats:
        """By the probability of each entry's future."""
        if self._probabilities is None:
            return amounts
        return amounts * self._probabilities[account.frame.columns[-1]]

    def in_any_future(self, frame: Frame) -> Frame:
        return frame if self._probabilities is None else frame.only(frame.names[:-1])

    def _in_use(self, linear: Linear) -> tuple[Ints, Ints, Ints]:
        entries = self._entries[linear.columns]
        kept = np.flatnonzero(entries >= 0)
        return kept, linear.rows[kept], entries[kept]

    def _money(self, total: str) -> Terms:
        found = []
        for part in self.program.expressions[total].added:
            kept, rows, entries = self._in_use(part)
            found.append((rows, entries, part.coefficients.take(kept).expected() * self.amounts[entries]))
        terms = Terms(*map(np.concatenate, zip(*found, strict=True)))
        return terms.where(terms.values != 0)

    def _revenues(self) -> Floats:
        """For each entry. What is earned on `paid` is entered on the sale that is paid for."""
        revenues = np.zeros(self.count)
        for sold in self.of_kind("demand", "sold"):
            revenues += self.by_entry(self._money(f"{sold.block}.revenue"))
            if paid := self.accounts.get(f"{sold.block}.paid"):
                sales = sold.entries_at(paid.frame)
                revenues[sales[sales >= 0]] += revenues[paid.span][sales >= 0]
                revenues[paid.span] = 0
        return revenues
