"""What is wrong with a spec, and where."""

from pdpdsl.base.diagnostics.diagnostic import Diagnostic, Log, Position, Span, SpecError, fault
from pdpdsl.base.diagnostics.wording import counted, joined, listed, number_text, respelling, suggestion

__all__ = [
    "Diagnostic",
    "Log",
    "Position",
    "Span",
    "SpecError",
    "counted",
    "fault",
    "joined",
    "listed",
    "number_text",
    "respelling",
    "suggestion",
]
