"""What a name means, its indices, and its numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from pdpdsl.base.diagnostics import Position, Span, joined, listed
from pdpdsl.base.diagnostics.wording import counted
from pdpdsl.base.settings import Holds
from pdpdsl.frontend.blocks.definition import AttributeDefinition, Unit
from pdpdsl.frontend.blocks.manual import meaning_of
from pdpdsl.frontend.semantics.cross_reference import Symbol, SymbolKind
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.settings import SETTINGS, Numeric
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import comments_in
from pdpdsl.frontend.syntax.printing import expression_text
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.uncertainty.limits import Side
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.lsp import numbers
from pdpdsl.lsp.analysis import Analysis, despite_faults
from pdpdsl.lsp.cards import Card
from pdpdsl.lsp.navigation import column_at, sets_having
from pdpdsl.lsp.words import EXTENT_MEANINGS, total_meaning

LABELS_SHOWN = 12
COMMENT_LINES = 6


def hover(spec: Analysis, path: Path, cursor: Position) -> tuple[Card, Span] | None:
    nodes = spec.nodes_at(path, cursor)
    if found := spec.occurrence(path, cursor):
        span, symbol = found
        card = Card()
        with despite_faults():  # what was said before a fault stays
            _Description(spec, symbol, _labels_in_brackets(spec, nodes), card).write()
        return card, span
    other = _setting(nodes) or _total(nodes) or _column(spec, nodes) or _label(spec, nodes)
    return (other, nodes[-1].span) if other else None


def _labels_in_brackets(spec: Analysis, nodes: list[tree.Node]) -> list[str]:
    parts: Iterable[tree.Node] = ()
    match nodes:
        case [*_, tree.Reference(subscripts=tuple() as parts)]:
            pass
        case [*_, tree.Head(binders=binders), tree.Word()]:
            parts = [binder.set for binder in binders]
    labels = (part for part in parts if not spec.occurrence(Path(part.span.file), part.span.start))
    return list(filter(None, map(tree.label_text, labels)))


def _setting(nodes: list[tree.Node]) -> Card | None:
    match nodes:
        case [tree.Settings(kind=group), _, tree.Head(), tree.Word(text=name)]:
            pass
        case [tree.Scenario(), _, tree.Head(name=tree.Word(text=group)), tree.Word(text=name)]:
            pass
        case _:
            return None
    if (kind := SETTINGS.get(group, {}).get(name)) is None:
        return None
    accepted = kind.wanted if isinstance(kind, Numeric) else listed(kind, "or")
    return Card().code(f"{group}.{name}").prose(f"A setting: {accepted}.")


def _total(nodes: list[tree.Node]) -> Card | None:
    match nodes:
        case [*_, tree.Reference(name="total", member="cost" | "revenue" | "profit" as member)]:
            return Card().code(f"total.{member}").prose(f"The {member} of all blocks, over all periods.")
    return None


def _column(spec: Analysis, nodes: list[tree.Node]) -> Card | None:
    if found := column_at(spec, nodes):
        call, name = found
        with despite_faults():
            if columns := call.find_value(name):
                table, rows = call.table, range(min(call.table.size, numbers.ROWS_SHOWN + 1))
                cells = (((), "  ".join(table.text(row, column) for column in columns)) for row in rows)
                title = f"{Path(table.name).name}: {', '.join(table.headers[one] for one in columns)}"
                card = Card().prose(f"A column, with {counted(table.size, 'row')}.")
                return card.verbatim([title, *numbers.listing(cells)])
    return None


def _label(spec: Analysis, nodes: list[tree.Node]) -> Card | None:
    if sets := sets_having(spec, nodes):
        return Card().verbatim([tree.label_text(nodes[-1]) or ""]).prose(f"A member of {listed(sets)}.")
    return None


def _indexed(name: str, indices: Iterable[Index]) -> str:
    names = ", ".join(i.name if i.name == i.set.name else f"{i.name} in {i.set.name}" for i in indices)
    return f"{name}[{names}]" if names else name


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


class _Description:
    def __init__(self, spec: Analysis, symbol: Symbol, labels: list[str], card: Card) -> None:
        self._spec, self._symbol, self._labels, self._card = spec, symbol, labels, card

    def write(self) -> None:
        node, name = self._symbol.declaration, self._symbol.name
        owner, _, member = name.partition(".")
        if self._symbol.kind == SymbolKind.ATTRIBUTE:
            self._attribute(owner, member)
        elif self._symbol.kind == SymbolKind.BLOCK_VARIABLE:
            self._block_variable(owner, member)
        elif isinstance(node, tree.SetDeclaration):
            within = f" in {node.parent.text}" if node.parent else ""
            self._begin(node.kind if node.kind in tree.OWN_SETS else f"{node.kind} {name}{within}")
            self._members(name)
        elif isinstance(node, tree.Binder):
            self._card.code(f"{name} in {node.set.text}").prose("An index.")
            self._members(node.set.text)
        elif isinstance(node, tree.Block):
            self._block(node)
        elif isinstance(node, tree.Formula) and node.kind == "param":
            self._param(node)
        elif isinstance(node, tree.Formula | tree.Var):
            self._algebra(node)
        elif isinstance(node, tree.Scenario):
            self._begin(f"scenario {name}")
            changed = listed(dict.fromkeys(line.head.path for line in node.assignments))
            self._card.verbatim([f"changes {changed.replace('`', '')}"])
        else:
            self._begin(f"{self._symbol.kind} {name}")

    def _begin(self, signature: str, meaning: str = "") -> None:
        self._card.code(signature)
        if meaning:
            self._card.prose(_sentence(meaning))
        if span := self._symbol.definition:
            self._card.verbatim(_comments(self._spec.files.file(span.file).plain.split("\n"), span.line - 1))

    def _members(self, name: str) -> None:
        if members := self._spec.members(name):
            shown = ", ".join(members.labels[:LABELS_SHOWN]) + ", …" * (len(members) > LABELS_SHOWN)
            self._card.verbatim([f"{counted(len(members), 'member')}: {shown}"])

    def _block(self, node: tree.Block) -> None:
        name, definition = node.name.text, self._spec.symbols.definition(node.kind)
        places = []
        for place in node.places:
            index, members = place.binder.name.text, place.binder.set.text
            word = definition.header[place.role].rpartition(" ")[0]
            places.append(f"{word} {members}{f' as {index}' * (index != members)}".lstrip())
        self._begin(f"{node.kind} {name}: {' '.join(places)}")
        variables = (one for one in definition.variables.values() if one.in_algebra)
        self._card.prose("\n".join(f"- `{name}.{one.name}`: {one.meaning}" for one in variables))
        if block := self._spec.block(name):
            size = counted(block.extent(node.span).size, "combination")
            self._card.prose(f"{size} of {listed(block.names)}." if block.names else f"{size}.")

    def _block_variable(self, owner: str, member: str) -> None:
        name = self._symbol.name
        defined = self._spec.symbols.definition(self._spec.symbols.blocks[owner].kind).variables.get(member)
        if defined is None:
            self._begin(name, total_meaning(member))
            return
        variable = self._spec.lowered.variables.get(name) if self._spec.lowered else None
        block = self._spec.block(owner)
        indices = self._spec.indices_of(block, member) if block else ()
        self._begin(f"{_indexed(name, indices)}: {defined.type}", defined.meaning)
        if variable:
            each = " in a future" * bool(self._spec.symbols.futures)
            self._card.prose(f"{counted(variable.frame.size, 'variable')}{each}.")

    def _attribute(self, owner: str, member: str) -> None:
        spec, name = self._spec, self._symbol.name
        node, block = spec.symbols.blocks[owner], spec.block(owner)
        defined = spec.symbols.definition(node.kind).attributes.get(member)
        if defined is None:
            self._begin(name, EXTENT_MEANINGS[member])
            if member == "data" and (data := spec.data_of(node)):
                self._card.verbatim([f"{counted(data.table.size, 'row')}: {', '.join(data.names)}"])
            return
        params: list[Param] = []
        with despite_faults():
            if block and defined.brackets:
                params = block.recipes(node.span, member)
            elif block:
                params = [block.attribute(member, node.span)]
        indices = params[0].indices if params else block.indices_of(member) if block else ()
        self._begin(_indexed(name, indices), meaning_of(defined))
        for param in params if block else ():
            assert block is not None
            entries = numbers.entries(param, block.extent(node.span), self._labels)
            if all(value.is_crisp for _, value in entries) or not self._limits():
                self._entries(entries, defined.choices, partial(self._crisp, defined))
            if defined.charged_on and any(value.fuzzy[0] for _, value in entries):
                self._card.prose(
                    f"In the objective it counts by the method `{spec.names.settings.objective}`."
                )

    def _param(self, node: tree.Formula) -> None:
        name, within, param = node.head.path, node.head.within, None
        with despite_faults():
            param = self._spec.names.param(name, node.span)
        signature = _indexed(name, param.indices) if param else _head_text(node.head)
        if param and param.future:
            signature = _indexed(name, (*param.indices, param.future))
        self._begin(f"param {signature}" + (f" in {within.text}" if within else ""))
        if param:
            members = self._spec.members(within.text) if within else None
            entries = numbers.entries(param, None, self._labels)
            either_way = partial(numbers.as_limit, sides=Side, settings=self._spec.names.settings)
            self._entries(entries, members.labels if members else (), either_way)

    def _algebra(self, node: tree.Formula | tree.Var) -> None:
        head = f"{tree.keyword_of(node)} {_head_text(node.head)}"
        if isinstance(node, tree.Var):
            bounds = ", ".join(f"{one.operator} {expression_text(one.value)}" for one in node.bounds)
            self._begin(f"{head}: {node.type.text if node.type else 'real'} {bounds}".rstrip())
        else:
            self._begin(f"{head}{' =' if node.kind == 'let' else ':'} {expression_text(node.value)}")
        if self._symbol.kind in (SymbolKind.CONSTRAINT, SymbolKind.VAR):
            self._limits()

    def _entries(
        self, entries: list[tuple[Frame, Values]], words: tuple[str, ...], crisp: Callable[[Values], str]
    ) -> None:
        def text(value: Values) -> str:
            if words:
                return words[int(value.constant[0])] if value.constant[0] >= 0 else "none"
            is_drawn = futures is not None and value.random[0]
            made = "drawn for each future" if is_drawn else "" if value.is_crisp else crisp(value)
            return "; ".join(filter(None, (numbers.as_written(value), made)))

        if futures := self._spec.names.futures:
            entries = [one for entry in entries for one in numbers.by_future(*entry, futures, self._labels)]
        self._card.verbatim(numbers.listing((frame.labels(0), text(value)) for frame, value in entries))

    def _crisp(self, defined: AttributeDefinition, value: Values) -> str:
        settings = self._spec.names.settings
        if defined.unit is Unit.RATE:
            return numbers.as_coefficient(value, settings)
        # `treat_as` may turn a demand's side around, entry by entry.
        sides = Side if defined.name == "quantity" else [Side(defined.side)] if defined.side else []
        return numbers.as_limit(value, sides, settings)

    def _limits(self) -> bool:
        """The numbers that the plan is held to, if the name has uncertain limits."""
        program = self._spec.program
        limits = program.limits_named(self._symbol.name) if program else []
        uncertain = [limit for limit in limits if not limit.written.is_crisp]
        for limit in uncertain:
            how, lines = numbers.held_to(limit, self._labels, self._spec.names.settings)
            by = f", by {joined([f'`{name}`' for name in limit.frame.names])}" if limit.frame.names else ""
            self._card.prose(f"The crisp {limit.side}{by}: {how}.")
            if self._spec.names.settings.holds == Holds.TOGETHER and limit.written.random.any():
                self._card.prose(
                    "The solve chooses them. Each is at least as strict as this, for beta alone:"
                )
            self._card.verbatim(lines)
        return bool(uncertain)


def _head_text(head: tree.Head) -> str:
    pairs = ((binder.name.text, binder.set.text) for binder in head.binders)
    binders = ", ".join(name if name == members else f"{name} in {members}" for name, members in pairs)
    return f"{head.path}[{binders}]" if binders else head.path


def _comments(lines: list[str], row: int) -> list[str]:
    """What the author says of a line: the comment at its end, or else those right above it."""
    found = [one[0] for one in comments_in(lines[row])]
    for line in reversed(lines[max(0, row - COMMENT_LINES) : row] if not found else []):
        if not line.lstrip().startswith("#"):
            break
        found.insert(0, line)
    return [re.sub(r"^\s*#+ ?", "", line) for line in found]
