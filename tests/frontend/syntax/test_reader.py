"""Includes, reading past faults, and the limits."""

from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import Log, SpecError
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing import expression_text
from pdpdsl.frontend.syntax.reader import read_leniently
from tests.frontend.syntax.reading import read_spec


def write(folder: Path, files: dict[str, str]) -> Path:
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / next(iter(files))


def outcome(path: Path) -> tuple[list[tuple[str, int]], list[str | None], list[str]]:
    """The faults, the names of the broken statements, and those of the params that were read."""
    log = Log()
    statements = read_leniently(path, log)
    return (
        [(found.code, found.line) for found in log.diagnostics],
        [each.name for each in statements if isinstance(each, tree.Broken)],
        [each.head.name.text for each in statements if isinstance(each, tree.Formula)],
    )


def test_includes_start_from_the_file_that_names_them_and_are_read_once(tmp_path: Path) -> None:
    files = {
        "a.pdp": 'include "sub/b.yaml"\ninclude "sub/c.pdp"\nparam a = 1',
        "sub/b.yaml": 'include: c.pdp\nparam: {b: table("x")}',
        "sub/c.pdp": 'model "Not the title"\nparam c = 3',
    }
    c, b, a = read_spec(write(tmp_path, files))
    assert [each.head.name.text for each in (c, b, a)] == ["c", "b", "a"]
    assert b.value.folder == tmp_path / "sub"


def test_a_cycle_of_includes(tmp_path: Path) -> None:
    files = {"a.pdp": 'include "b.pdp"', "b.pdp": 'param b = 1\ninclude "a.pdp"'}
    assert outcome(write(tmp_path, files)) == ([("cycle", 2)], [], ["b"])


def test_a_missing_include_might_have_declared_anything(tmp_path: Path) -> None:
    files = {"a.pdp": 'param a = 1\ninclude "b.pdp"'}
    assert outcome(write(tmp_path, files)) == ([("missing-file", 2)], [None], ["a"])


def test_a_later_language_is_refused(tmp_path: Path) -> None:
    with pytest.raises(SpecError, match=r"a.pdp:1:1: error\[language\]"):
        read_spec(write(tmp_path, {"a.pdp": "language 3"}))


def test_every_independent_fault_of_a_pdp_file(tmp_path: Path) -> None:
    text = """periods = [1, 2
param a = 1
supply buy: goods at plant {
  cost = 1,250
  limit = 3 +
    4
  capacity: 5
}
parm b = 2
stock keep: goods at plant {
  cost = 1
param c = 3
"""
    faults = [("syntax", line) for line in (1, 4, 7, 9, 10)]
    assert outcome(write(tmp_path, {"a.pdp": text})) == (faults, ["period", "buy", "b", "keep"], ["a", "c"])


def test_every_independent_fault_of_a_yaml_file(tmp_path: Path) -> None:
    text = """periods: [1, 2
param:
  a: 1
  b: &b x: y
  c: 3
  d: *b
supply:
  buy:
    items: goods
    at: plant
    cost: 1,250
    limit: 3 +
"""
    faults = [("syntax", line) for line in (1, 4, 11, 12)]
    assert outcome(write(tmp_path, {"a.yaml": text})) == (faults, ["period", "b", "d", "buy"], ["a", "c"])


@pytest.mark.parametrize(
    ("name", "text", "broken"),
    [
        ("a.pdp", "param a = 1 2; param b = 3", ["a", None]),
        ("a.pdp", "param a-b = 1", [None]),
        ("a.yaml", "param:\n   a: 1\n  b: 2", ["a", None]),
        ("a.yaml", "stock:\n  a:\n    items: i\nat s\n    cost: 1", ["a", None]),
    ],
)
def test_a_broken_statement_may_hide_any_name(tmp_path: Path, name: str, text: str, broken: list) -> None:
    assert outcome(write(tmp_path, {name: text}))[1] == broken


def aliases(levels: int, width: int) -> str:
    lines = [f"  a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * width)}]\n" for n in range(levels)]
    return "param:\n  a0: &a0 1\n" + "".join(lines)


TOO_LARGE = {
    "brackets.pdp": ("\nparam a = " + "(" * 5000, 2),
    "signs.pdp": ("\nparam a = " + "-" * 3000 + "1", 2),
    "products.pdp": ("\nparam a = 1" + " * 2" * 3000, 2),
    "powers.pdp": ("\nparam a = 1" + " ^ 2" * 3000, 2),
    "denials.pdp": ("\nparam a = " + "not " * 3000 + "b", 2),
    "long.pdp": ("\n#" + "x" * 2_000_000, 2),
    "brackets.yaml": ("param:\n  a: " + "[" * 5000, 2),
    "products.yaml": ("param:\n  a: 1" + " * 2" * 3000, 2),
    "wide-aliases.yaml": (aliases(12, 9), 8),
    "deep-aliases.yaml": (aliases(2000, 1), 41),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_limits(tmp_path: Path, name: str) -> None:
    text, line = TOO_LARGE[name]
    assert outcome(write(tmp_path, {name: text}))[0] == [("too-large", line)]


def test_the_limit_on_includes(tmp_path: Path) -> None:
    files = {f"{n}.pdp": f'\ninclude "{n + 1}.pdp"' for n in range(60)}
    assert outcome(write(tmp_path, files))[0] == [("too-large", 2)]


@pytest.mark.parametrize(("name", "line"), [("a.pdp", "x y: z\n"), ("a.yaml", "key{}: 1\n")])
def test_a_file_of_nonsense_gets_fifty_messages(tmp_path: Path, name: str, line: str) -> None:
    assert len(outcome(write(tmp_path, {name: "".join(map(line.format, range(500)))}))[0]) == 50


@pytest.mark.parametrize("formula", ["1" + " + 2" * 5000, "1" + " * 2" * 100])
def test_what_is_within_the_limits_can_be_walked_by_recursion(tmp_path: Path, formula: str) -> None:
    (param,) = read_spec(write(tmp_path, {"a.pdp": f"param a = {formula}"}))
    assert expression_text(param.value) == formula
