"""Every kind of block."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pdpdsl.frontend.blocks.definition import Effect, RuleDefinition
from pdpdsl.frontend.blocks.demand import DEMAND
from pdpdsl.frontend.blocks.lanes import LANES
from pdpdsl.frontend.blocks.make import MAKE
from pdpdsl.frontend.blocks.resource import RESOURCE
from pdpdsl.frontend.blocks.sites import SITES
from pdpdsl.frontend.blocks.stock import STOCK
from pdpdsl.frontend.blocks.supply import SUPPLY

if TYPE_CHECKING:
    from pdpdsl.ir.program import Limit, Origin, Program

BLOCKS = {block.kind: block for block in (SUPPLY, MAKE, RESOURCE, STOCK, LANES, DEMAND, SITES)}


def rule_definition(origin: Origin) -> RuleDefinition | None:
    """None for the spec's own algebra, and for balances."""
    return BLOCKS[origin.kind].rules[origin.role] if origin.block else None


def effect_of(origin: Origin) -> Effect | None:
    """Of a rule or a limit."""
    return found.effect if (found := rule_definition(origin)) else None


def limits_with(program: Program, block: str, effect: Effect) -> list[Limit]:
    return [one for one in program.limits if one.origin.block == block and effect_of(one.origin) is effect]
