from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import Log
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.printing.formatter import formatted
from pdpdsl.frontend.syntax.reader import read_statements
from pdpdsl.frontend.syntax.source import Source

EVERYTHING = (Path(__file__).parent / "everything.pdp").read_text(encoding="utf-8")


def statements(text, ending):
    return read_statements(Source(f"model.{ending}", text, Path()), Log())


@pytest.mark.parametrize(
    ("ending", "text", "value", "whole"),
    [
        ("pdp", "param é = 1 + 2  # so\n", ((1, 11), (1, 16)), ((1, 1), (1, 16))),
        ("pdp", "param a = 1 +\n   22\n\n", ((1, 11), (2, 6)), ((1, 1), (2, 6))),
        ("pdp", "param a = [1,\n 2\n]", ((1, 11), (3, 2)), ((1, 1), (3, 2))),
        ("yaml", "param:\n  é: 1 + 2  # so\n", ((2, 6), (2, 11)), ((2, 3), (2, 11))),
        ("yaml", "param:\n  a: 1 +\n    22\n", ((2, 6), (3, 7)), ((2, 3), (3, 7))),
        ("yaml", "param:\n  a: >\n    1 +\n    22\n\n", ((3, 5), (4, 7)), ((2, 3), (4, 7))),
        ("yaml", "param:\n  a:\n    - 1\n    - |\n      22\n\n# so\n", ((3, 5), (5, 9)), ((2, 3), (5, 9))),
    ],
)
def test_a_value_and_its_statement_end_after_their_last_character(ending, text, value, whole):
    (statement,) = statements(text, ending)
    assert (statement.value.span.start, statement.value.span.end) == value
    assert tree.extent(statement) == whole


def test_the_keyword_of_a_long_periods_statement_ends_on_its_own_line():
    (statement,) = statements("periods = [1,\n2]", "pdp")
    assert (statement.name.span.end, statement.span.end) == ((1, 8), (2, 3))


@pytest.mark.parametrize("ending", ["pdp", "yaml"])
def test_the_text_between_the_ends_of_a_call_is_that_call(ending):
    text = formatted(Source("model.pdp", EVERYTHING, Path()), Path(f"model.{ending}"))
    lines = text.split("\n")
    calls = [node for node in tree.walk(*statements(text, ending)) if isinstance(node, tree.Call)]
    assert len(calls) > 5
    for call in calls:
        start, end = call.span.start, call.span.end
        cut = "\n".join([*lines[start.line - 1 : end.line - 1], lines[end.line - 1][: end.column - 1]])
        assert parse(Source("cut", cut[start.column - 1 :], Path()).whole(), "value") == call
