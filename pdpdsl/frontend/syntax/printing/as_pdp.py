"""Statements in the .pdp spelling."""

import math
from collections.abc import Sequence

from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing import formulas
from pdpdsl.frontend.syntax.printing.comments import Commented
from pdpdsl.frontend.syntax.printing.page import Page


def write_pdp(page: Page, statements: Sequence[Commented]) -> None:
    for each in statements:
        page.begin(each.comments)
        page.new_line(each.statement.span.line, 0)
        _write_statement(page, each.statement)
        page.finish(0, each.statement.span.column)


def _write_statement(page: Page, node: tree.Node) -> None:
    page.write(tree.keyword_of(node))
    match node:
        case tree.Language():
            page.write(f" {node.version}")
        case tree.Title(text=text) | tree.Include(path=text):
            page.write(f" {formulas.quoted(text)}")
        case tree.Measure():
            page.write(f" {node.name.text}")
        case tree.Commit():
            page.write(f" {formulas.head_text(node.head)}")
        case tree.SetDeclaration():
            name = "" if node.kind in tree.OWN_SETS else f" {formulas.set_head_text(node)}"
            formulas.write_value(page, f"{name} =", node.value, 1)
        case tree.Block():
            page.write(f" {node.name.text}:")
            for index, place in enumerate(node.places):
                page.write(f"{f' {place.role}' if index else ''} {formulas.place_text(place)}")
            if node.attributes:
                _write_body(page, node, node.attributes)
        case tree.Formula():
            sign = " =" if node.kind in ("param", "let") else ":"
            formulas.write_value(page, f" {formulas.head_text(node.head)}{sign}", node.value, 1)
        case tree.Var():
            declared = formulas.var_type_text(node)
            page.write(f" {formulas.head_text(node.head)}{': ' if declared else ''}{declared}")
        case tree.Settings():
            _write_body(page, node, node.assignments)
        case tree.Scenario():
            page.write(f" {node.name.text}")
            _write_body(page, node, node.assignments)


def _write_body(page: Page, owner: tree.Node, assignments: Sequence[tree.Assignment]) -> None:
    last = max((node.span.line for node in tree.walk(*assignments)), default=0)
    on_one_line = last <= owner.span.line
    page.write(" {")
    for index, assignment in enumerate(assignments):
        if on_one_line:
            page.write("; " if index else " ")
        else:
            page.new_line(assignment.span.line, 1)
        formulas.write_value(page, f"{formulas.head_text(assignment.head)} =", assignment.value, 2)
    if on_one_line:
        page.write(" }" if assignments else "}")
    else:
        closed_at = page.last_line(owner.span)  # in YAML there is no bracket, and so nothing after it
        page.close("}", 0, closed_at if closed_at > last else math.inf)
