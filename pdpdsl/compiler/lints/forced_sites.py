"""A warning where a minimum stock forces a site to open, since a closed site cannot receive goods."""

from collections.abc import Iterator

import numpy as np

from pdpdsl.base.arrays import Bools, marked
from pdpdsl.base.diagnostics import Log, listed
from pdpdsl.frontend.blocks.ledger import Ledger
from pdpdsl.frontend.blocks.roles import Role
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.ir.indices import Frame, Set
from pdpdsl.ir.program import Program, Rule, Variable
from pdpdsl.passes.assembly import ROUNDING


def warn_of_forced_sites(declared: SymbolTable, program: Program, ledger: Ledger, log: Log) -> None:
    kinds = {name: block.kind for name, block in declared.blocks.items()}
    floors = [rule for rule in program.rules if _is_stock_floor(rule)]
    for name in (name for name, kind in kinds.items() if kind == "sites" and floors):
        opened = program.variables[f"{name}.open"]
        sites, groups = opened.frame.only(opened.frame.names[:1]).distinct()
        sites = sites.over_roots()
        by_period = "period" in opened.frame.names  # a closed site then holds nothing, not even its `initial`
        least = max((limit.numbers.min() for limit in program.limits_named(f"{name}.min_open")), default=0)
        if max(least, 1) > sites.size - 1:
            continue
        is_candidate = ~marked(groups[_open_anyway(opened, program, ledger)], sites.size)
        for rule in floors:
            places = rule.frame.over_roots()
            is_forced = is_candidate & _among(
                sites, places.where(rule.right > 0 if by_period else _lacks(rule, ledger))
            )
            is_asked = _among(sites, places.where(rule.right > 0))
            # A floor for some sites only is a choice of those sites.
            if is_asked[is_candidate].all() and is_forced.sum() >= np.clip(is_candidate.sum(), 1, 2):
                _warn(rule, name, sites, is_forced, log)


def _is_stock_floor(rule: Rule) -> bool:
    return rule.origin.kind == "stock" and rule.is_bound and rule.sense == ">="


def _lacks(floor: Rule, ledger: Ledger) -> Bools:
    """Where the floor is above all the initial stock of its item and site."""
    stores = _stores(floor.frame.over_roots())
    initial = np.zeros(stores.size)
    for movement in ledger.movements:
        own = _stores(movement.places)
        if movement.role == Role.INITIAL and _sets(own) == _sets(stores):
            rows = own.find(stores)
            initial[rows >= 0] += movement.amounts[rows[rows >= 0]]
    return floor.right > initial * (1 + ROUNDING)


def _stores(places: Frame) -> Frame:
    return places.only(places.names[:2])


def _sets(frame: Frame) -> list[Set]:
    return [index.set for index in frame.indices]


def _among(sites: Frame, places: Frame) -> Bools:
    """Which of the sites have one of these places."""
    root = sites.indices[0].set
    if places.indices[1].set is not root:
        return np.zeros(sites.size, dtype=bool)
    return marked(places.columns[1], len(root))[sites.columns[0]]


def _open_anyway(opened: Variable, program: Program, ledger: Ledger) -> Bools:
    """The sites that must sell, buy or make something, or that a constraint of their own opens."""
    sites, is_positive = opened.frame.over_roots(), np.zeros(program.column_count, dtype=bool)
    for rule in program.rules:
        if rule.sense != "<=" and rule.switches is None and not rule.is_balance:
            left = rule.left
            is_alone = np.bincount(left.rows, minlength=len(left)) == 1
            is_positive[left.columns[(is_alone & (rule.right > 0))[left.rows]]] = True

    def busy() -> Iterator[Frame]:
        for need in ledger.needs:
            yield need.sold.places.where(need.at_once + need.in_the_end > 0)
        for movement in ledger.movements:
            if movement.role in (Role.BOUGHT, Role.MADE):
                yield movement.places.where(is_positive[movement.columns])

    return np.asarray(np.any([is_positive[opened.columns], *(_among(sites, one) for one in busy())], axis=0))


def _warn(floor: Rule, block: str, sites: Frame, is_forced: Bools, log: Log) -> None:
    labels = listed((sites.indices[0].set.labels[site] for site in sites.columns[0][is_forced]), most=4)
    which = f"every site of `{block}` open ({labels})" if is_forced.all() else f"{labels} of `{block}` open"
    message = f"`{floor.name}` forces {which}: it holds at a closed site too, which can get no goods"
    level = floor.origin.sibling("level").name
    hint = f"to ask for it at open sites only, use a constraint such as `{level}[…] >= 10 * {block}.open[…]`"
    log.warn("forced-open", message, floor.span, hint)
