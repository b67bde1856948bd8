"""Reading a result or a sweep that was saved as JSON."""

import json
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pdpdsl.base.diagnostics import Span, SpecError, fault
from pdpdsl.base.files import decode, read_bytes, span_at
from pdpdsl.output.results import saved_schema
from pdpdsl.output.results.document import FORMAT, Document

RESULT_BYTES = 1_000_000_000
HOW_TO_SAVE = "`pdpdsl solve SPEC -o result.json` saves a result"


def read_result(path: Path) -> Document:
    saved = read_saved(path)
    if is_sweep(saved):
        raise _refusal(path, "this is a sweep of several runs, and one result is needed")
    return saved


def read_saved(path: Path) -> Document:
    """A result, or a sweep of them."""
    saved = _parsed(path)
    if not isinstance(saved, dict) or not ("format" in saved or is_sweep(saved)):
        raise _refusal(path, "this JSON is not a result of pdpdsl")
    if "before" in saved and "after" in saved:
        raise _refusal(path, "this is a comparison of two results, and one result is needed")
    if not is_sweep(saved):
        _check(saved_schema.SavedResult, saved, path)
        return saved
    _check(saved_schema.SavedSweep, saved, path)
    for number, run in enumerate(saved["runs"]):
        _check(
            saved_schema.FailedRun if run["status"] == "error" else saved_schema.SavedResult,
            run,
            path,
            "runs",
            number,
        )
    return saved


def is_sweep(saved: Document) -> bool:
    return "runs" in saved


def _parsed(path: Path) -> Any:
    if path.is_dir():
        raise _refusal(path, "this is a folder, and the result is needed as JSON")
    raw = read_bytes(path, Span(str(path)), RESULT_BYTES)
    if raw.startswith(b"PK"):
        raise _refusal(path, "this is a workbook, and the result is needed as JSON")
    if raw[:20].lower().startswith(b"<!doctype html"):
        raise _refusal(path, "this is a page, and the result is needed as JSON")
    text, _ = decode(raw, str(path), None, HOW_TO_SAVE)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        message = f"this is not JSON, or is cut short: {error.msg.lower().removesuffix(' at')}"
        raise fault("bad-result", message, span_at(str(path), text, error.pos), HOW_TO_SAVE) from None
    except (RecursionError, ValueError):  # nested without end, or a number of thousands of digits
        raise _refusal(path, "this JSON is not a result of pdpdsl") from None


def _check(part: type[saved_schema.SavedPart], saved: Document, path: Path, *within: str | int) -> None:
    version = saved.get("format")
    if isinstance(version, int) and version > FORMAT:
        message = f"this result is in format {version}, and this version of pdpdsl reads format {FORMAT}"
        raise fault("newer-result", message, Span(str(path)), "upgrade pdpdsl, or solve the spec again")
    try:
        part.model_validate(saved)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, (*within, *first["loc"])))
        if first["type"] == "missing":
            cause = f"it has no `{place}`"
        elif first["type"] == "value_error":
            cause = str(first["ctx"]["error"])
        else:
            cause = f"`{place}` has a wrong kind of value"
        raise _refusal(path, f"this result is damaged: {cause}") from None


def _refusal(path: Path, message: str) -> SpecError:
    return fault("bad-result", message, Span(str(path)), HOW_TO_SAVE)
