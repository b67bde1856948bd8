"""Each name of a spec, with its definition and all its uses. `name_resolution` fills this in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from pdpdsl.base.diagnostics import Position, Span
from pdpdsl.base.files import identity_of
from pdpdsl.frontend.syntax import tree


class SymbolKind(StrEnum):
    SET = "set"
    PARAM = "param"
    VAR = "var"
    LET = "let"
    BLOCK = "block"
    ATTRIBUTE = "attribute"  # `ship.cost`
    BLOCK_VARIABLE = "block variable"  # `ship.flow`, and totals such as `ship.total`
    INDEX = "index"
    CONSTRAINT = "constraint"
    OBJECTIVE = "objective"
    SCENARIO = "scenario"


@dataclass(eq=False)
class Symbol:
    """One named thing. Its spans cover the name alone, without quotation marks or brackets."""

    kind: SymbolKind
    name: str  # with the block's name and a dot before it, if it belongs to a block
    declaration: tree.Node  # the statement, attribute line or binder; the block, if there is no `definition`
    definition: Span | None  # None for what a block has without a line that names it, such as `ship.flow`
    uses: list[Span] = field(default_factory=list)

    @property
    def occurrences(self) -> list[Span]:
        return [self.definition, *self.uses] if self.definition else [*self.uses]


@dataclass(frozen=True)
class CrossReference:
    symbols: tuple[Symbol, ...]

    def named(self, name: str) -> list[Symbol]:
        """Several things can share a name: a block and its echelon, or the indices of two statements."""
        return [symbol for symbol in self.symbols if symbol.name == name]

    def in_file(self, path: Path) -> Iterator[tuple[Span, Symbol]]:
        """Every name that is written in one file, however the path to that file is spelt."""
        found = [(span, symbol) for symbol in self.symbols for span in symbol.occurrences]
        identity = identity_of(path)
        files = {file for file in {span.file for span, _ in found} if identity_of(Path(file)) == identity}
        return ((span, symbol) for span, symbol in found if span.file in files)

    def at(self, path: Path, cursor: Position) -> Symbol | None:
        """The symbol whose name the cursor is in, or just after."""
        return next((symbol for span, symbol in self.in_file(path) if span.start <= cursor <= span.end), None)
