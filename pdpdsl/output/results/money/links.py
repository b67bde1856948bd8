"""Who bears a cost next. A link passes costs on, and the links from one place share them by weight.

The places are the entries of the books, and after them the nodes: an item at a site in a period.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, paired, totals
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Rule
from pdpdsl.output.results.money.books import Account, Books, Terms


class Links(NamedTuple):
    sources: Ints  # -1 where there is nothing to pass on
    targets: Ints
    weights: Floats


def links_of(books: Books) -> tuple[Links, int]:
    """All the links, and the number of places."""
    goods, count = _with_the_goods(books)
    parts = [*goods, *_to_users(books), *_to_late_sales(books)]
    nothing = Links(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    sources, targets, weights = map(np.concatenate, zip(nothing, *parts, strict=True))
    kept = (sources >= 0) & (targets >= 0) & (weights > 0)
    return Links(sources[kept], targets[kept], weights[kept]), count


def _with_the_goods(books: Books) -> tuple[list[Links], int]:
    """All that comes into a node is mixed, and what leaves takes its share. What arrives pays for losses."""
    count, links, by_products = books.count, list[Links](), list[Links]()
    for rule in (one for one in books.program.rules if one.is_balance):
        terms = books.terms_in(rule)
        used, nodes = np.unique(terms.rows, return_inverse=True)
        nodes, count = nodes + count, count + len(used)
        leaves, is_by_product = terms.values < 0, _is_by_product(books, rule, terms)
        links.append(Links(nodes[leaves], terms.entries[leaves], -terms.values[leaves]))
        for chosen, found in ((~leaves & ~is_by_product, links), (~leaves & is_by_product, by_products)):
            found.append(Links(terms.entries[chosen], nodes[chosen], terms.values[chosen]))
    # A batch's own item bears its cost, unless the batch uses up as much of that item as it makes.
    has_own = marked(np.concatenate([np.zeros(0, np.int64), *(one.sources for one in links)]), count)
    links += [one._replace(sources=np.where(has_own[one.sources], -1, one.sources)) for one in by_products]
    return links, count


def _is_by_product(books: Books, balance: Rule, terms: Terms) -> Bools:
    found, items = np.zeros(len(terms.rows), dtype=bool), balance.frame.indices[0].set
    for batches in books.of_kind("make", "quantity"):
        own, index = np.flatnonzero(batches.holds(terms.entries)), batches.header["items"]
        made, positions = (
            batches.frame.set_of(index),
            batches.frame[index][terms.entries[own] - batches.first],
        )
        is_same_set = made.root is items
        found[own] = (
            not is_same_set or made.convert(positions, items) != balance.frame.columns[0][terms.rows[own]]
        )
    return found


def _to_users(books: Books) -> Iterator[Links]:
    """A fixed cost goes to the units that use what it pays for."""
    for account in books.accounts.values():
        if not account.frame.size:
            continue
        match account.kind, account.role:
            case ("supply" | "make", "setup"):
                yield _by_units(books, account, books.sibling(account, "quantity"))
            case "lanes", "open":
                yield _by_units(books, account, books.sibling(account, "flow"))
            case "lanes", "vehicles":
                yield from _by_rules(books, account, 1, "vehicle_load")
            case "resource", "extra":
                yield from _by_rules(books, account, -1, "usage")
            case "sites", "open":
                yield from _by_rules(books, account, 1, "capacity", "leaving", "holding", "working")
            case "sites", "opening":
                yield from _while_open(books, account)


def _by_units(books: Books, payer: Account, users: Account) -> Links:
    return Links(payer.entries_at(users.frame), users.entries, books.amounts[users.span])


def _by_rules(books: Books, payer: Account, sign: int, *roles: str) -> Iterator[Links]:
    """The users are the terms of that sign in the block's rules: what is loaded, taken, sent or held."""
    for rule in books.rules_of(payer, *roles):
        terms = books.terms_in(rule)
        yield Links(payer.entries_at(rule.frame.take(terms.rows)), terms.entries, sign * terms.values)


def _while_open(books: Books, openings: Account) -> Iterator[Links]:
    """An opening is borne by what the site sends and sells from then until it closes."""
    for rule in books.rules_of(openings, "capacity", "leaving"):
        terms = books.terms_in(rule)
        both = Frame.stacked([openings.frame, rule.frame.take(terms.rows)])
        _, sites = both.without("period").distinct()
        keys, count = paired(sites, both["period"], len(both.set_of("period"))), openings.frame.size
        order = np.argsort(keys[:count])
        latest = order[np.maximum(np.searchsorted(keys[:count][order], keys[count:], side="right") - 1, 0)]
        has_opened = (sites[latest] == sites[count:]) & (keys[latest] <= keys[count:])
        yield Links(np.where(has_opened, latest + openings.first, -1), terms.entries, terms.values)


def _to_late_sales(books: Books) -> Iterator[Links]:
    """A backlog's penalties go to the sales that clear it. They serve it before newer demand."""
    for unmet in books.of_kind("demand", "unmet"):
        for rule in books.rules_of(unmet, "quantity") if unmet.frame.size else ():
            terms = books.terms_in(rule)
            backlog = terms.where((terms.values < 0) & unmet.holds(terms.entries))
            sales = terms.where(books.sibling(unmet, "sold").holds(terms.entries))
            served = np.minimum(
                totals(sales.rows, sales.values, rule.frame.size)[backlog.rows], -backlog.values
            )
            then = rule.frame.take(backlog.rows)
            yield Links(backlog.entries, books.sibling(unmet, "sold").entries_at(then), served)
            yield Links(backlog.entries, unmet.entries_at(then), -backlog.values - served)
