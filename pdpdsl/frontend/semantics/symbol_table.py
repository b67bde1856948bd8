"""The symbol table: the statement that declares each name. `name_resolution` finds every use of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from pdpdsl.base.diagnostics import Log, Span, SpecError, fault, suggestion
from pdpdsl.frontend.blocks.definition import BlockDefinition
from pdpdsl.frontend.blocks.measures import is_taken, with_measures
from pdpdsl.frontend.syntax import tree

RESERVED_BLOCK_NAMES = ("data", "total", "uncertainty", "solver")
Statement = TypeVar("Statement", bound=tree.Node)


@dataclass
class SymbolTable:
    """Declarations by name. Each kind has its own namespace, so a block may be named like its echelon."""

    statements: Sequence[tree.Node]
    title: str | None = None
    sets: dict[str, tree.SetDeclaration] = field(default_factory=dict)
    values: dict[str, tree.Formula | tree.Var] = field(default_factory=dict)  # params, vars and lets
    blocks: dict[str, tree.Block] = field(default_factory=dict)
    measures: dict[str, tree.Measure] = field(default_factory=dict)
    constraints: dict[str, tree.Formula] = field(default_factory=dict)
    objectives: dict[str, tree.Formula] = field(default_factory=dict)
    scenarios: dict[str, tree.Scenario] = field(default_factory=dict)
    commits: list[tree.Commit] = field(default_factory=list)
    settings: list[tree.Settings] = field(default_factory=list)
    languages: dict[str, int] = field(default_factory=dict)  # of the files that state theirs
    unreadable: set[str | None] = field(default_factory=set)  # None stands for any name

    @property
    def futures(self) -> tree.SetDeclaration | None:
        """The `futures` statement. Without one, `future` is a name like any other."""
        declared = self.sets.get(tree.OWN_SETS["futures"])
        return declared if declared and declared.kind == "futures" else None

    def language_at(self, span: Span) -> int | None:
        """The language of the file that a span lies in. None outside the spec, as for `--set`."""
        if span.file in self.languages:
            return self.languages[span.file]
        return 1 if any(one.span.file == span.file for one in self.statements) else None

    def definition(self, kind: str) -> BlockDefinition:
        """Of a kind of block, with this spec's measures."""
        return with_measures(kind, self.measures)

    def kind_of(self, name: str) -> str | None:
        declared = self.values.get(name)
        return None if declared is None else "var" if isinstance(declared, tree.Var) else declared.kind

    def unknown(
        self, what: str, name: str, span: Span, known: Iterable[str], otherwise: str | None = None
    ) -> SpecError:
        if name in self.unreadable or None in self.unreadable:
            return SpecError()
        return fault("unknown-name", f"there is no {what} `{name}`", span, suggestion(name, known, otherwise))


def repeated(what: str, span: Span, first: Span) -> SpecError:
    place = f"line {first.line}" if first.file == span.file else f"{first.file}:{first.line}"
    return fault("repeated-name", f"{what} is already given on {place}", span, "keep one of the two")


def declare(statements: Sequence[tree.Node], log: Log) -> SymbolTable:
    found = SymbolTable(statements)
    for statement in statements:
        with log.attempt():
            _declare(statement, found)
    return found


def _declare(statement: tree.Node, found: SymbolTable) -> None:
    match statement:
        case tree.Title():
            found.title = statement.text
        case tree.Language():
            number = int(statement.version)
            if found.languages.setdefault(statement.span.file, number) != number:
                raise fault("language", "a file is in one language", statement.span, "keep one of the two")
        case tree.Broken():
            found.unreadable.add(statement.name)
        case tree.Settings():
            found.settings.append(statement)
        case tree.Commit():
            found.commits.append(statement)
        case tree.SetDeclaration():
            _enter(found.sets, statement.name, statement)
        case tree.Measure(name=name):
            if is_taken(name.text):
                message = f"a measure cannot be called `{name.text}`, which has its own meaning in a block"
                raise fault("reserved-name", message, name.span, "choose another name, such as `co2`")
            _enter(found.measures, name, statement)
        case tree.Scenario():
            _enter(found.scenarios, statement.name, statement)
        case tree.Block(name=name):
            if name.text in RESERVED_BLOCK_NAMES:
                found.unreadable.add(name.text)
                message = f"a block cannot be called `{name.text}`: `{name.text}.…` has its own meaning"
                raise fault("reserved-name", message, name.span, "choose another name")
            _enter(found.blocks, name, statement)
        case tree.Formula(kind="constraint"):
            _enter(found.constraints, _plain_name(statement.head, found), statement)
        case tree.Formula(kind="minimize" | "maximize"):
            if statement.head.binders:
                hint = "add its parts up with `sum(… for i in …)`"
                raise fault("wrong-indices", "an objective is one number", statement.head.span, hint)
            _enter(found.objectives, _plain_name(statement.head, found), statement)
        case tree.Formula() | tree.Var():
            _enter(found.values, _plain_name(statement.head, found), statement)


def _plain_name(head: tree.Head, found: SymbolTable) -> tree.Word:
    if head.member is not None:
        found.unreadable.add(head.name.text)
        message = f"`{head.path}` cannot be declared: a new name has no dot"
        raise fault("syntax", message, head.span, "an attribute is set in its block, or in a scenario")
    return head.name


def _enter(space: dict[str, Statement], name: tree.Word, statement: Statement) -> None:
    if name.text in space:
        raise repeated(f"`{name.text}`", name.span, space[name.text].span)
    space[name.text] = statement
