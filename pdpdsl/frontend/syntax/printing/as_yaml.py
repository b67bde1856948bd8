"""Statements in the YAML spelling: first as nested items, and then those as text."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace

from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import NAMED, PLAIN_RANGE, is_bare
from pdpdsl.frontend.syntax.printing import formulas
from pdpdsl.frontend.syntax.printing.comments import Commented
from pdpdsl.frontend.syntax.printing.page import BracketLayout, Page

_PLAIN = re.compile(r"(?:[\w(]|[-.]\S)(?:(?!: | #)[^\t])*(?<![: ])")
_FLOW_SIGNS = re.compile(r"[][{},:?]")
_LISTED = ("include", "measure", "commit")  # several of them make a list


@dataclass(frozen=True)
class _Item:
    key: str | None  # a list's items have none
    node: tree.Node
    value: "str | _Group | tree.Node"  # finished text, more items, or a formula


@dataclass(frozen=True)
class _Group:
    brackets: str
    shape: BracketLayout
    items: tuple[_Item, ...]


def write_yaml(page: Page, statements: Sequence[Commented]) -> None:
    sections: dict[str, list[Commented]] = {}
    for each in statements:
        sections.setdefault(tree.keyword_of(each.statement), []).append(each)
    sets = tree.set_names(each.statement for each in statements)
    for keyword, section in sections.items():
        is_nested = keyword in NAMED or (keyword in _LISTED and len(section) > 1)
        for each in _joined(section):
            page.begin(each.comments)
            name, value = _statement(each.statement, sets)
            if is_nested and each.statement is section[0].statement:
                page.new_line(each.keyword_line, 0)
                page.write(f"{keyword}:")
            _write_item(page, _Item(name if is_nested else keyword, each.statement, value), int(is_nested))
            page.finish(int(is_nested), math.inf if keyword in _LISTED else each.statement.span.column)


def _joined(section: list[Commented]) -> list[Commented]:
    """Several `uncertainty` or `solver` statements as one, since a key stands only once."""
    settings = [each.statement for each in section if isinstance(each.statement, tree.Settings)]
    if len(settings) < 2:
        return section
    whole = replace(settings[0], assignments=tuple(line for each in settings for line in each.assignments))
    comments = tuple(comment for each in section for comment in each.comments)
    return [replace(section[0], statement=whole, comments=comments)]


def _statement(node: tree.Node, sets: Container[str]) -> tuple[str | None, str | _Group | tree.Node]:
    match node:
        case tree.Language(version=text) | tree.Title(text=text) | tree.Include(path=text):
            return None, _scalar(text)
        case tree.Measure():
            return None, _scalar(node.name.text)
        case tree.Commit():
            return None, _scalar(formulas.head_text(node.head))
        case tree.SetDeclaration():
            return formulas.set_head_text(node), _members(node.value)
        case tree.Block():
            places = [_Item(place.role, place, formulas.place_text(place)) for place in node.places]
            items = sorted(places + _assignments(node.attributes), key=lambda item: item.node.span.line)
            return node.name.text, _group("{}", node, items)
        case tree.Formula():
            return _scalar(formulas.head_text(node.head)), _value(node.value)
        case tree.Var():
            return _scalar(formulas.head_text(node.head)), _scalar(formulas.var_type_text(node))
        case tree.Settings():
            return None, _group("{}", node, _assignments(node.assignments))
        case tree.Scenario():
            return node.name.text, _group("{}", node, _assignments(node.assignments, sets))
    raise TypeError(f"{type(node).__name__} is not a statement")


def _assignments(assignments: Iterable[tree.Assignment], sets: Container[str] = ()) -> list[_Item]:
    heads = ((formulas.head_text(each.head), each) for each in assignments)
    return [
        _Item(_scalar(head), each, (_members if head in sets else _value)(each.value)) for head, each in heads
    ]


def _members(node: tree.Node) -> _Group | tree.Node:
    if isinstance(node, tree.Sequence):
        return _group("[]", node, (_Item(None, member, _label(member)) for member in node.items))
    return _value(node)


def _value(node: tree.Node) -> _Group | tree.Node:
    if isinstance(node, tree.Sequence):
        return _group("[]", node, (_Item(None, item, _value(item)) for item in node.items))
    if isinstance(node, tree.Mapping):
        return _group(
            "{}", node, (_Item(_label(each.key), each, _value(each.value)) for each in node.entries)
        )
    return node


def _group(brackets: str, whole: tree.Node, items: Iterable[_Item]) -> _Group:
    held = tuple(items)
    return _Group(brackets, BracketLayout.of(whole, (item.node for item in held)), held)


def _scalar(text: str) -> str:
    return text if not text or _PLAIN.fullmatch(text) else "'" + text.replace("'", "''") + "'"


def _label(node: tree.Node) -> str:
    if not isinstance(node, tree.Text) and not (isinstance(node, tree.Word) and node.quoted):
        return _scalar(formulas.expression_text(node))
    text = node.text
    # Without its marks, a word would read as unquoted, and "a..b" as a range.
    if _PLAIN.fullmatch(text) and not (is_bare(text) or PLAIN_RANGE.fullmatch(text) or not _fits_flow(text)):
        return text
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\t", "\\t") + '"'


def _fits_flow(value: str | _Group | tree.Node) -> bool:
    """Whether a value can stand inside YAML's `{ }` or `[ ]`, and reads well there."""
    if isinstance(value, _Group):
        lines = value.shape.item_lines
        is_record = not isinstance(value.items[0].node, tree.Entry) if value.items else False
        if is_record and value.brackets == "{}" and lines[-1] > value.shape.span.line:
            return False
        if value.shape.is_open and len(set(lines)) == len(lines):
            return False
        return all(_fits_flow(item.key or "") and _fits_flow(item.value) for item in value.items)
    text = value if isinstance(value, str) else _scalar(formulas.expression_text(value))
    return text.startswith(("'", '"')) or not (_FLOW_SIGNS.search(text) or text.count("(") != text.count(")"))


def _write_item(page: Page, item: _Item, level: int) -> None:
    page.new_line(item.node.span.line, level)
    page.write("-" if item.key is None else f"{item.key}:")
    value = item.value
    if isinstance(value, _Group) and not _fits_flow(value):
        if item.key is not None:  # a comment on the key's line stays there
            page.comments_before(item.node.span.line + 1, level + 1)
        for inner in value.items:
            _write_item(page, inner, level + 1)
    elif isinstance(value, tree.Node) and _needs_lines(page, value):
        page.write(" >")
        page.new_line(value.span.line, level + 1)
        formulas.write_expression(page, value, level + 1)
    elif value != "":
        page.write(" ")
        _write_flow(page, value)


def _needs_lines(page: Page, formula: tree.Node) -> bool:
    trial = page.scratch()
    formulas.write_expression(trial, formula, 0)
    return page.is_further_down(formula.span.line) or "\n" in trial.text


def _write_flow(page: Page, value: str | _Group | tree.Node) -> None:
    if not isinstance(value, _Group):
        page.write(value if isinstance(value, str) else _scalar(formulas.expression_text(value)))
        return

    def write(index: int, _level: int) -> None:
        item = value.items[index]
        page.write("" if item.key is None else f"{item.key}: ")
        _write_flow(page, item.value)

    page.bracketed(value.brackets, value.shape, write, comma=True)
