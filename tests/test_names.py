"""One name for one thing."""

import re
from collections import Counter

from tests.folders import TOP


def test_no_two_classes_share_a_name():
    files = (TOP / "pdpdsl").rglob("*.py")
    names = Counter(
        name for path in files for name in re.findall(r"(?m)^class (\w+)", path.read_text("utf-8"))
    )
    assert "SymbolTable" in names
    assert [name for name, count in names.items() if count > 1] == []
