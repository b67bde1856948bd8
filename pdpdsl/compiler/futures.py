"""A spec with futures, lowered once. Its matrices are made on demand, a batch of futures at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.base.diagnostics import Log
from pdpdsl.compiler.lints.scaling import warn_of_far_apart_numbers
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.compiler.sizing import sized_switches
from pdpdsl.frontend.blocks.ledger import Ledger
from pdpdsl.ir.program import Program
from pdpdsl.ir.uncertain_program import DerivedRules, UncertainProgram
from pdpdsl.passes import big_m
from pdpdsl.passes.assembly import LARGEST_NUMBER, Assembly, assemble
from pdpdsl.passes.extensive import extensive
from pdpdsl.passes.flows import Flows, flow_bounds
from pdpdsl.passes.future_flows import alone_on_their_paths, flows_side_by_side, shared_flows
from pdpdsl.passes.objectives import CrispObjective, crisp_objectives
from pdpdsl.passes.propagation import Propagation
from pdpdsl.passes.unfolding import Unfolding

TERMS_AT_ONCE = 300_000


@dataclass(frozen=True, eq=False)
class Unfolded:
    """Some futures as one matrix."""

    unfolding: Unfolding
    program: Program
    assembly: Assembly
    objectives: list[CrispObjective]
    flows: Flows | None = None
    switches: big_m.BigMs = field(default_factory=big_m.BigMs.none)

    @property
    def gains(self) -> Bools:
        return np.asarray(np.any([objective.gains for objective in self.objectives], axis=0))

    def sized(self, log: Log, known: Floats | None = None) -> Unfolded:
        """With big Ms, as a spec without futures gets them."""
        own, flows = self.assembly, self.flows
        if flows is None:
            return self
        switches = sized_switches(
            own.sparse, own.switches, flows, own.follows_paths, own.integer, self.objectives, known
        )
        big_m.ask_for_limits(big_m.unusable(switches), own, self.program, flows, self.objectives, log)
        log.stop_if_failed()
        return replace(self, switches=switches)

    def with_sizes(self, sizes: Floats) -> Unfolded:
        own, rows = self.assembly, np.flatnonzero(self.assembly.switches >= 0)
        return replace(
            self, switches=big_m.BigMs(rows, own.switches[rows], own.sparse.row_upper[rows], sizes)
        )

    def within(self, lower: Floats, upper: Floats) -> Unfolded:
        sparse = replace(self.assembly.sparse, lower=lower, upper=upper)
        return replace(self, assembly=replace(self.assembly, sparse=sparse))

    def sizes_by_flows(self) -> Floats:
        own = self.assembly
        return big_m.derive(own.sparse, own.switches, self.flows, own.follows_paths, self.gains).sizes

    @property
    def cells(self) -> tuple[Ints, Ints]:
        """For each row with a big M: a number that it has in every unfolding, and its future."""
        found, start = [np.zeros(0, np.int64)], 0
        count, chosen = self.unfolding.count, self.unfolding.chosen
        assert chosen is not None
        for placed in self.assembly.placed:
            if placed.rule.needs_big_m:
                found.append(start + placed.kept[self.assembly.switches[placed.rows] >= 0])
                start += placed.rule.frame.size
        numbers, slots = np.divmod(np.concatenate(found), count)
        return numbers, chosen[slots]


class FutureModel:
    """The program of any one future, and the big Ms of each."""

    def __init__(self, template: UncertainProgram, ledger: Ledger) -> None:
        assert template.staging is not None
        self.template, self.staging, self._ledger = template, template.staging, ledger
        rules = [rule for rule in template.rules if not isinstance(rule, DerivedRules)]
        switched = [
            rule.switches
            for rule in rules
            if rule.sense == "<=" and rule.switches is not None and (rule.switches >= 0).any()
        ]
        self._switched_rows = sum(map(len, switched)) if ledger.movements else 0
        # Of one future, roughly.
        self.terms = 1 + 2 * template.column_count + sum(len(rule.left.rows) for rule in rules)
        self._sizes: Floats | None = None
        self.is_sized_by_cost = False  # then a big M may keep a future without weight from its best plan

    def __len__(self) -> int:
        return len(self.staging.futures)

    def batches(self, chosen: Ints | None = None) -> list[Ints]:
        chosen, step = np.arange(len(self)) if chosen is None else chosen, max(1, TERMS_AT_ONCE // self.terms)
        return [chosen[start : start + step] for start in range(0, len(chosen), step)]

    def side_by_side(self, chosen: Ints, with_flows: bool = True, log: Log | None = None) -> Unfolded:
        """Each future with its own copy of every column. It has no big Ms yet."""
        unfolding = Unfolding(replace(self.template, expressions={}), chosen)
        return self._assembled(unfolding, unfolding.program(), with_flows, log or Log())

    def mean(self, log: Log | None = None) -> Unfolded:
        """One future, with the mean data. It has no big Ms yet."""
        unfolding = Unfolding(self.template, None)
        return self._assembled(unfolding, unfolding.program(), True, log or Log())

    def with_big_ms(self, unfolded: Unfolded) -> Unfolded:
        """They keep a best plan of the two stages together."""
        if not self._switched_rows:
            return unfolded
        if self._sizes is None:
            self.check(Log())
        assert self._sizes is not None
        return unfolded.with_sizes(self._sizes[unfolded.cells])

    @cached_property
    def extensive(self) -> Unfolded:
        return self.with_big_ms(self.extensive_of(np.arange(len(self))))

    def extensive_of(self, chosen: Ints) -> Unfolded:
        """It has no big Ms yet."""
        unfolding = Unfolding(self.template, chosen, shares=True)
        found = self._assembled(unfolding, extensive(unfolding), False, Log())
        if not self._switched_rows:
            return found
        apart = Unfolding(replace(self.template, expressions={}, objectives=[], rules=[]), chosen)
        flows = flows_side_by_side(self._ledger, apart, made_crisp(apart.program(), Log()).program)
        return replace(found, flows=shared_flows(flows, unfolding, found.program.column_count))

    def held(self, unfolded: Unfolded, columns: Bools | None = None) -> Unfolded:
        """Side by side, with the committed columns, or these, kept from falling."""
        held = (self.staging.committed if columns is None else columns).repeat(unfolded.unfolding.count)
        return replace(unfolded, flows=unfolded.flows and replace(unfolded.flows, held=held))

    def check(self, log: Log) -> None:
        """Assemble every future, for its faults and its big Ms."""
        most = self._most_committed(log)
        sizes = np.zeros((self._switched_rows, len(self)))
        for one in self._each(log):
            if one.flows:
                own = one.assembly.sparse
                upper = np.maximum(np.minimum(own.upper, most.repeat(one.unfolding.count)), own.lower)
                sizes[one.cells] = self.held(one).within(own.lower, upper).sizes_by_flows()
                if (sizes[one.cells] < LARGEST_NUMBER).all():
                    one = one.with_sizes(sizes[one.cells])
            warn_of_far_apart_numbers(one.assembly, one.switches, log)
        if (sizes >= LARGEST_NUMBER).any():  # only what all futures cost together can tell
            whole = self.extensive_of(np.arange(len(self)))
            sizes[whole.cells] = whole.sized(log, sizes[whole.cells]).switches.sizes
            self.is_sized_by_cost = True
        self._sizes = sizes

    def _each(self, log: Log) -> Iterator[Unfolded]:
        return (self.side_by_side(chosen, log=log) for chosen in self.batches())

    def _most_committed(self, log: Log) -> Floats:
        """For each column: a bound that some best plan keeps in all futures at once, or `inf`."""
        committed = self.staging.committed
        allowed = np.full(len(committed), np.inf)
        is_binary = np.zeros(len(committed), dtype=bool)
        for variable in self.template.variables.values():
            is_binary[variable.column_slice] = variable.is_binary
        if not self._switched_rows or not (committed & ~is_binary).any():
            return allowed
        alone, needed = alone_on_their_paths(self._ledger, committed), np.zeros(len(committed))
        for one in self._each(log):
            own, flows = one.assembly, self.held(one, committed & ~alone).flows
            assert flows is not None
            sides, lower = own.sparse.at_most(), own.sparse.lower
            upper = Propagation(sides, lower).tightened(own.sparse.upper)
            allowed = np.minimum(allowed, upper.reshape(len(committed), -1).min(axis=1))
            by_flows = flow_bounds(flows, sides, own.follows_paths, one.gains, lower, upper)
            needed = np.maximum(needed, by_flows.reshape(len(committed), -1).max(axis=1))
        return np.where(alone, np.minimum(allowed, needed), np.where(committed, allowed, np.inf))

    def _assembled(
        self, unfolding: Unfolding, uncertain: UncertainProgram, with_flows: bool, log: Log
    ) -> Unfolded:
        with np.errstate(over="ignore", invalid="ignore"):
            crisp = made_crisp(uncertain, log).program
            log.stop_if_failed()
            program, assembly = assemble(crisp, log)
            objectives = crisp_objectives(program)
        log.stop_if_failed()
        flows = (
            flows_side_by_side(self._ledger, unfolding, program)
            if with_flows and self._switched_rows
            else None
        )
        return Unfolded(unfolding, program, assembly, objectives, flows)
