"""Where the charts of a network find their numbers: which table, and which of its columns."""

from typing import Any

from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.output.results.document import Document

# Each chart of amounts over time: its title, the kind of block, the variable, and what to say of nothing.
ACTIVITIES = [
    (variable.chart[0], kind, name, variable.chart[1])
    for kind, block in BLOCKS.items()
    for name, variable in block.variables.items()
    if variable.chart
]


def lanes_of(document: Document) -> list[dict[str, Any]]:
    return sources_of(document, "lanes", "flow")


def activities_of(document: Document) -> list[dict[str, Any]]:
    return [
        {"title": title, "sources": sources, "whenEmpty": when_empty}
        for title, kind, variable, when_empty in ACTIVITIES
        if (sources := sources_of(document, kind, variable))
    ]


def sources_of(document: Document, kind: str, variable: str) -> list[dict[str, Any]]:
    blocks = document["blocks"] if document["outcome"] else ()
    return [
        _source(document, block, variable)
        for block in blocks
        if block["kind"] == kind and f"{block['name']}.{variable}" in document["variables"]
    ]


def _source(document: Document, block: dict[str, Any], variable: str) -> dict[str, Any]:
    """For each word of the block's header, its column and its set. A subset counts as the set it is in."""
    table = f"{block['name']}.{variable}"
    indices, roots = document["model"]["indices"][table], document["model"]["roots"]
    places = {
        role: {"column": list(indices).index(index), "set": roots[indices[index]]}
        for role, index in {**block["header"], "period": "period"}.items()
        if index in indices
    }
    return {"block": block["name"], "table": table, **places}
