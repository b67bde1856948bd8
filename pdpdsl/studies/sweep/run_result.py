"""The result of one run of a sweep: a plan, or the reason why there is none."""

from dataclasses import dataclass
from pathlib import Path

from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.base.diagnostics.formats import as_json
from pdpdsl.output.results.document import FORMAT, Document

RUN_FAILED = "run-failed"


@dataclass(frozen=True)
class RunResult:
    document: Document
    diagnostics: tuple[Diagnostic, ...]  # with their source lines, which the document lacks

    @property
    def may_go_better(self) -> bool:
        return any(found.code == RUN_FAILED for found in self.diagnostics)

    def failing(self, faults: tuple[Diagnostic, ...], document: Document) -> "RunResult":
        """With this document in the place of its own, and these faults added."""
        listed = [*document["diagnostics"], *map(as_json, faults)]
        return RunResult(document | {"diagnostics": listed}, (*self.diagnostics, *faults))


def refused(diagnostics: tuple[Diagnostic, ...]) -> RunResult:
    document: Document = {
        "format": FORMAT,
        "status": "error",
        "objective": dict.fromkeys(("name", "sense", "value", "bound", "gap")),
        "outcome": None,
        "goals": [],
        "diagnostics": [as_json(found) for found in diagnostics],
        "variables": {},
    }
    return RunResult(document, diagnostics)


def broke_down(spec: Path, cause: str) -> RunResult:
    """The result of a run that crashed for a reason other than the spec."""
    return refused((Diagnostic(RUN_FAILED, f"the run broke down: {cause}", Span(str(spec))),))


def cause_of(document: Document) -> str | None:
    return next((found["message"] for found in document["diagnostics"] if found["severity"] == "error"), None)
