"""The output formats of `check`: text, JSON, GitHub annotations and SARIF."""

import json
import os
import re
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pdpdsl.base.diagnostics.diagnostic import Diagnostic
from pdpdsl.base.diagnostics.wording import counted, printable

_IN_WORKBOOK = re.compile(r"(.+\.\w+)\[([^\[\]]+)\]")  # how a span names a sheet
JSON_KEYS = ("severity", "code", "message", "file", "line", "column", "hint")
SARIF_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"


class DiagnosticFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    GITHUB = "github"
    SARIF = "sarif"


def report(found: Sequence[Diagnostic], output_format: DiagnosticFormat, specs: int) -> str:
    match output_format:
        case DiagnosticFormat.TEXT:
            return "\n\n".join([*map(str, found), _summary(found, specs)])
        case DiagnosticFormat.JSON:
            return json.dumps({"diagnostics": [as_json(each) for each in found]}, indent=2)
        case DiagnosticFormat.GITHUB:
            return "\n".join([*map(_annotation, found), _summary(found, specs)])
        case DiagnosticFormat.SARIF:
            return json.dumps(_sarif(found), indent=2)


def as_json(found: Diagnostic) -> dict[str, Any]:
    return {key: getattr(found, key) for key in JSON_KEYS}


def _summary(found: Sequence[Diagnostic], specs: int) -> str:
    severities = [each.severity for each in found]
    counts = [counted(severities.count(kind), kind) for kind in ("error", "warning") if kind in severities]
    return f"Checked {counted(specs, 'spec')}: {' and '.join(counts) or 'nothing is wrong'}."


def file_and_sheet(name: str) -> tuple[str, str | None]:
    """The parts of a span's `file`."""
    found = _IN_WORKBOOK.fullmatch(name)
    return (found[1], found[2]) if found else (name, None)


def sentences(found: Diagnostic) -> str:
    _, sheet = file_and_sheet(found.file)
    message = f"on sheet `{sheet}`, {found.message}" if sheet else found.message
    return "\n".join(map(printable, [message, *([f"hint: {found.hint}"] if found.hint else [])]))


def _from_here(file: str) -> Path:
    """Both GitHub and code scanners find a file by its plain path from the top of the checkout."""
    path = Path(os.path.normpath(file_and_sheet(file)[0]))
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _annotation(found: Diagnostic) -> str:
    """A workflow command. Whatever could end one of its parts is escaped, so users' text stays text."""
    level = "notice" if found.severity == "note" else found.severity
    file = printable(_from_here(found.file).as_posix())
    file = file.replace("%", "%25").replace(":", "%3A").replace(",", "%2C")
    message = sentences(found).replace("%", "%25").replace("\n", "%0A")
    return f"::{level} file={file},line={found.line},col={found.column},title={found.code}::{message}"


def _sarif(found: Sequence[Diagnostic]) -> dict[str, Any]:
    from importlib.metadata import version  # slow to import

    rules = [{"id": code} for code in sorted({each.code for each in found})]
    run = {
        "tool": {"driver": {"name": "pdpdsl", "version": version("pdpdsl"), "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [_sarif_result(each) for each in found],
    }
    return {"$schema": SARIF_SCHEMA, "version": "2.1.0", "runs": [run]}


def _sarif_result(found: Diagnostic) -> dict[str, Any]:
    path = _from_here(found.file)
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    region = {"startLine": found.line, "startColumn": found.column}
    if found.column <= len(found.span.excerpt):
        region["endColumn"] = min(found.column + found.span.length, len(found.span.excerpt) + 1)
    text = sentences(found).replace("{", "{{").replace("}", "}}")  # single braces mark placeholders
    if "](" in text:  # SARIF would show [this](that) as a link
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {
        "ruleId": found.code,
        "level": found.severity,
        "message": {"text": text},
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}],
    }
