"""What a plan's deliveries sell when demand is sampled."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, grouped, product
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.frontend.blocks.catalog import limits_with
from pdpdsl.frontend.blocks.definition import Effect
from pdpdsl.ir.program import Limit, Program
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.sampling import Chances, Sampler
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.studies.simulate.constraints import Tally, as_planned
from pdpdsl.studies.simulate.slack import leeway


@dataclass(frozen=True)
class Served:
    waiting: Floats  # from the period before
    sold: Floats
    unmet: Floats


class Market:
    """One demand block. Its arrays have a row for each row of `sold`."""

    def __init__(self, name: str, program: Program, plan: Floats, sampler: Sampler) -> None:
        self.name = name
        sold, unmet = program.variables[f"{name}.sold"], program.variables[f"{name}.unmet"]
        frame, quantities = sold.frame, limits_with(program, name, Effect.DEMAND)
        self._rows = [frame.find(limit.frame) for limit in quantities]
        written = self._whole([limit.written for limit in quantities])
        self._planned = self._whole([Values(limit.numbers) for limit in quantities]).constant[:, None]
        ceilings = [Values.repeated(limit.side == Side.CEILING, limit.frame.size) for limit in quantities]
        self._is_ceiling = self._whole(ceilings).nonzero[:, None]
        self._is_endless = np.isinf(written.expected())[:, None]
        self._delivered, self._short = plan[sold.columns, None], unmet.at(frame).at(plan).constant[:, None]
        self._backlogs = list(_backlogs(program, name))
        self._planned_waiting = np.zeros_like(self._short)
        for rows, before in self._backlogs:
            self._planned_waiting[rows] = self._short[before]
        self._leeway = leeway(self._delivered + self._short)

        settings = program.settings
        self._limits = [as_planned(sampler, limit.written, limit.side, settings) for limit in quantities]
        has_fixed_parts = written.fuzzy.any() and not sampler.draws_fuzzy
        self._expected = sampler.prepare(written, "expected") if has_fixed_parts else None

        self.tallies: list[Tally] = []
        varies = sampler.varies(written)
        self._quantity = self._tally(quantities[0], program, varies)
        self._share, self._fill = None, None
        for share in limits_with(program, name, Effect.SHARE):
            self._share = as_planned(sampler, share.written, share.side, settings)
            follows = varies & ~self._is_ceiling[:, 0] & share.written.nonzero
            self._fill = self._tally(share, program, follows | sampler.varies(share.written))

        # The plan's columns that a sample changes. Revenue is counted on `paid`, where that exists.
        paid = program.variables.get(f"{name}.paid")
        self.sold_columns = [sold.columns, *([paid.columns_at(frame)] if paid else [])]
        self.unmet_columns = unmet.columns_at(frame)
        self.asked = self.sold = 0.0
        self.served_in_full = 0

    def run(self, chances: Chances) -> tuple[Bools, Served]:
        """The samples in which the block's rules hold, and what is sold in each."""
        parts = [drawn(chances) for drawn in self._limits]
        demand = np.empty((len(self._planned), parts[0].shape[1]))
        for rows, part in zip(self._rows, parts, strict=True):
            demand[rows] = np.maximum(part, 0)
        served = self._serve(demand)
        held = self._judge(demand, served, chances)
        if self._expected:
            demand = np.maximum(self._expected(chances), 0)
            served = self._serve(demand)
        self.asked += float(demand.sum(where=~self._is_endless))
        self.sold += float(served.sold.sum(where=~self._is_endless))
        self.served_in_full += int((served.unmet <= self._leeway).all(axis=0).sum())
        return held, served

    def _serve(self, demand: Floats) -> Served:
        def left_over(wanted: Floats, rows: Ints | slice) -> Floats:
            return np.where(self._is_endless[rows], 0, np.maximum(wanted - self._delivered[rows], 0))

        waiting, unmet = np.zeros(demand.shape), left_over(demand, slice(None))
        for rows, before in self._backlogs:
            waiting[rows] = unmet[before]
            unmet[rows] = left_over(demand[rows] + waiting[rows], rows)
        return Served(waiting, np.minimum(self._delivered, demand + waiting), unmet)

    def _judge(self, demand: Floats, served: Served, chances: Chances) -> Bools:
        held = np.ones(demand.shape[1], dtype=bool)
        if self._quantity:
            tally, rows = self._quantity
            is_bought = served.sold >= self._delivered - self._leeway
            # Backlog beyond the plan's has been counted already, in the period in which it arose.
            owed = demand + np.minimum(served.waiting, self._planned_waiting)
            is_covered = (owed <= self._delivered + self._short + self._leeway) | self._is_endless
            held &= tally.count(np.where(self._is_ceiling, is_bought, is_covered)[rows])
        if self._fill and self._share:
            tally, rows = self._fill
            counted = np.where(self._is_ceiling, np.minimum(demand, self._planned), demand)
            least = product(np.clip(self._share(chances), 0, 1), counted)
            held &= tally.count((least <= self._delivered + self._leeway)[rows])
        return held

    def _whole(self, parts: list[Values]) -> Values:
        return Values.assembled(list(zip(self._rows, parts, strict=True)), sum(map(len, parts)))

    def _tally(self, limit: Limit, program: Program, judged: Bools) -> tuple[Tally, Ints] | None:
        if not len(rows := np.flatnonzero(judged)):
            return None
        frame = program.variables[f"{self.name}.sold"].frame
        self.tallies.append(Tally(limit.name, limit.span, frame.take(rows)))
        return self.tallies[-1], rows


def markets_of(compiled: Compiled, plan: Floats, sampler: Sampler) -> Iterator[Market]:
    program = compiled.program
    for name, block in compiled.symbols.blocks.items():
        limits = limits_with(program, name, Effect.DEMAND) + limits_with(program, name, Effect.SHARE)
        if block.kind == "demand" and not all(limit.written.is_crisp for limit in limits):
            yield Market(name, program, plan, sampler)


def _backlogs(program: Program, name: str) -> Iterator[tuple[Ints, Ints]]:
    """Period by period: the rows that take over a backlog, and the rows that it comes from."""
    frame, unmet = program.variables[f"{name}.sold"].frame, program.variables[f"{name}.unmet"]
    if "period" not in frame.names:
        return
    before, unmet_rows = np.full(frame.size, -1), frame.find(unmet.frame)
    for rule in program.rules:
        if rule.name == f"{name}.quantity":  # sold + unmet - backlog
            terms = rule.left.coefficients.constant < 0
            rows = frame.find(rule.frame)[rule.left.rows[terms]]
            before[rows] = unmet_rows[rule.left.columns[terms] - unmet.first_column]
    waits = np.flatnonzero(before >= 0)
    for _, places in grouped(frame["period"][waits]):
        yield waits[places], before[waits[places]]
