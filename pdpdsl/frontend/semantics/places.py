"""The places of sites, from the tables that their echelons are read from, and the distances between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Floats, Ints, first_true, marked
from pdpdsl.base.diagnostics import Log, Span, SpecError, fault, listed, number_text
from pdpdsl.frontend.semantics.members import Members, members_of
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.labels import cell_positions
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index, Set
from pdpdsl.ir.uncertainty.values import Values

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.environment import Environment

EARTH_RADIUS = 6371.0088  # km, the mean radius
MOST_DEGREES = (90, 180)


def distance(call: tree.Call, scope: Scope) -> Values:
    """Along the great circle, in km. The chord between two points gives it without a cosine for each pair."""
    if len(call.arguments) != 2 or call.keywords:
        raise fault("wrong-arguments", "write it as `distance(depot, shop)`", call.span)
    one, other = (_sites(node, scope) for node in call.arguments)
    starts, ends = _points(one, call.arguments[0], scope), _points(other, call.arguments[1], scope)
    chords = np.zeros(scope.size)
    for start, end in zip(starts, ends, strict=True):
        gaps = start[one.positions]
        gaps -= end[other.positions]
        gaps *= gaps
        chords += gaps
    return Values(2 * EARTH_RADIUS * np.arcsin(np.minimum(np.sqrt(chords) / 2, 1)))


def _sites(node: tree.Node, scope: Scope) -> Members:
    sets, word = scope.names.sets, tree.bare_word(node)
    found = members_of(node, scope)
    if found is None and word is not None and word in sets:  # an echelon stands for its running index
        members = sets.get(word, node.span)
        if name := scope.align([Index(word, members)], node.span, "`distance`")[0]:
            found = Members(scope.running[name].set, scope.positions(name, scope.running[name].set))
    if found is None:
        found = _named_site(node, scope)
    if found.set.root.kind != "echelon":
        message = f"`distance` is between sites, but `{found.set.name}` is not declared with `echelon`"
        raise fault("wrong-set", message, node.span)
    is_outside = (found.positions < 0) | (found.positions >= len(found.set))
    scope.refuse(is_outside, node.span, f"this is no member of `{found.set.name}`")
    return found


def _named_site(node: tree.Node, scope: Scope) -> Members:
    label, names = tree.label_text(node), scope.names
    roots = [name for name, one in names.symbols.sets.items() if one.kind == "echelon" and not one.parent]
    owners = [one for one in (names.sets.build(name, node.span) for name in roots) if label in one.positions]
    if label is not None and len(owners) == 1:
        return Members(owners[0], np.full(scope.size, owners[0].positions[label]))
    if owners:
        message = f"`{label}` is a site of {listed(one.name for one in owners)}"
        hint = f'say which with a param: `param hub in {owners[0].name} = "{label}"`'
        raise fault("ambiguous-index", message, node.span, hint)
    message = f"`{label}` is no running index and no site" if label else "expected a site here"
    known = f"the indices here are {listed(scope.running)}" if scope.running else None
    raise fault("wrong-indices", message, node.span, known)


def _points(sites: Members, node: tree.Node, scope: Scope) -> Floats:
    """By axis and member: the places on a sphere of radius 1. Only those in use are read and checked."""
    members = sites.set
    degrees = np.full((2, len(members)), np.nan)
    is_lacking = marked(sites.positions, len(members))
    empty: dict[int, SpecError] = {}
    sources = (one for one in tables_of(members, scope.names, node.span) if one[0].place_columns)
    while is_lacking.any() and (source := next(sources, None)):
        call, labels = source
        owners = scope.names.memo.get(
            (call, labels, members),
            call.file,
            call.span,
            lambda: cell_positions(call, labels, members, Log()),  # noqa: B023
        )
        rows = np.flatnonzero(np.append(is_lacking, False)[owners])
        for axis, column in enumerate(call.place_columns):
            is_filled = call.table.filled[rows, column]
            _enter(degrees[axis], call, column, rows[is_filled], owners, MOST_DEGREES[axis])
            unplaced = rows[~is_filled & np.isnan(degrees[axis][owners[rows]])]
            for row in unplaced[np.argsort(owners[unplaced], kind="stable")[:1]].tolist():
                hint = f"`distance` needs the place of `{members.labels[owners[row]]}`"
                empty.setdefault(int(owners[row]), call.empty_cell(row, column, hint))
        is_lacking &= np.isnan(degrees).any(axis=0)
        degrees[:, is_lacking] = np.nan  # half a place is none
    if (site := first_true(is_lacking)) is not None:
        message = f"`{members.labels[site]}` of `{members.name}` has no place"
        hint = f"read `{members.name}` from a table with the columns `lat` and `lon`, in degrees"
        raise empty.get(site) or fault("missing-entry", message, node.span, hint)
    lat, lon = np.radians(degrees)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def tables_of(members: Set, names: Environment, span: Span) -> Iterator[tuple[TableCall, int]]:
    """The tables that may hold places, and their columns of labels: the set's own, then its relatives'."""
    sets, declared = names.sets, names.symbols.sets
    waiting, seen = [members.name], set[str]()
    while waiting:
        if (name := waiting.pop(0)) in seen:
            continue
        seen.add(name)
        sets.build(name, span)
        yield from reversed(sets.tables[name])
        parent = declared[name].parent
        waiting += [*([parent.text] if parent else []), *sets.parts[name]]
        waiting += [
            other
            for other, one in declared.items()
            if one.parent and one.parent.text == name and tree.table_calls(one.value)
        ]


def _enter(degrees: Floats, call: TableCall, column: int, rows: Ints, owners: Ints, most: int) -> None:
    table = call.table.only(rows)
    numbers, sites = table.numbers(column), owners[rows]
    if (at := first_true(~(np.abs(numbers) <= most))) is not None:
        message = f"`{table.text(at, column)[:60]}` in column `{table.headers[column]}` is not in degrees"
        hint = f"write a number from -{most} to {most}, such as `52.37`; south and west are negative"
        raise fault("wrong-cell", message, table.span(at, column), hint)
    degrees[sites[::-1]] = numbers[::-1]
    if (at := first_true(degrees[sites] != numbers)) is not None:
        message = f"a site has one place, but an earlier row says `{number_text(degrees[sites[at]])}` here"
        raise fault("conflicting-rows", message, table.span(at, column))
