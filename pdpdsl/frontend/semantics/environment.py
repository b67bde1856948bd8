"""The environment: the value of each name, after the layers of changes are applied."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pdpdsl.base.arrays import Ints
from pdpdsl.base.diagnostics import Log, Span, fault
from pdpdsl.base.settings import UncertaintySettings
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.frontend.semantics.changes import Given, Layer, set_changed
from pdpdsl.frontend.semantics.combinations import combinations
from pdpdsl.frontend.semantics.conditions import holds
from pdpdsl.frontend.semantics.formulas import evaluate
from pdpdsl.frontend.semantics.futures import read_futures
from pdpdsl.frontend.semantics.identities import Identities
from pdpdsl.frontend.semantics.implied import implied_indices
from pdpdsl.frontend.semantics.label_params import name_column
from pdpdsl.frontend.semantics.members import Members
from pdpdsl.frontend.semantics.memo import Memo
from pdpdsl.frontend.semantics.params import Param
from pdpdsl.frontend.semantics.references import label_param
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.sets import Sets
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.semantics.tables.calls import TableCall, TableFiles
from pdpdsl.frontend.semantics.tables.filters import row_scope
from pdpdsl.frontend.semantics.varying_params import param_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import VARIABLES
from pdpdsl.ir.indices import Index, Set
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Expression, Variable
from pdpdsl.ir.uncertainty.futures import Futures
from pdpdsl.ir.uncertainty.values import Atoms, Values

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.decisions import Decisions


class Environment:
    """Evaluates sets, params and blocks on first use, and remembers them."""

    def __init__(
        self,
        symbols: SymbolTable,
        layers: Sequence[Layer],
        settings: UncertaintySettings,
        frames: Mapping[Path, Any],
        log: Log,
    ) -> None:
        self.symbols = symbols
        self.settings = settings
        self.log = log
        self.memo = Memo(log)
        self.atoms = Atoms()
        self.identities = Identities()
        self.files = TableFiles(symbols.statements, frames, self._rows_where, log)
        new_members: dict[str, list[tree.Node]] = {}
        for line in (line for layer in layers for line in layer):
            if name := set_changed(line.head, symbols):
                new_members.setdefault(name, []).append(line.value)
        self.sets = Sets(symbols, new_members, self.files, self._members_where, log)
        self.decisions: Decisions | None = None  # once the blocks have their variables
        self._changes: dict[str, list[Given]] = {}  # by the path that they change
        for number, layer in enumerate(layers, 1):
            before = copy(self)  # on the right of a change, a name has its value from before
            self._changes = {path: [*changes] for path, changes in self._changes.items()}
            for line in layer:
                self._changes.setdefault(line.head.path, []).append(Given(line, before, number))

    @property
    def futures(self) -> Futures | None:
        if (declared := self.symbols.futures) is None:
            return None
        return self.memo.get("futures", "futures", declared.span, lambda: read_futures(self, declared))

    def evaluate(self, node: tree.Node, scope: Scope) -> Values | Linear:
        return evaluate(node, scope)

    def members(self, node: tree.Reference, scope: Scope) -> Members:
        return label_param(node, scope)

    def _rows_where(self, condition: tree.Node, call: TableCall) -> Ints:
        return np.flatnonzero(holds(condition, row_scope(call, Scope(self, owner="where"))))

    def _members_where(self, subset: tree.Subset, members: Set, name: str) -> Ints:
        index = Index(subset.binder.name.text, members)
        return combinations(Scope(self, owner=name), [index], subset.filters, subset.span)[0][index.name]

    def forget(self) -> None:
        """Free the tables and the params' entries now. They refer to each other, so Python would wait."""
        self.memo.clear()
        self.files.clear()
        self.identities.clear()

    def changes_to(self, path: str) -> list[Given]:
        return self._changes.get(path, [])

    def last_change(self, node: tree.Node, scope: Scope) -> int:
        """The latest layer that changes anything which a formula reads, or 0."""
        latest, seen = 0, set[str]()
        waiting = [(node, scope.block.name if scope.block else "")] if self._changes else []
        while waiting:
            formula, block = waiting.pop()
            for path in _paths_read(formula, block) - seen:
                seen.add(path)
                changes = self.changes_to(path)
                latest = max(latest, changes[-1].layer if changes else 0)
                lines = [*self._declared_lines(path), *(change.line for change in changes)]
                waiting += [(line, path.rpartition(".")[0]) for line in lines]
        return latest

    def _declared_lines(self, path: str) -> Sequence[tree.Node]:
        name, _, member = path.partition(".")
        if member and name in self.symbols.blocks:
            return [line for line in self.symbols.blocks[name].attributes if line.head.path == member]
        return [self.symbols.values[path]] if path in self.symbols.values else []

    def param(self, name: str, asked_at: Span) -> Param:
        return self.memo.get((self, "param", name), name, asked_at, lambda: self._param(name))

    def block(self, name: str, asked_at: Span) -> NetworkBlock:
        blocks = self.symbols.blocks
        if name not in blocks:
            raise self.symbols.unknown("block", name, asked_at, [*blocks, "total", "data"])
        return self.memo.get((self, "block", name), name, asked_at, lambda: NetworkBlock(blocks[name], self))

    def variable(self, node: tree.Reference, scope: Scope) -> Variable | Expression | None:
        """The variable, `let` or total that a name stands for. None if it is of another kind."""
        if not self._is_decided(node):
            return None
        if self.decisions is None or not scope.takes_variables:
            message = f"`{node.path}` belongs to the plan, so `{scope.owner}` cannot depend on it"
            hint = "params and attributes hold data; use `let` or `constraint` for a formula with variables"
            raise fault("not-data", message, node.span, hint)
        return self.decisions.get(node)

    def has_variables(self, node: tree.Node, scope: Scope) -> bool:
        match node:
            case tree.Reference():
                found = self.variable(node, scope)
                return found is not None and not (isinstance(found, Expression) and found.is_data)
            case tree.Sum():
                parts = node.terms
            case tree.Binary():
                parts = node.left, node.right
            case tree.Generator():
                parts = (node.body,)
            case tree.Call(function="sum" | "low" | "likely" | "high" | "expected"):
                parts = node.arguments
            case _:
                return False
        return scope.takes_variables and any(self.has_variables(part, scope) for part in parts)

    def _is_decided(self, node: tree.Reference) -> bool:
        if node.member is None:
            return self.symbols.kind_of(node.name) in ("var", "let")
        block = self.symbols.blocks.get(node.name)
        if block is None:
            return node.name == "total"
        return node.member in (*VARIABLES[block.kind], *self.symbols.definition(block.kind).totals)

    def _param(self, name: str) -> Param:
        declared = self.symbols.values[name]
        assert isinstance(declared, tree.Formula)
        head, scope = declared.head, Scope(self, owner=name)
        given = [Given(tree.Assignment(declared.span, head, declared.value), self, 0), *self.changes_to(name)]
        if head.within:
            labels = self.sets.get(head.within.text, head.within.span)
            scope = replace(scope, labels=labels)
            for one in given:
                name_column(
                    one.line.value, name, labels, [binder.name.text for binder in head.binders], scope
                )
        indices = self.sets.indices(head.binders) or implied_indices(declared.value, scope)
        return param_of(name, head.span, indices, given, scope, None)


def _paths_read(formula: tree.Node, block: str) -> set[str]:
    """The dotted names that a formula reads. An attribute also reads its block's `data` and `where`."""
    paths = set()
    for node in tree.walk(formula):
        if isinstance(node, tree.Reference) and node.member is None:
            paths.add(node.name)
        elif isinstance(node, tree.Reference) and node.name == "data":
            paths.add(f"{block}.data")
        elif isinstance(node, tree.Reference):
            paths.update((node.path, f"{node.name}.data", f"{node.name}.where"))
    return paths
