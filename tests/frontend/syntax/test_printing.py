"""The standard layout. test_fuzz.py shows that any layout keeps its tree and its comments."""

from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.syntax.printing import formatted
from pdpdsl.frontend.syntax.source import Source

UNTIDY = """

# top
items   goods=[box,“a b”];set s=[
1,2,   # two
     3]


lanes a:goods from p to q{   # why

\tcost[s]={1:(2*3),else:0}
  # gone: limit = 1
} # done
stock k:goods at p{cost=1;limit=2;}
#last"""
TIDY = """# top
items goods = [box, "a b"]
set s = [
  1, 2,  # two
  3,
]

lanes a: goods from p to q {  # why
  cost[s] = {1: 2 * 3, else: 0}
  # gone: limit = 1
}  # done
stock k: goods at p { cost = 1; limit = 2 }
#last
"""
AS_YAML = """# top
items:
  goods: [box, a b]
set:
  s: [
    1, 2,  # two
    3,
  ]

lanes:
  a:  # why
    items: goods
    from: p
    to: q
    cost[s]: {1: 2 * 3, else: 0}
    # gone: limit = 1
    # done
stock:
  k: {items: goods, at: p, cost: 1, limit: 2}
#last
"""


def convert(text: str, ending: str, to: str) -> str:
    return formatted(Source(f"model.{ending}", text, Path()), Path(f"model.{to}"))


def test_the_layout_of_pdp() -> None:
    assert convert(UNTIDY, "pdp", "pdp") == TIDY


def test_the_layout_of_yaml() -> None:
    assert convert(TIDY, "pdp", "yaml") == AS_YAML


@pytest.mark.parametrize(
    "name", ["everything.pdp", "../../examples/bikes/model.pdp", "../../examples/bikes/model.yaml"]
)
def test_a_tidy_file_stays_as_it_is(name: str) -> None:
    path = Path(__file__).parent / name
    text = path.read_text(encoding="utf-8")
    assert formatted(Source(name, text, Path()), path) == text


def test_comments_move_with_their_statements() -> None:
    text = "param a = 1\n# on x\nvar x\n# on b\nparam b = 2  # two\n"
    assert convert(text, "pdp", "yaml") == "param:\n  a: 1\n  # on b\n  b: 2  # two\n# on x\nvar:\n  x:\n"


def test_aliases_are_written_out_only_for_pdp() -> None:
    text = "param:\n    a: &a 1\n    b: *a\n"
    assert convert(text, "yaml", "yaml") == text
    assert convert(text, "yaml", "pdp").split() == ["param", "a", "=", "1", "param", "b", "=", "1"]


@pytest.mark.parametrize("text", ["param a = 1\nparam a = 2", "\nset s = [a - b]"])
def test_what_yaml_would_read_otherwise_is_refused(text: str) -> None:
    with pytest.raises(SpecError, match=r"model.pdp:2:1: error\[cannot-format\]"):
        convert(text, "pdp", "yaml")
