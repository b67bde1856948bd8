"""All the blocks of a spec, their balances and their totals."""

from collections.abc import Collection

from pdpdsl.base.diagnostics import fault
from pdpdsl.base.settings import Method
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.blocks.definition import BlockDefinition
from pdpdsl.frontend.blocks.ledger import Ledger
from pdpdsl.frontend.blocks.measures import add_measures, total_of
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.frontend.semantics.changes import check_attribute
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression
from pdpdsl.ir.uncertain_program import UncertainProgram


def lower_network(names: Environment, program: UncertainProgram) -> Ledger:
    declared, ledger = names.symbols, Ledger()
    references = [node for node in tree.walk(*declared.statements) if isinstance(node, tree.Reference)]
    mentioned = {node.path for node in references}
    seeks_profit = (
        not declared.objectives
        and names.settings.objective != Method.MAXMIN
        and not any(node.member in ("revenue", "profit") for node in references)
    )
    builders = []
    for node in sorted(declared.blocks.values(), key=lambda node: BLOCKS[node.kind].is_lowered_last):
        with names.log.attempt():
            given = {line.head.name.text for line in node.attributes}
            for line in node.attributes:
                with names.log.attempt():
                    _check_line(line, declared.definition(node.kind), given)
            block = names.block(node.name.text, node.span)
            _read_attributes(block)
            build = Builder(block, program, ledger, mentioned, seeks_profit, names.log)
            if not build.extent.size:
                names.log.warn("no-effect", f"`{block.name}` has no combinations left", block.span)
            block.definition.lower(build)
            program.add_total(build.origin("total"), block.span, *build.costs, rates=build.rates)
            add_measures(build, declared.measures)
            builders.append(build)
    for build in builders:
        if build.definition.finish:
            with names.log.attempt():
                build.definition.finish(build)
    if declared.blocks and not names.log.failed:
        ledger.balance(program)
        _add_grand_totals(names, program)
    return ledger


def _check_line(line: tree.Assignment, block: BlockDefinition, given: Collection[str]) -> None:
    if line.head.member is not None:
        hint = "to change another block's attribute, use a scenario"
        raise fault("syntax", "inside a block, an attribute's name has no dot", line.head.span, hint)
    check_attribute(line.head.name, block, given)


def _read_attributes(block: NetworkBlock) -> None:
    """Check every formula, so that a fault in one does not hide those in the others."""

    def read(name: str) -> object:
        if name == "where":
            return block.extent(block.span)
        if block.definition.attributes[name].brackets:
            return block.recipes(block.span, name)
        return block.attribute(name, block.span)

    each(read, ["where", *block.definition.attributes])


def _add_grand_totals(names: Environment, program: UncertainProgram) -> None:
    blocks = names.symbols.blocks
    span = next(iter(blocks.values())).name.span

    def parts(member: str) -> tuple[Linear, ...]:
        found = (program.expressions.get(f"{name}.{member}") for name in blocks)
        return (Linear.zeros(1), *(part for one in found if one for part in one.added))

    cost, revenue = parts("total"), parts("revenue")
    money = (("cost", cost, ()), ("revenue", revenue, ()), ("profit", revenue, cost))
    measures = ((name, parts(total_of(name)), ()) for name in names.symbols.measures)
    for name, added, subtracted in (*money, *measures):
        program.expressions[f"total.{name}"] = Expression(f"total.{name}", span, Frame(), added, subtracted)
