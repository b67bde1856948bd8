"""What a map needs from the spec: where each site is, and which sites are open before the plan begins.

Nothing here is a fault, since no plan depends on it. A site whose place cannot be read has none.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log, Span, SpecError
from pdpdsl.frontend.semantics.places import MOST_DEGREES, tables_of
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.labels import cell_positions
from pdpdsl.ir.indices import Set

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.environment import Environment

FARTHEST = 1e15  # on a plane


@dataclass(frozen=True)
class Candidates:
    """The sites that a `sites` block opens or closes."""

    sites: list[str]
    existing: list[str]


@dataclass(frozen=True, eq=False)
class Geography:
    axes: tuple[str, str] = ("lat", "lon")
    places: Mapping[Set, Floats] = field(default_factory=dict)  # by site and axis, with NaN for none
    candidates: Mapping[str, Candidates] = field(default_factory=dict)  # by block


def geography_of(names: Environment) -> Geography:
    """Of a spec without faults. A globe and a plane do not mix, so `x` and `y` count only without degrees."""
    roots = [one for one in names.symbols.sets.values() if one.kind == "echelon" and not one.parent]
    for axes in (("lat", "lon"), ("x", "y")):
        places = {}
        for declared in roots:
            members = names.sets.build(declared.name.text, declared.span)
            found = _places(members, names, declared.span, in_degrees=axes[0] == "lat")
            if not np.isnan(found).all():
                places[members] = found
        if places:
            blocks = (name for name, node in names.symbols.blocks.items() if node.kind == "sites")
            return Geography(axes, places, {name: _candidates(name, names) for name in blocks})
    return Geography()


def _places(members: Set, names: Environment, span: Span, in_degrees: bool) -> Floats:
    places = np.full((len(members), 2), np.nan)
    for call, labels in tables_of(members, names, span):
        if columns := call.place_columns if in_degrees else call.plane_columns:
            with suppress(SpecError):
                owners = cell_positions(call, labels, members, Log())
                points = np.column_stack([_numbers(call, column) for column in columns])
                is_sound = (np.abs(points) <= (MOST_DEGREES if in_degrees else FARTHEST)).all(axis=1)
                rows = np.flatnonzero(is_sound & np.append(np.isnan(places[:, 0]), False)[owners])
                sites, firsts = np.unique(owners[rows], return_index=True)
                places[sites] = points[rows[firsts]]
    return places


def _numbers(call: TableCall, column: int) -> Floats:
    """A failed lookup in a spreadsheet leaves `#N/A`, which spoils only its own row."""
    codes, texts = call.table.raw_texts(column)
    rows = np.flatnonzero(np.array([not text.startswith("#") for text in texts], bool)[codes])
    numbers = np.full(len(codes), np.nan)
    numbers[rows] = (call.table if len(rows) == len(codes) else call.table.only(rows)).numbers(column)
    return numbers


def _candidates(name: str, names: Environment) -> Candidates:
    span = names.symbols.blocks[name].span
    block = names.block(name, span)
    site = block.roles["at"]
    frame = block.extent(span).only([site.name]).distinct()[0]
    labels = np.array(site.set.labels, object)[frame[site.name]]
    return Candidates(
        labels.tolist(), labels[block.attribute("existing", span).values(frame).nonzero].tolist()
    )
