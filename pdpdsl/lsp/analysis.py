"""What is known of one spec at one moment. Nothing is worked out until a feature asks for it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from pdpdsl.base.diagnostics import Log, Position, Span, SpecError
from pdpdsl.compiler.passes import made_crisp
from pdpdsl.compiler.pipeline import lower
from pdpdsl.compiler.source import Changes, SpecSource, read_changes
from pdpdsl.frontend.semantics.blocks import NetworkBlock
from pdpdsl.frontend.semantics.cross_reference import CrossReference, Symbol
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.name_resolution import resolve_names
from pdpdsl.frontend.semantics.symbol_table import SymbolTable, declare
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.syntax import tree
from pdpdsl.ir.indices import Index, Set
from pdpdsl.ir.program import Program
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.lsp.mending import read_mended
from pdpdsl.lsp.workspace import Snapshot, real


@contextmanager
def despite_faults() -> Iterator[None]:
    """The enclosed work is left out if the spec has a fault there. The check reports it."""
    with suppress(SpecError, RecursionError), np.errstate(over="ignore", invalid="ignore"):
        yield


class Analysis:
    def __init__(self, root: Path, files: Snapshot) -> None:
        self.root = root
        self.files = files
        self.mended = read_mended(root, files)
        self.whole = Span(str(root))

    @cached_property
    def source(self) -> SpecSource:
        return self.files.with_tables(self.mended.source)

    @cached_property
    def symbols(self) -> SymbolTable:
        return declare(self.mended.source.statements, Log())

    @cached_property
    def references(self) -> CrossReference:
        return resolve_names(self.symbols)

    @cached_property
    def names(self) -> Environment:
        log = Log()
        layers, settings, _ = read_changes(Changes(), self.source, self.symbols, log)
        return Environment(self.symbols, layers, settings, self.source.frames, log)

    @cached_property
    def lowered(self) -> UncertainProgram | None:
        """As much of the program as the spec's faults leave."""
        with despite_faults():
            return lower(self.names, self.whole)[0]
        return None

    @cached_property
    def program(self) -> Program | None:
        """The crisp one. With futures there is none, since each future has its own numbers."""
        with despite_faults():
            if self.lowered and not self.symbols.futures:
                return made_crisp(self.lowered, self.names.log).program
        return None

    def occurrence(self, path: Path, cursor: Position) -> tuple[Span, Symbol] | None:
        """The name that the cursor is in, or just after."""
        found = (one for one in self.references.in_file(path) if one[0].start <= cursor <= one[0].end)
        return next(found, None)

    def nodes_at(self, path: Path, cursor: Position) -> list[tree.Node]:
        """Those that the cursor is in, outermost first."""
        for statement in self.symbols.statements:
            start, end = tree.extent(statement)
            if start <= cursor <= end and real(statement.span.file) == real(path):
                extents = ((node, tree.extent(node)) for node in tree.walk(statement))
                return [node for node, (first, last) in extents if first <= cursor <= last]
        return []

    def members(self, name: str) -> Set | None:
        with despite_faults():
            return self.names.sets.build(name, self.whole)
        return None

    def block(self, name: str) -> NetworkBlock | None:
        with despite_faults():
            return self.names.block(name, self.whole)
        return None

    def indices_of(self, block: NetworkBlock, variable: str) -> tuple[Index, ...]:
        """A block has routes only where they are needed, but those of lanes are never by item."""
        if made := self.lowered and self.lowered.variables.get(f"{block.name}.{variable}"):
            return made.frame.indices
        return tuple(index for role, index in block.roles.items() if (role, variable) != ("items", "open"))

    def table(self, call: tree.Node) -> TableCall | None:
        if isinstance(call, tree.Call) and call.function == "table":
            with despite_faults():
                return self.names.files.open(call)
        return None

    def data_of(self, block: tree.Block) -> TableCall | None:
        lines = [line for line in block.attributes if line.head.path == "data"]
        return self.table(lines[-1].value) if lines else None
