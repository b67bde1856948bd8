"""Faults that need no solver: unreached demand, unsupplied inputs, and by-products that nothing takes."""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, first_true, marked
from pdpdsl.base.diagnostics import Log, counted, respelling
from pdpdsl.frontend.blocks.ledger import Ledger, Movement, Need
from pdpdsl.frontend.blocks.roles import Role

MOST_WORK = 200_000_000  # stopping early only leaves a fault for the solver to find
NEGLIGIBLE = 1e-9  # a smaller demand may be a residue in a table, and is left for the solver to judge
DELIVERIES = (Role.RECEIVED, Role.BOUGHT, Role.MADE, Role.YIELDED)
REMEDY = "add a lane or a supply, or allow a shortage with `shortage = lost`"
REMEDY_IF_LATE = "shorten a lead time, add an `initial` stock, or allow a shortage with `shortage = lost`"


def check_reach(ledger: Ledger, column_count: int, log: Log) -> None:
    if not ledger.movements:
        return
    fed, reached = _reached(ledger, column_count)
    for need in ledger.needs:
        nodes = ledger.nodes[need.sold]
        if not reached[nodes].all():
            _check_need(need, fed[nodes], reached[nodes], ledger, log)
    for used in ledger.movements:
        if (
            used.role == Role.USED
            and (row := first_true(~_ever(used, reached[ledger.nodes[used]]))) is not None
        ):
            item, site, *_ = used.places.labels(row)
            message = f"`{used.block}` uses `{item}` at `{site}`, where nothing supplies it"
            log.warn("unsupplied-input", message, used.span, "what needs it cannot be made there")
    _check_by_products(ledger, log)


def _check_by_products(ledger: Ledger, log: Log) -> None:
    if not (yielded := [one for one in ledger.movements if one.role is Role.YIELDED]):
        return
    has_outlet = marked(_entries(ledger, False)[0], ledger.node_count)
    for one in yielded:
        if (row := first_true(~_ever(one, has_outlet[ledger.nodes[one]]))) is not None:
            item, site, *_ = one.places.labels(row)
            message = f"`{one.block}` yields `{item}` at `{site}`, where nothing takes it"
            hint = "what yields it cannot be made there: add a demand, a lane, or a stock with a `waste_cost`"
            log.warn("unwanted-output", message, one.span, hint)


def _entries(ledger: Ledger, inflow: bool) -> tuple[Ints, Ints]:
    nodes, columns = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for movement in ledger.movements:
        if movement.role.is_inflow == inflow:
            moves = movement.amounts > 0
            nodes.append(ledger.nodes[movement][moves])
            columns.append(movement.columns[moves])
    return np.concatenate(nodes), np.concatenate(columns)


def _reached(ledger: Ledger, column_count: int) -> tuple[Bools, Bools]:
    """The nodes that anything flows into, and those left when all that starts from nothing is struck out."""
    (targets, inflows), (sources, outflows) = _entries(ledger, True), _entries(ledger, False)
    fed = reached = marked(targets, ledger.node_count)
    for _ in range(min(5000, MOST_WORK // (1 + len(inflows) + len(outflows)))):
        # The spare place is for initial stock, whose column is -1.
        idle = marked(outflows[~reached[sources]], column_count + 1)
        still = marked(targets[~idle[inflows]], ledger.node_count)
        if (still == reached).all():
            break
        reached = still
    return fed, reached


def _ever(movement: Movement, holds: Bools) -> Bools:
    """Whether it holds for a row's item and site in any period."""
    pairs, groups = movement.places.only(movement.places.names[:2]).distinct()
    return marked(groups[holds], pairs.size)[groups]


def _ever_delivered(ledger: Ledger, sold: Movement) -> Bools:
    """Whether any lane, supply or production ends at a row's item and site."""
    names = sold.places.names[:2]
    found = np.zeros(sold.places.size, dtype=bool)
    for movement in ledger.movements:
        if movement.role in DELIVERIES and movement.places.names[:2] == names:
            found |= movement.places.only(names).find(sold.places.only(names)) >= 0
    return found


def _misspelling(need: Need, row: int, ledger: Ledger) -> str | None:
    """A hint, if nothing ever arrives under the row's item or site, but does under a label much like it."""
    places = need.sold.places
    for axis in (1, 0):
        members, position = places.indices[axis].set, places.columns[axis][row]
        served = np.zeros(len(members), dtype=bool)
        for movement in ledger.movements:
            if movement.role in DELIVERIES and movement.places.indices[axis].set is members:
                served[movement.places.columns[axis]] = True
        label, others = members.labels[position], (members.labels[p] for p in np.flatnonzero(served))
        if not served[position] and (meant := respelling(label, others)):
            asked = first_true((places.columns[axis] == position) & (need.quantity > 0))
            cell = need.locate(row if asked is None else asked, axis)
            where = f" (`{label}` is in {cell.file}, row {cell.line})" if cell.file != need.span.file else ""
            return f"did you mean `{meant}`{where}?"
    return None


def _check_need(need: Need, fed: Bools, reached: Bools, ledger: Ledger, log: Log) -> None:
    delivered = _ever_delivered(ledger, need.sold)
    never = ~_ever(need.sold, reached)
    due: Floats = need.at_once + need.in_the_end

    def message(rows: Bools, row: int, in_time: bool = False) -> str:
        item, site, *period = need.sold.places.labels(row)
        pairs = need.sold.places.only(need.sold.places.names[:2]).where(rows).distinct()[0].size
        more = f" (and {counted(pairs - 1, 'other case')})" if pairs > 1 else ""
        when = f" in period `{period[0]}`" if in_time and period else ""
        cause = (
            "nothing can arrive there by then"
            if when
            else "nothing supplies the lanes or recipes that lead there"
            if delivered[row]
            else "no lane reaches it"
        )
        echelon = need.frame.indices[1].set.name
        return f"`{need.sold.block}` asks for `{item}` at {echelon} `{site}`{when}, but {cause}{more}"

    def hint(row: int, otherwise: str) -> str:
        slip = _misspelling(need, row, ledger)
        return f"{slip} If not, {otherwise}" if slip else otherwise

    hopeless, late = never & (due > NEGLIGIBLE), ~reached & (need.at_once > NEGLIGIBLE)
    if (row := first_true(hopeless)) is not None:
        log.error("unreached-demand", message(hopeless, row), need.span, hint(row, REMEDY))
    elif (row := first_true(late & ~fed)) is not None:
        log.error("unreached-demand", message(late & ~fed, row, in_time=True), need.span, REMEDY_IF_LATE)
    elif (row := first_true(late)) is not None:
        log.warn("unreached-demand", message(late, row, in_time=True), need.span, "no plan can meet it")
    elif (row := first_true(wanted := never & (need.quantity > 0) & np.isfinite(need.quantity))) is not None:
        log.warn("unreached-demand", message(wanted, row), need.span, hint(row, "all of it will be unmet"))
