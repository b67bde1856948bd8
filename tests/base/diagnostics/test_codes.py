"""Every code that the source can report is in the manual, and has a message pinned in a snapshot."""

import ast
import re

from tests.folders import TOP

REPORTERS = {"fault", "Diagnostic", "error", "warn", "warning"}
# These reach their reporter through a variable.
INDIRECT = {"missing-setting", "error-cell", "uncomputed-formula", "run-failed"}


def codes_in_source():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in (TOP / "pdpdsl").rglob("*.py"))
    return INDIRECT | {
        call.args[0].value
        for tree in trees
        for call in ast.walk(tree)
        if isinstance(call, ast.Call)
        and getattr(call.func, "id", getattr(call.func, "attr", None)) in REPORTERS
        and len(call.args) > 1
        and isinstance(call.args[0], ast.Constant)
    }


def test_the_manual_lists_each_code():
    page = (TOP / "docs" / "reference" / "diagnostics.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `([a-z-]+)`", page, re.MULTILINE)) == codes_in_source()


def test_each_code_has_a_snapshot():
    pinned = "".join(path.read_text(encoding="utf-8") for path in (TOP / "tests").rglob("*.txt"))
    assert codes_in_source() - set(re.findall(r": (?:error|warning|note)\[([a-z-]+)\]: ", pinned)) == set()
