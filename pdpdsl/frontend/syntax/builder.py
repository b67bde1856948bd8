"""From Lark's parse tree to ours: one method for each rule of the grammar."""

import re
from dataclasses import replace
from typing import Any

from lark import Token, Tree

from pdpdsl.base.diagnostics import Span, fault
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.flat import FlatValues
from pdpdsl.frontend.syntax.limits import DEEPEST_FORMULA
from pdpdsl.frontend.syntax.source import Fragment
from pdpdsl.frontend.syntax.tree import Assignment, Binder, Bound, Head, Node, Word

Body = tuple[Assignment, ...] | None
Brackets = tuple[tuple[Binder, ...], tuple[Node, ...]]
VarType = tuple[Word | None, tuple[Bound, ...]]


def _unquoted(token: Token) -> str:
    if token.type != "STRING":
        return str(token)
    # Any other backslash stays, so that a Windows path needs no doubling.
    return re.sub(r'\\(["\\])', r"\1", token[1:-1])


def _split(parts: tuple[Node, ...]) -> Brackets:
    binders = tuple(part for part in parts if isinstance(part, Binder))
    return binders, tuple(part for part in parts if not isinstance(part, Binder))


def _block(span: Span, kind: Token, name: Word, body: Body, places: dict[str, Binder | None]) -> Node:
    given = tuple(tree.Place(binder.span, role, binder) for role, binder in places.items() if binder)
    return tree.Block(span, str(kind), name, given, body or ())


