"""Spans, diagnostics, the exception that carries them, and the log that collects them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pdpdsl.base.cancellation import checkpoint
from pdpdsl.base.diagnostics.wording import excerpt_with_caret, printable


class Position(NamedTuple):
    """A line and a column, both counted from 1. Columns count Unicode characters."""

    line: int
    column: int


@dataclass(frozen=True, slots=True)
class Span:
    """A range of text in a file, from `start` to just before `end`."""

    file: str
    line: int = 1  # 0 in a model that was written in linopy
    column: int = 1
    length: int = 1
    excerpt: str = field(default="", compare=False, repr=False)  # the whole of its first line
    later_end: tuple[int, int] | None = field(default=None, compare=False, repr=False)  # if on a later line

    @property
    def start(self) -> Position:
        return Position(self.line, self.column)

    @property
    def end(self) -> Position:
        return Position(*(self.later_end or (self.line, self.column + self.length)))

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning, or a note on the error before it. It prints as the command line shows it."""

    code: str
    message: str
    span: Span
    hint: str | None = None
    severity: Literal["error", "warning", "note"] = "error"

    @property
    def file(self) -> str:
        return self.span.file

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def column(self) -> int:
        return self.span.column

    def __str__(self) -> str:
        lines = [f"{self.span}: {self.severity}[{self.code}]: {self.message}"]
        if self.span.excerpt.strip():
            lines += excerpt_with_caret(self.span.excerpt, self.column, self.span.length)
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(map(printable, lines))


class SpecError(Exception):
    """A spec or its data has errors. `diagnostics` lists them, with the warnings found on the way.

    Inside the compiler, one without diagnostics stops work that depends on a fault already reported.
    """

    def __init__(self, diagnostics: Iterable[Diagnostic] = ()) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def fault(code: str, message: str, span: Span, hint: str | None = None) -> SpecError:
    return SpecError([Diagnostic(code, message, span, hint)])


class Log:
    """Gathers the faults of independent parts, so that one run reports them all."""

    def __init__(self) -> None:
        self._found: dict[tuple[Span, str], Diagnostic] = {}
        self.failed = False

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self._found.values(), key=lambda found: (found.file, found.line, found.column)))

    def record(self, error: SpecError) -> None:
        self.failed = True
        self.extend(error.diagnostics)

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        for found in diagnostics:
            self.failed |= found.severity == "error"
            self._found.setdefault((found.span, found.code), found)

    def error(self, code: str, message: str, span: Span, hint: str | None = None) -> None:
        self.record(fault(code, message, span, hint))

    def warn(self, code: str, message: str, span: Span, hint: str | None = None) -> None:
        self.extend([Diagnostic(code, message, span, hint, "warning")])

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Record a fault in the enclosed work, and go on after it."""
        checkpoint()
        try:
            yield
        except SpecError as error:
            self.record(error)

    def stop_if_failed(self) -> None:
        if self.failed:
            raise SpecError(self.diagnostics)
