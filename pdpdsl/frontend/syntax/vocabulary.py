"""The words of the language that come from the blocks' definitions, by kind of block."""

from pdpdsl.frontend.blocks.catalog import BLOCKS

HEADERS = {kind: tuple(block.header) for kind, block in BLOCKS.items()}
ATTRIBUTES = {kind: block.attributes for kind, block in BLOCKS.items()}
VARIABLES = {
    kind: tuple(name for name, variable in block.variables.items() if variable.in_algebra)
    for kind, block in BLOCKS.items()
}
TOTALS = {kind: block.totals for kind, block in BLOCKS.items()}
# These have an index of their own, as `uses` has the input.
RECIPE_ATTRIBUTES = tuple(name for name, one in ATTRIBUTES["make"].items() if one.brackets)

# Every block takes these too. They say which combinations exist.
EXTENT_ATTRIBUTES = ("data", "where")
VARIABLE_TYPES = ("real", "integer", "binary", "route")
