"""The TextMate grammar keeps up with the language. Its patterns are ones that Python reads alike."""

import json
import re

from pdpdsl.base.shipped import shipped_folder
from pdpdsl.frontend.syntax.lexicon import KEYWORDS


def test_each_keyword_is_marked_where_a_statement_begins_and_nowhere_else() -> None:
    grammar = json.loads((shipped_folder("grammar") / "pdp.tmLanguage.json").read_text(encoding="utf-8"))
    statements = [re.compile(rule["match"]) for rule in grammar["patterns"] if "captures" in rule]
    for keyword in KEYWORDS:
        assert any(pattern.match(f"{keyword} x") for pattern in statements), keyword
        assert not any(pattern.search(f"set_of = [a, {keyword} ]") for pattern in statements), keyword
