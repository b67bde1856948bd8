"""What can stand at a cursor. Keywords come from the grammar, and a block's words from its definition."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from lsprotocol.types import CompletionItemKind as Kind

from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.blocks.manual import meaning_of
from pdpdsl.frontend.semantics.blocks import SET_KINDS, NetworkBlock
from pdpdsl.frontend.semantics.calendar import CALENDARS
from pdpdsl.frontend.semantics.functions import FUNCTIONS
from pdpdsl.frontend.semantics.references import CONSTANTS
from pdpdsl.frontend.semantics.settings import SETTINGS, Numeric
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import SETS, WORD
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.reader import YAML_ENDINGS, is_yaml
from pdpdsl.frontend.syntax.source import Source
from pdpdsl.frontend.syntax.vocabulary import VARIABLE_TYPES
from pdpdsl.lsp.analysis import Analysis, despite_faults
from pdpdsl.lsp.completion import in_tables
from pdpdsl.lsp.completion.cursor import Level, TypingCursor
from pdpdsl.lsp.completion.offer import Offer, plain
from pdpdsl.lsp.words import (
    EXTENT_MEANINGS,
    keywords_after,
    statement_keywords,
    total_meaning,
)

_BINDER = re.compile(r"(\w+)\s+(in|as)\s+(\w+)")
_OPERAND_ENDS = re.compile(r'[\w")\]}]$')
_BEFORE_OPERANDS = ("and", "or", "not", "if", "in", "with")
SET_FUNCTIONS = {"periods": tuple(CALENDARS), "futures": ("sample",)}
DATA_KEYWORDS = ("param", "scenario", *BLOCKS, *SETS)  # their formulas cannot read the plan


class Offers:
    def __init__(self, spec: Analysis, cursor: TypingCursor, path: Path) -> None:
        self._spec, self._cursor, self._symbols, self._path = spec, cursor, spec.symbols, path

    def all(self) -> Iterable[Offer]:
        cursor = self._cursor
        if not cursor.header:
            return [Offer(word, Kind.Keyword, _form(word)) for word in statement_keywords()]
        if cursor.previous == ".":
            return self._members("".join(cursor.levels[-1].tokens[-2:-1]))
        if (
            self._call
            and (found := in_tables.in_call(self._spec, cursor, self._call, self._path.parent)) is not None
        ):
            return found
        if cursor.line.is_body and not cursor.line.tokens:
            return self._keys()
        if cursor.keyword == "include":
            return in_tables.files(cursor, self._path.parent, (".pdp", *YAML_ENDINGS))
        if cursor.keyword in BLOCKS and len(cursor.levels) == 1:
            return self._in_header()
        if cursor.previous == "in":
            return self._sets()
        return self._in_value() if self._is_in_value else self._in_head()

    # Where the cursor is

    @cached_property
    def _call(self) -> Level | None:
        calls = [level for level in self._cursor.brackets if (level.owner, level.sign) == ("table", "(")]
        return calls[-1] if calls else None

    @cached_property
    def _is_in_value(self) -> bool:
        return not {"=", ":"}.isdisjoint(self._cursor.line.tokens)

    @cached_property
    def _target(self) -> str:
        """The dotted name that the line gives a value."""
        cursor = self._cursor
        tokens = cursor.line.tokens if cursor.line.is_body else cursor.header[1:]
        name = "".join(tokens[:3] if tokens[1:2] == ["."] else tokens[:1])
        if cursor.keyword in SETTINGS:
            return f"{cursor.keyword}.{name}"
        return f"{cursor.name}.{name}" if cursor.keyword in BLOCKS else name

    @cached_property
    def _block(self) -> tree.Block | None:
        """The one whose attribute is being written. If it is not closed yet, its lines so far make it."""
        cursor = self._cursor
        name, dot, _ = self._target.partition(".")
        if dot and name in self._symbols.blocks:
            return self._symbols.blocks[name]
        if cursor.keyword in BLOCKS and cursor.line.is_body:
            text = cursor.text[cursor.levels[0].start : cursor.line.start] + "}"
            with suppress(SpecError):
                (block,) = parse(Source(str(self._path), text, self._path.parent).whole(), "spec")
                return block if isinstance(block, tree.Block) else None
        return None

    @cached_property
    def _running(self) -> dict[str, str]:
        """The set of each index that may run here, by the index's name."""
        cursor = self._cursor
        running = dict(self._indices_of(self._target)) if cursor.line.is_body else {}
        running |= {name: name for name in self._left_brackets if name in self._symbols.sets}
        after = cursor.after.partition("\n")[0] if cursor.line.is_body else cursor.after
        for left, word, right in _BINDER.findall(f"{cursor.text[cursor.line.start :]} {after}"):
            name, members = (left, right) if word == "in" else (right, left)
            if members in self._symbols.sets:
                running.setdefault(name, members)
        return running

    @cached_property
    def _left_brackets(self) -> list[str]:
        """The first word of each binder on the left of the line."""
        tokens = self._cursor.line.tokens
        left = tokens[: min((tokens.index(sign) for sign in "=:" if sign in tokens), default=len(tokens))]
        written = next((token[1:-1] for token in left if token.startswith("[")), "")
        return [found[0] for part in written.split(",") if (found := WORD.search(part))]

    def _indices_of(self, path: str) -> list[tuple[str, str]]:
        """Of a param, a variable or a block's part: each index's name and its set's."""
        name, _, member = path.partition(".")
        node = self._symbols.blocks.get(name) or (self._block if name == self._cursor.name else None)
        declared = self._symbols.values.get(path)
        with despite_faults():
            if member and node:
                block = NetworkBlock(node, self._spec.names)
                indices = block.indices
                if member in block.definition.attributes:
                    indices = block.indices_of(member)
                elif member in block.definition.variables:
                    indices = self._spec.indices_of(block, member)
                return [(index.name, index.set.name) for index in indices]
            if declared and not declared.head.binders and self._symbols.kind_of(path) == "param":
                return [
                    (one.name, one.set.name) for one in self._spec.names.param(path, declared.span).indices
                ]
        return [(one.name.text, one.set.text) for one in declared.head.binders] if declared else []

    # The places

    def _keys(self) -> Iterator[Offer]:
        cursor = self._cursor
        if cursor.keyword in SETTINGS:
            yield from self._members(cursor.keyword)
        elif cursor.keyword in BLOCKS:
            if is_yaml(self._path):
                yield from plain(BLOCKS[cursor.keyword].header, Kind.Keyword, "of the header")
            yield from self._attributes(cursor.keyword)
        else:
            yield from self._names(("param",))
            for offer in self._sets():
                yield offer._replace(text=offer.detail) if offer.detail in tree.OWN_SETS else offer
            yield from plain(SETTINGS, Kind.Keyword)

    def _in_header(self) -> list[Offer]:
        cursor, header = self._cursor, BLOCKS[self._cursor.keyword].header
        is_first = cursor.header[2:] == [":"]
        if is_first or (len(cursor.header) > 3 and cursor.previous in header):
            role = next(iter(header)) if is_first else cursor.previous
            return self._sets(SET_KINDS.get(role))
        return self._keywords(cursor.text[cursor.levels[0].start :])

    def _in_head(self) -> Iterable[Offer]:
        cursor = self._cursor
        if not cursor.brackets:
            statement = cursor.text[cursor.levels[0].start :]
            is_reference = len(cursor.header) == 1 and cursor.keyword == "commit"
            return self._names(("var",)) if is_reference else self._keywords(statement)
        outer = cursor.brackets[0]
        if "if" in outer.tokens:
            return self._in_formula()
        if outer.item:
            return [] if cursor.previous == "as" else plain(("in", "if"), Kind.Keyword)
        if not cursor.line.is_body and cursor.keyword != "commit":
            return self._sets()
        indices = self._indices_of(self._target)
        own = [Offer(name, Kind.Variable, f"index over {members}") for name, members in indices]
        return [*own, *self._sets(), *(label for _, members in indices for label in self._labels(members))]

    def _in_value(self) -> Iterable[Offer]:
        cursor, (group, _, name) = self._cursor, self._target.partition(".")
        if cursor.keyword == "var" and cursor.previous == ":":
            return plain(VARIABLE_TYPES, Kind.TypeParameter)
        if group in SETTINGS:
            kind = SETTINGS[group].get(name)
            return [] if kind is None or isinstance(kind, Numeric) else plain(kind, Kind.EnumMember)
        is_set = cursor.keyword in SETS or cursor.keyword in tree.OWN_SETS
        if is_set and not any("if" in level.tokens for level in cursor.brackets):
            return self._in_set()
        if self._block and name == "data" and not cursor.brackets:
            return plain(["table"], Kind.Function)
        return self._in_formula()

    def _in_set(self) -> list[Offer]:
        cursor = self._cursor
        if cursor.brackets:
            return self._labels(cursor.header[3]) if cursor.header[2:3] == ["in"] else []
        functions = ("table", *SET_FUNCTIONS.get(cursor.keyword, ()))
        return [*plain(functions, Kind.Function), *(one for one in self._sets() if one.text != cursor.name)]

    def _in_formula(self) -> Iterable[Offer]:
        cursor, inner = self._cursor, self._cursor.levels[-1]
        if _OPERAND_ENDS.search(cursor.previous) and cursor.previous not in _BEFORE_OPERANDS:
            if cursor.previous == "for":
                return []
            if inner.tokens[-2:-1] == ["for"]:
                return plain(["in"], Kind.Keyword)
            return self._keywords("let _ = f(x " if inner.sign == "(" else "let _ = x ") + plain(
                ["if"] * ("for" in inner.tokens), Kind.Keyword
            )
        if inner.sign == "[" and inner.owner and not inner.item:
            return self._subscripts(inner)
        if inner.sign == "{" and not inner.is_body and not inner.item:
            return self._mapping_keys()
        if inner.owner in ("first", "last", "size"):
            return self._sets()
        if inner.sign == "[" and cursor.levels[-2].tokens[-1:] == ["in"]:
            return self._labels(self._running.get("".join(cursor.levels[-2].tokens[-2:-1]), ""))
        compared = (
            self._running.get("".join(inner.tokens[-2:-1]), "") if cursor.previous[-1:] in "=<>" else ""
        )
        return [*self._choices(), *self._labels(compared, needs_quotes=True), *self._operands()]

    def _subscripts(self, level: Level) -> list[Offer]:
        indices, place = self._indices_of(level.owner), level.tokens.count(",")
        wanted = [members for _, members in indices[place : place + 1] or indices]
        roots = {one.root for one in map(self._spec.members, wanted) if one}
        fitting = [
            Offer(name, Kind.Variable, f"index over {members}")
            for name, members in self._running.items()
            if not roots or ((found := self._spec.members(members)) and found.root in roots)
        ]
        return [*fitting, *(label for members in wanted for label in self._labels(members))]

    def _mapping_keys(self) -> list[Offer]:
        depth = sum(
            level.sign == "{" or (level.sign, level.owner) == ("[", "") for level in self._cursor.brackets
        )
        axes = [self._running[name] for name in self._left_brackets if name in self._running]
        return [*self._labels("".join(axes[depth - 1 : depth])), Offer("else", Kind.Keyword)]

    # The offers

    def _keywords(self, statement: str) -> list[Offer]:
        return plain(keywords_after(statement), Kind.Keyword)

    def _sets(self, kind: str | None = None) -> list[Offer]:
        sets = self._symbols.sets.items()
        return [Offer(name, Kind.Class, one.kind) for name, one in sets if kind in (None, one.kind)]

    def _labels(self, name: str, needs_quotes: bool = False) -> list[Offer]:
        members = self._spec.members(name) if name in self._symbols.sets else None
        labels = members.labels if members else ()
        # Without quotation marks, a label that is named like an index would mean the index.
        taken = {*self._running, *self._symbols.sets, "else"}
        return [Offer(one, Kind.Value, f"in {name}", True, needs_quotes or one in taken) for one in labels]

    def _choices(self) -> list[Offer]:
        if self._block:
            attributes = self._symbols.definition(self._block.kind).attributes
            defined = attributes.get(self._target.partition(".")[2])
            return plain(defined.choices if defined else (), Kind.EnumMember)
        declared = self._symbols.values.get(self._target)
        return self._labels(declared.head.within.text) if declared and declared.head.within else []

    def _names(self, kinds: Iterable[str]) -> Iterator[Offer]:
        for name, one in self._symbols.values.items():
            if (kind := tree.keyword_of(one)) in kinds:
                sets = ", ".join(binder.set.text for binder in one.head.binders)
                yield Offer(name, Kind.Variable, f"{kind} {name}[{sets}]" if sets else kind)
        yield from (Offer(name, Kind.Module, one.kind) for name, one in self._symbols.blocks.items())

    def _operands(self) -> Iterator[Offer]:
        is_data = self._cursor.keyword in DATA_KEYWORDS
        yield from (Offer(name, Kind.Variable, f"index over {one}") for name, one in self._running.items())
        yield from self._names(("param",) if is_data else ("param", "var", "let"))
        holders = {"row": self._call, "data": self._block, "total": self._symbols.blocks and not is_data}
        yield from plain((name for name, is_there in holders.items() if is_there), Kind.Module)
        yield from plain(FUNCTIONS, Kind.Function)
        yield from plain(CONSTANTS, Kind.Constant)

    def _attributes(self, kind: str) -> Iterator[Offer]:
        for name, one in self._symbols.definition(kind).attributes.items():
            yield Offer(name, Kind.Property, meaning_of(one).replace("`", ""))
        yield from (Offer(name, Kind.Property, meaning) for name, meaning in EXTENT_MEANINGS.items())

    def _members(self, owner: str) -> Iterator[Offer]:
        cursor = self._cursor
        if owner == "data" and self._block:
            yield from in_tables.columns(self._spec.data_of(self._block), is_member=True)
        elif owner == "row" and self._call:
            table = in_tables.typed_table(self._spec, self._call, self._path.parent)
            yield from in_tables.columns(table, is_member=True)
        elif owner == "total":
            yield from plain(("cost", "revenue", "profit", *self._symbols.measures), Kind.Field)
        elif owner in SETTINGS:
            for name, kind in SETTINGS[owner].items():
                yield Offer(
                    name, Kind.Property, kind.wanted if isinstance(kind, Numeric) else ", ".join(kind)
                )
        elif block := self._symbols.blocks.get(owner):
            definition = self._symbols.definition(block.kind)
            if cursor.keyword not in DATA_KEYWORDS:
                variables = (one for one in definition.variables.values() if one.in_algebra)
                yield from (Offer(one.name, Kind.Variable, one.meaning) for one in variables)
            if len(cursor.levels) == 1 and cursor.keyword == "commit":
                return
            if cursor.keyword not in DATA_KEYWORDS:
                yield from (Offer(name, Kind.Field, total_meaning(name)) for name in definition.totals)
            for offer in self._attributes(block.kind):
                if offer.text not in EXTENT_MEANINGS or not self._is_in_value:
                    yield offer


def _form(keyword: str) -> str:
    return BLOCKS[keyword].form.strip("`") if keyword in BLOCKS else ""
