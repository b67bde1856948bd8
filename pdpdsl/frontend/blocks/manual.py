"""The manual's tables of attributes, from the blocks' definitions."""

from pdpdsl.base.diagnostics import joined, number_text
from pdpdsl.frontend.blocks.definition import ENDLESS, AttributeDefinition, BlockDefinition, Unit


def attribute_table(*blocks: BlockDefinition) -> str:
    """As Markdown. Several blocks may share a table, which then says what only some of them have."""
    lines = ["| Attribute | Meaning |", "|---|---|"]
    for attribute in dict.fromkeys(one for block in blocks for one in block.attributes.values()):
        owners = [f"`{block.kind}`" for block in blocks if attribute in block.attributes.values()]
        only = f"{joined(owners)} only: " if len(owners) < len(blocks) else ""
        lines.append(f"| `{attribute.name}{attribute.brackets}` | {only}{meaning_of(attribute)} |")
    return "\n".join(lines)


def meaning_of(attribute: AttributeDefinition) -> str:
    if attribute.unit is Unit.WORD:
        default, *others = (f"`{word}`" for word in attribute.choices)
        return f"{joined([f'{default} (the default)', *others], 'or')}: {attribute.meaning}"
    if attribute.default not in (0, ENDLESS):
        return f"{attribute.meaning}; {number_text(attribute.default)} by default"
    return attribute.meaning
