"""Expressions as text, with no more parentheses than they need."""

import re
from collections.abc import Sequence
from enum import IntEnum, auto

from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import WORD
from pdpdsl.frontend.syntax.printing.page import BracketLayout, Page


class Binding(IntEnum):
    """Operator precedence, as in grammar/pdp.lark."""

    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGNED = auto()
    ATOM = auto()


def expression_text(node: tree.Node) -> str:
    """An expression on one line, as a .pdp file would have it."""
    page = Page()
    write_expression(page, node, 0)
    return page.text


def head_text(head: tree.Head) -> str:
    binders = ", ".join(map(binder_text, head.binders))
    filters = "".join(f" if {expression_text(condition)}" for condition in head.filters)
    within = f" in {head.within.text}" if head.within else ""
    return (f"{head.path}[{binders}{filters}]" if head.binders else head.path) + within


def binder_text(binder: tree.Binder) -> str:
    name, members = expression_text(binder.name), expression_text(binder.set)
    if binder.name == binder.set:
        return name
    set_came_first = binder.set.span.column < binder.name.span.column or not WORD.fullmatch(members)
    return f"{members} as {name}" if set_came_first else f"{name} in {members}"


def place_text(place: tree.Place) -> str:
    name, members = place.binder.name.text, place.binder.set.text
    return members if name == members else f"{members} as {name}"


def set_head_text(declared: tree.SetDeclaration) -> str:
    return declared.name.text + (f" in {declared.parent.text}" if declared.parent else "")


def var_type_text(var: tree.Var) -> str:
    bounds = (f"{bound.operator} {_text_within(bound.value, Binding.SUM)}" for bound in var.bounds)
    return f"{var.type.text if var.type else ''} {', '.join(bounds)}".strip()


def quoted(text: str) -> str:
    # A backslash that could not be taken for an escape stays single, as in a Windows path.
    return '"' + re.sub(r'"|\\(?=["\\]|\Z)', r"\\\g<0>", text) + '"'


def write_expression(page: Page, node: tree.Node, level: int, needed: Binding = Binding.OR) -> None:
    """`level` is the indentation of any further lines, and `needed` the binding that the place asks for."""
    if _binding(node) < needed:
        page.write("(")
        write_expression(page, node, level)
        page.write(")")
        return
    if not isinstance(node, tree.Sequence | tree.Mapping):
        page.reach(node.span.line)
    match node:
        case tree.Number() | tree.Word(quoted=False):
            page.write(node.text)
        case tree.Text() | tree.Word():
            page.write(quoted(node.text))
        case tree.Range():
            page.write(f"{expression_text(node.first)}..{expression_text(node.last)}")
        case tree.Reference():
            page.write(node.name)
            if node.member is not None:
                page.write("." + (node.member if WORD.fullmatch(node.member) else quoted(node.member)))
            if node.subscripts is not None:
                _write_items(page, node, "[]", node.subscripts, Binding.SUM)
        case tree.Call():
            page.write(node.function)
            _write_items(page, node, "()", (*node.arguments, *node.keywords))
        case tree.Sequence():
            _write_items(page, node, "[]", node.items)
        case tree.Subset():
            page.write(f"[{node.binder.name.text} in {node.binder.set.text}")
            _write_filters(page, node.filters, level)
            page.write("]")
        case tree.Mapping():
            _write_items(page, node, "{}", node.entries)
        case tree.Entry():
            write_value(page, f"{expression_text(node.key)}:", node.value, level)
        case tree.Keyword():
            write_value(page, f"{node.name} =", node.value, level)
        case tree.Generator():
            _write_generator(page, node, level)
        case _:
            _write_operation(page, node, level)


def write_value(page: Page, left: str, value: tree.Node, level: int) -> None:
    page.write(left)
    if isinstance(value, tree.Sequence | tree.Mapping):
        page.write(" ")
    else:
        page.gap(value.span.line, level)
    write_expression(page, value, level)


def _text_within(node: tree.Node, needed: Binding) -> str:
    return f"({expression_text(node)})" if _binding(node) < needed else expression_text(node)


def _binding(node: tree.Node) -> Binding:
    match node:
        case tree.Logic():
            return Binding[node.operator.upper()]
        case tree.Comparison():
            return Binding.COMPARISON
        case tree.Sum(terms=[_]) | tree.Binary(operator="^"):
            return Binding.SIGNED
        case tree.Sum():
            return Binding.SUM
        case tree.Binary():
            return Binding.PRODUCT
    return Binding.ATOM


def _write_operation(page: Page, node: tree.Node, level: int) -> None:
    def chain(operators: Sequence[str], operands: Sequence[tree.Node], first: Binding, rest: Binding) -> None:
        write_expression(page, operands[0], level, first)
        for operator, operand in zip(operators, operands[1:], strict=True):
            page.write(f" {operator}")
            page.gap(operand.span.line, level)
            write_expression(page, operand, level, rest)

    match node:
        case tree.Logic(operator="not", operands=[operand]):
            # Before a sign or a bracket, `not` would be read as a name.
            is_plain = isinstance(operand, tree.Reference | tree.Call)
            page.write("not " if is_plain else "not (")
            write_expression(page, operand, level)
            page.write("" if is_plain else ")")
        case tree.Logic():
            # An `and` among `or`s needs no parentheses, but its reader does.
            chain([node.operator] * (len(node.operands) - 1), node.operands, Binding.NOT, Binding.NOT)
        case tree.Comparison():
            chain(node.operators, node.operands, Binding.SUM, Binding.SUM)
        case tree.Sum():
            page.write("-" if node.signs[0] < 0 else "")
            operators = ["+" if sign > 0 else "-" for sign in node.signs[1:]]
            chain(operators, node.terms, Binding.PRODUCT if operators else Binding.SIGNED, Binding.PRODUCT)
        case tree.Binary():
            left = Binding.ATOM if node.operator == "^" else Binding.PRODUCT
            chain([node.operator], (node.left, node.right), left, Binding.SIGNED)
        case tree.Weighted():
            chain(["with"], (node.value, node.weight), Binding.OR, Binding.OR)
        case _:
            raise TypeError(f"{type(node).__name__} is not an expression")


def _write_generator(page: Page, node: tree.Generator, level: int) -> None:
    write_expression(page, node.body, level)
    for binder in node.binders:
        page.gap(binder.span.line, level)
        page.write(f"for {binder.name.text} in {binder.set.text}")
    _write_filters(page, node.filters, level)


def _write_filters(page: Page, filters: Sequence[tree.Node], level: int) -> None:
    for condition in filters:
        page.gap(condition.span.line, level)
        page.write("if ")
        write_expression(page, condition, level)


def _write_items(
    page: Page, whole: tree.Node, brackets: str, items: Sequence[tree.Node], needed: Binding = Binding.OR
) -> None:
    def write(index: int, level: int) -> None:
        write_expression(page, items[index], level, needed)

    comma = not any(isinstance(item, tree.Generator) for item in items)
    page.bracketed(brackets, BracketLayout.of(whole, items), write, comma)
