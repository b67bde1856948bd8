"""One name for one thing."""

import re
from collections import Counter

from tests.folders import TOP


def test_no_two_classes_share_a_name():
    package = TOP / "pdpdsl"
    files = [path for path in package.rglob("*.py") if not path.is_relative_to(package / "solver")]
    names = Counter(
        name for path in files for name in re.findall(r"(?m)^class (\w+)", path.read_text("utf-8"))
    )
    assert "SymbolTable" in names
    assert [name for name, count in names.items() if count > 1] == []
