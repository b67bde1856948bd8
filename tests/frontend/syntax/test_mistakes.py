"""The messages for mistaken text, pinned in mistakes/. PDPDSL_UPDATE=1 writes them anew.

A case is a text, a line of dashes, and what it gets. Lines of equals signs part the cases.
"""

import os
from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import Log
from pdpdsl.frontend.syntax.reader import read_statements
from pdpdsl.frontend.syntax.source import Source

BETWEEN, BEFORE_MESSAGES = "=" * 20 + "\n", "-" * 20 + "\n"


@pytest.mark.parametrize("ending", ["pdp", "yaml"])
def test_messages(ending: str) -> None:
    path = Path(__file__).parent / "mistakes" / f"{ending}.txt"
    pinned = path.read_text(encoding="utf-8")
    cases = []
    for case in pinned.split(BETWEEN):
        text, log = case.partition(BEFORE_MESSAGES)[0], Log()
        read_statements(Source(f"model.{ending}", text, Path()), log)
        assert log.failed, text
        cases.append(text + BEFORE_MESSAGES + "".join(f"{found}\n" for found in log.diagnostics))
    if os.environ.get("PDPDSL_UPDATE"):
        path.write_text(BETWEEN.join(cases), encoding="utf-8")
    else:
        assert cases == pinned.split(BETWEEN)
