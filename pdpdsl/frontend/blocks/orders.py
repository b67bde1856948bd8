"""The arrays behind a `demand` block: which rows exist, and how each treats a shortage."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, first_true, product, totals
from pdpdsl.base.diagnostics import Span, SpecError, fault
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.demand import DEMAND
from pdpdsl.frontend.blocks.ledger import Need
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.frontend.syntax.vocabulary import EXTENT_ATTRIBUTES
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Program, UncertainLimit, Variable
from pdpdsl.ir.uncertain_program import UncertainRule
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.rounding import snapped
from pdpdsl.ir.uncertainty.values import Values

FORBIDDEN, LOST, BACKORDER = map(
    DEMAND.attributes["shortage"].choices.index, ("forbidden", "lost", "backorder")
)
CEILING = DEMAND.attributes["treat_as"].choices.index("ceiling")


class Orders:
    """The block's combinations, with the later periods in which a backorder may still be delivered.

    Each array has a row for each of them. A method that takes a program reads its crisp numbers.
    """

    def __init__(self, build: Builder) -> None:
        _require_quantity(build)
        self.build, self.frame = build, (frame := _with_later_periods(build))
        own = np.arange(frame.size) if frame.size == build.extent.size else build.extent.find(frame)
        self._is_own: Bools = own >= 0  # False for those later periods
        self._latest_own: Ints = np.maximum.accumulate(own)  # each row's latest in the block's extent
        self.shortage = build.values("shortage", frame).constant
        self.written, self.price = self.own_values("quantity"), self.values("price")
        # In one future, a quantity that is not fuzzy is one number.
        self.uncertain: Bools = self.written.fuzzy if build.block.futures else self.written.uncertain
        self.as_ceiling = _as_ceiling(build, frame, self.uncertain, self.price)
        self._quantities = _quantities(build, frame, self.written, self.as_ceiling)
        self.endless: Bools = np.isinf(self.written.constant)
        self.may_fall_short: Bools = self.shortage != FORBIDDEN
        self.firm: Bools = ~self.may_fall_short & ~self.endless  # all of it is sold in its period
        self.waits: Bools = self.shortage == BACKORDER
        self.is_last: Bools = self.waits & (build.periods(frame) == build.period_count - 1)
        self.sold = build.variable("sold", frame)
        self.unmet = build.variable("unmet", frame.where(self.may_fall_short & ~self.endless))

    def values(self, name: str) -> Values:
        if self._is_own.all():
            return self.build.values(name, self.frame)
        try:
            return self.build.read(name, self.frame)
        except SpecError:  # its table has no rows for the added periods
            return self.build.values(name, self.build.extent).take(self._latest_own)

    def own_values(self, name: str) -> Values:
        """0 in the added periods."""
        values = self.build.values(name, self.build.extent)
        return values if self._is_own.all() else values.placed(np.flatnonzero(self._is_own), self.frame.size)

    @property
    def limits(self) -> list[UncertainLimit]:
        """The quantity: its ceilings and its requirements."""
        return [limit for limit, _ in self._quantities]

    def quantity(self, program: Program) -> Floats:
        numbers = np.empty(self.frame.size)
        for limit, rows in self._quantities:
            numbers[rows] = program.crisp[limit].numbers
        return numbers

    def expected(self, program: Program) -> Floats:
        numbers = np.empty(self.frame.size)
        for limit, rows in self._quantities:
            numbers[rows] = program.crisp[limit].written.expected()
        return numbers

    def shift(self, program: Program) -> Linear:
        """What the plan adds to `quantity`, where that is a decision."""
        shifts = [program.shift(one).placed(rows, self.frame.size) for one, rows in self._quantities]
        return Linear.added(shifts or [Linear.zeros(0)])  # a block may have no combinations

    def shift_of_part(self, share: UncertainLimit, program: Program) -> Linear:
        """The same for `part_of_quantity`."""
        of_quantity, of_share = self.shift(program), program.shift(share)
        if (row := first_true(of_quantity.nonzero & of_share.nonzero)) is not None:
            message = (
                f"`{share.name}` is a random share of a random quantity{self.frame.describe(row)}, "
                "which has no linear form under `holds = together`"
            )
            raise fault("no-crisp-form", message, share.span, "take one number for it with `expected(…)`")
        factors = np.minimum(program.crisp[share].numbers, 1), self.quantity(program)
        return Linear.added(
            [
                replace(shift, coefficients=shift.coefficients.scaled(factor[shift.rows]))
                for shift, factor in zip((of_quantity, of_share), factors, strict=True)
            ]
        )

    def backlog(self) -> Linear:
        """What still waits from the period before."""
        build, frame = self.build, self.frame
        if "period" not in build.block.roles:
            return Linear.zeros(frame.size)
        return self.unmet.at(build.in_period(frame, np.where(self.waits, build.periods(frame) - 1, -1)))

    def meet(self) -> None:
        """What is sold or left unmet equals the quantity plus the backlog from before."""
        rules, backlog = self.build.program.rules, self.backlog()
        for limit, rows in self._quantities:
            left = (self.sold.at(self.frame) + self.unmet.at(self.frame) - backlog).take(rows)
            firm, endless = self.firm[rows], self.endless[rows]
            for kept, is_bound in ((firm, True), (~firm & ~endless, False)):
                if len(places := np.flatnonzero(kept)):
                    rules.append(UncertainRule(left.take(places), "==", limit, places, is_bound))
            # In a period without limit nothing counts as unmet, so the backlog must go out then.
            if len(places := np.flatnonzero(endless & backlog.nonzero[rows])):
                rules.append(
                    self.build.rule("quantity", limit.frame.take(places), left.take(places), ">=", 0)
                )

    def charge(self, variable: Variable) -> None:
        """As `Builder.charge`, with costs for the added periods too."""
        for name in filter(self.build.is_given, DEMAND.costs_of(variable.origin.role)):
            charged = np.flatnonzero(variable.columns_at(self.frame) >= 0)
            self.build.costs.append(variable.times(self.values(name).take(charged)).total())

    def part_of_quantity(self, share: UncertainLimit, program: Program) -> Floats:
        units = product(np.minimum(program.crisp[share].numbers, 1), self.quantity(program))
        if (row := first_true(np.isinf(units))) is not None:
            message = f"no plan can fill a share of a quantity of `inf`{self.frame.describe(row)}"
            raise fault("wrong-value", message, share.span, f"give that market a `{share.origin.role}` of 0")
        return units

    def post(self, share: UncertainLimit | None, final: UncertainLimit | None) -> None:
        """Enter the sales in the ledger, with what must be delivered at once and by the end."""
        build, frame = self.build, self.frame
        movement, span = build.post(Role.SOLD, frame, self.sold.columns), build.span_of("quantity")

        def need_in(program: Program) -> Need:
            quantity, in_the_end = self.quantity(program), np.zeros(frame.size)
            at_once = np.where(self.firm, quantity, self.part_of_quantity(share, program) if share else 0)
            is_sure = program.utmost(self.shift(program)) >= 0  # else the plan may choose a ceiling of 0
            at_once = np.where(is_sure, at_once, 0)
            if final:
                series, groups = build.timeless(frame)
                asked = totals(groups, np.where(self.endless | ~is_sure, 0, quantity), series.size)[
                    groups[self.is_last]
                ]
                allowed = program.crisp[final].numbers
                in_the_end[self.is_last] = np.maximum(snapped(asked, allowed) - allowed, 0)
            is_lost = bool(((self.shortage == LOST) & ~self.endless & (quantity > 0)).any())
            locate = partial(_asked_at, build, frame)
            return Need(movement, frame, span, quantity, at_once, in_the_end, is_lost, locate)

        build.ledger.demands.append(need_in)


def _asked_at(build: Builder, frame: Frame, row: int, axis: int) -> Span:
    """The first cell of the block's data with one of the row's labels, or else the row's quantity."""
    data = build.block.data(build.block.span)
    if data and (column := data.find(frame.names[axis])) is not None:
        found = first_true(data.table.positions(column, [frame.labels(row)[axis]]) >= 0)
        if found is not None:
            return data.table.span(found, column)
    return build.locate("quantity", frame, row)