class TreeBuilder:
    def __init__(self, fragment: Fragment, flat: FlatValues) -> None:
        self.fragment = fragment
        self.flat = flat

    def transform(self, root: Tree[Token]) -> Any:
        """Call each rule's method with its span and what its children became, innermost first."""
        built: dict[int, Any] = {}
        depths: dict[int, int] = {}
        for rule in root.iter_subtrees():
            extent = (0, 0) if rule.meta.empty else (rule.meta.start_pos, rule.meta.end_pos)
            span = self.fragment.locate(*extent)
            depths[id(rule)] = 1 + max((depths.pop(id(child), 0) for child in rule.children), default=0)
            if depths[id(rule)] > DEEPEST_FORMULA:
                message = f"this formula is more than {DEEPEST_FORMULA} operations deep"
                raise fault("too-large", message, span, "give its parts names with `param` or `let`")
            parts = [built.pop(id(child)) if isinstance(child, Tree) else child for child in rule.children]
            flat = self.flat.at(extent[0]) if rule.data in ("sequence", "mapping") else None
            built[id(rule)] = flat or getattr(self, rule.data)(span, *parts)
        return built[id(root)]

    def _all(self, _: Span, *parts: Any) -> tuple[Any, ...]:
        return parts

    def _only(self, _: Span, *parts: Node) -> Node:
        return parts[-1]

    def _word(self, span: Span, token: Token) -> Word:
        return Word(span, _unquoted(token), token.type == "STRING")

    # Statements

    def language(self, span: Span, version: Token) -> Node:
        return tree.Language(span, str(version))

    def title(self, span: Span, text: Token) -> Node:
        return tree.Title(span, _unquoted(text))

    def include(self, span: Span, path: Token) -> Node:
        return tree.Include(span, _unquoted(path))

    def measure(self, span: Span, name: Word) -> Node:
        return tree.Measure(span, name)

    def periods(self, span: Span, keyword: Token, value: Node) -> Node:
        name = Word(replace(span, length=len(keyword), later_end=None), tree.OWN_SETS[keyword])
        return tree.SetDeclaration(span, str(keyword), name, None, value)

    def commit(self, span: Span, head: Head) -> Node:
        return tree.Commit(span, head)

    def set_declaration(self, span: Span, kind: Token, head: tuple[Word, Word | None], value: Node) -> Node:
        return tree.SetDeclaration(span, str(kind), *head, value)

    def site_block(self, span: Span, kind: Token, name: Word, items: Binder, at: Binder, body: Body) -> Node:
        return _block(span, kind, name, body, {"items": items, "at": at})

    def lanes_block(self, span: Span, kind: Token, name: Word, *rest: Any) -> Node:
        return _block(
            span, kind, name, rest[-1], dict(zip(("items", "from", "to", "by"), rest, strict=False))
        )

    def resource_block(self, span: Span, kind: Token, name: Word, *rest: Any) -> Node:
        return _block(span, kind, name, rest[-1], dict(zip(("resources", "at"), rest, strict=False)))

    def site_by_block(self, span: Span, kind: Token, name: Word, *rest: Any) -> Node:
        return _block(span, kind, name, rest[-1], dict(zip(("items", "at", "by"), rest, strict=False)))

    def sites_block(
        self, span: Span, kind: Token, name: Word, at: Binder, by: Binder | None, body: Body
    ) -> Node:
        return _block(span, kind, name, body, {"at": at, "by": by})

    def place(self, span: Span, members: Word, alias: Word | None) -> Binder:
        return Binder(span, alias or members, members)

    def param(self, span: Span, head: Head, value: Node) -> Node:
        return tree.Formula(span, "param", head, value)

    def param_head(self, _: Span, head: Head, within: Word | None) -> Head:
        return replace(head, within=within)

    def let(self, span: Span, head: Head, value: Node) -> Node:
        return tree.Formula(span, "let", head, value)

    def constraint(self, span: Span, head: Head, value: Node) -> Node:
        return tree.Formula(span, "constraint", head, value)

    def objective(self, span: Span, sense: Token, name: Word, value: Node) -> Node:
        return tree.Formula(span, str(sense), Head(name.span, name), value)

    def var(self, span: Span, head: Head, declared: VarType | None) -> Node:
        return tree.Var(span, head, *(declared or (None, ())))

    def var_type(self, _: Span, *parts: Any) -> VarType:
        return (
            parts[0] if isinstance(parts[0], Word) else None,
            parts[-1] if isinstance(parts[-1], tuple) else (),
        )

    def bound(self, span: Span, operator: Token, value: Node) -> Bound:
        return Bound(span, str(operator), value)

    def settings(self, span: Span, kind: Token, body: tuple[Assignment, ...]) -> Node:
        return tree.Settings(span, str(kind), body)

    def scenario(self, span: Span, name: Word, body: tuple[Assignment, ...]) -> Node:
        return tree.Scenario(span, name, body)

    def assignment(self, span: Span, head: Head, value: Node) -> Assignment:
        return Assignment(span, head, value)

    def head(self, span: Span, name: Word, member: Word | None, brackets: Brackets | None) -> Head:
        return Head(span, name, member, *(brackets or ((), ())))

    def binders(self, _: Span, *parts: Node) -> Brackets:
        return _split(parts)

    def binder(self, span: Span, name: Word, members: Word | None = None) -> Binder:
        return Binder(span, name, members or name)

    # Expressions

    def range(self, span: Span, first: Word, last: Word) -> Node:
        return tree.Range(span, first, last)

    def disjunction(self, span: Span, *operands: Node) -> Node:
        return tree.Logic(span, "or", operands)

    def conjunction(self, span: Span, *operands: Node) -> Node:
        return tree.Logic(span, "and", operands)

    def denial(self, span: Span, operand: Node) -> Node:
        return tree.Logic(span, "not", (operand,))

    def comparison(self, span: Span, *parts: Any) -> Node:
        return tree.Comparison(
            span, tuple(" ".join(operator.split()) for operator in parts[1::2]), parts[::2]
        )

    def membership(self, span: Span, member: Node, members: Node) -> Node:
        return tree.Comparison(span, ("in",), (member, members))

    def sum(self, span: Span, *parts: Any) -> Node:
        return tree.Sum(span, (1, *(1 if sign == "+" else -1 for sign in parts[1::2])), parts[::2])

    def negative(self, span: Span, _sign: Token, operand: Node) -> Node:
        return tree.Sum(span, (-1,), (operand,))

    def binary(self, span: Span, left: Node, operator: Token, right: Node) -> Node:
        return tree.Binary(span, str(operator), left, right)

    def number(self, span: Span, token: Token) -> Node:
        return tree.Number(span, str(token))

    def text(self, span: Span, token: Token) -> Node:
        return tree.Text(span, _unquoted(token))

    def reference(
        self, span: Span, name: Token, member: Word | None, subscripts: tuple[Node, ...] | None
    ) -> Node:
        if member is None:
            return tree.Reference(span, str(name), None, subscripts)
        return tree.Reference(span, str(name), member.text, subscripts, member.span)

    def call(self, span: Span, function: Token, *parts: Node) -> Node:
        arguments = tuple(part for part in parts if not isinstance(part, tree.Keyword))
        keywords = tuple(part for part in parts if isinstance(part, tree.Keyword))
        return tree.Call(span, str(function), arguments, keywords, self.fragment.folder)

    def keyword(self, span: Span, name: Token, value: Node) -> Node:
        return tree.Keyword(span, str(name), value)

    def weighted(self, span: Span, value: Node, weight: Node) -> Node:
        return tree.Weighted(span, value, weight)

    def generator(self, span: Span, body: Node, *clauses: Node) -> Node:
        return tree.Generator(span, body, *_split(clauses))

    def sequence(self, span: Span, *items: Node) -> Node:
        return tree.Sequence(span, items)

    def subset(self, span: Span, start: Node, *filters: Node) -> Node:
        sides = start.operands if isinstance(start, tree.Comparison) and start.operators == ("in",) else ()
        words = [Word(side.span, text) for side in sides if (text := tree.bare_word(side))]
        if len(words) != 2:
            hint = "write it as `[s in shop if area[s] > 500]`"
            raise fault("syntax", "a subset begins with an index and its set", start.span, hint)
        return tree.Subset(span, Binder(start.span, *words), filters)

    def mapping(self, span: Span, *entries: tree.Entry) -> Node:
        return tree.Mapping(span, entries)

    def entry(self, span: Span, key: Word | tree.Range, value: Node) -> Node:
        return tree.Entry(span, key, value)

    def renamed_binder(self, span: Span, members: Word, name: Word) -> Binder:
        return Binder(span, name, members)

    spec = body = bounds = subscripts = set_head = _all
    value = filter = positive = _only
    name = member = label = _word
    named_binder = loop = binder
    futures = periods