def _require_quantity(build: Builder) -> None:
    if build.is_given("quantity"):
        return
    known = DEMAND.attributes
    if any(line.head.name.text not in (*known, *EXTENT_ATTRIBUTES) for line in build.block.node.attributes):
        raise SpecError()  # most likely it is the misspelt one, which has its own message
    if data := build.block.data(build.block.span):
        raise data.lacks("quantity", data.span)
    hint = "for a market without limit, say `quantity = inf`"
    raise fault("missing-attribute", f"`{build.block.name}` needs a `quantity`", build.block.span, hint)


def _with_later_periods(build: Builder) -> Frame:
    extent = frame = build.extent
    waiting = extent.where(build.values("shortage", extent).constant == BACKORDER)
    if waiting.size and "period" in build.block.roles:
        series, groups = build.timeless(waiting)
        starts = np.full(series.size, build.period_count)
        np.minimum.at(starts, groups, waiting["period"])
        whole, origins = series.crossed(build.block.roles["period"], build.block.span)
        frame, _ = Frame.stacked([extent, whole.where(whole["period"] >= starts[origins])]).distinct()
    return frame


def _as_ceiling(build: Builder, frame: Frame, uncertain: Bools, price: Values) -> Bools:
    if not build.is_given("treat_as") and (uncertain & price.nonzero).any():
        message = f"`{build.block.name}` has an uncertain quantity and a price, so it must choose `treat_as`"
        hint = (
            "`treat_as = requirement` covers what may come, so that beta is a service level; "
            "`treat_as = ceiling` counts only on sales that will come, "
            "so that beta is the confidence in the revenue"
        )
        build.log.error("missing-attribute", message, build.span_of("quantity"), hint)
    return np.equal(build.values("treat_as", frame).constant, CEILING)


def _quantities(
    build: Builder, frame: Frame, written: Values, as_ceiling: Bools
) -> list[tuple[UncertainLimit, Ints]]:
    """A limit for the ceilings and one for the requirements, each with its rows."""
    if (row := first_true(np.isinf(written.expected()) & written.uncertain)) is not None:
        message = f"`{build.path('quantity')}` cannot be both uncertain and `inf`{frame.describe(row)}"
        raise fault("wrong-value", message, build.span_of("quantity"))
    return [
        (build.limit("quantity", frame.where(chosen), written.take(rows), side), rows)
        for side, chosen in ((Side.CEILING, as_ceiling), (Side.REQUIREMENT, ~as_ceiling))
        if len(rows := np.flatnonzero(chosen))
    ]
