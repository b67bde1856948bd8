"""Sound YAML gives the tree of the .pdp text that says the same."""

from collections import Counter
from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import Log
from pdpdsl.frontend.syntax.printing import formatted
from pdpdsl.frontend.syntax.reader import read_statements
from pdpdsl.frontend.syntax.source import Source
from tests.folders import TESTS
from tests.frontend.syntax.reading import read_spec

BIKES = TESTS / "examples" / "bikes"


def read(text: str, ending: str) -> tuple:
    log = Log()
    statements = read_statements(Source(f"model.{ending}", text, Path()), log)
    log.stop_if_failed()
    return statements


def test_both_spellings_of_bikes_are_one_tree() -> None:
    assert Counter(read_spec(BIKES / "model.yaml")) == Counter(read_spec(BIKES / "model.pdp"))


SAME = {
    "no typing": ("set: {a: [007, NO, 1e3, null, 12:30]}", 'set a = [007, NO, 1e3, null, "12:30"]'),
    "labels as they stand": (
        "set: {a: [New York, 2024-01, Acme (Ulm, DE)]}",
        'set a = ["New York", "2024-01", "Acme (Ulm, DE)"]',
    ),
    "keys as they stand": ("param:\n  a: {A & B: 1, else: 0}", 'param a = {"A & B": 1, else: 0}'),
    "ranges": ("periods: [1..3, '4..5']", 'periods = [1..3, "4..5"]'),
    "commas in a list": ("param: {a: [normal(1, 2), 3]}", "param a = [normal(1, 2), 3]"),
    "commas in a mapping": ("param: {a: f(1, g(2, 3), 4), b: 5}", "param a = f(1, g(2, 3), 4); param b = 5"),
    "comments in a folded formula": ("let:\n  a: >\n    x  # one\n    + y  # two\n", "let a = x + y"),
    "a formula over two lines": ("let:\n  a: x\n    + y\n", "let a = x + y"),
    "a variable with no type": ("var:\n  x:\n  y: null\n  z: '>= 1'", "var x; var y; var z: >= 1"),
    "sites": ("sites: {a: {at: depot}, b: {echelon: depot}}", "sites a: depot; sites b: depot"),
    "a block named like an attribute": ("stock: {cost: {at: s, items: i}}", "stock cost: i at s"),
    "aliases": (
        "make:\n  day: &day {items: i, at: s, cost: 1}\n  night: {cost: 2, <<: *day}",
        "make day: i at s { cost = 1 }; make night: i at s { cost = 2 }",
    ),
    "pasted marks": ("set:\n  a: [“A, B”, Hotel “Adler”]", 'set a = ["A, B", "Hotel “Adler”"]'),
    "pasted spaces and signs": ("param:\n\u00a0\u00a0a:\t−1\t# c", "param a = -1"),
    "JSON": ('{"set": {"a": ["\\ud83d\\ude9a"]}, "param": {"b": "2"}}', 'set a = ["🚚"]; param b = 2'),
    "nothing": ("---\n# empty\n", ""),
}


@pytest.mark.parametrize(("yaml", "pdp"), SAME.values(), ids=SAME)
def test_same_tree(yaml: str, pdp: str) -> None:
    assert read(yaml, "yaml") == read(pdp, "pdp")


@pytest.mark.parametrize(
    ("scalar", "place"), [("1 + km", (2, 10)), ("'1 + km'", (2, 11)), (">\n    1 +\n    km", (4, 5))]
)
def test_spans_reach_inside_scalars(scalar: str, place: tuple[int, int]) -> None:
    span = read(f"let:\n  a: {scalar}\n", "yaml")[0].value.terms[1].span
    assert (span.line, span.column, span.length) == (*place, 2)


@pytest.mark.parametrize(
    ("items", "lines"), [("- 1\n      - 2", [4]), ("- 1 -\n      2", []), ("- >\n      1\n      - 2", [])]
)
def test_an_item_that_is_indented_too_far_is_warned_of(items: str, lines: list[int]) -> None:
    log = Log()
    read_statements(Source("model.yaml", f"param:\n  a[s]:\n    {items}\n", Path()), log)
    assert ([found.line for found in log.diagnostics], log.failed) == (lines, False)


@pytest.mark.parametrize(
    ("declared", "items", "pdp"),
    [
        (
            "set: {a: [x]}",
            "[New York, St-Malo, 2027-01, s1..s3]",
            '["New York", "St-Malo", "2027-01", s1..s3]',
        ),
        ("set: {a: [x]}", """['"New York"', x]""", '["New York", x]'),
        ("include: sets.pdp", "[St-Malo]", '["St-Malo"]'),
        ("param:\n  a[s]: 1", "[b-1, 1/3]", "[b - 1, 1 / 3]"),
        ("include: sets.pdp\nparam:\n  a[s]: 1", "[b-1]", "[b - 1]"),
    ],
)
def test_a_list_in_a_scenario_holds_labels_if_it_changes_a_set(write, declared, items, pdp) -> None:
    write('include "deeper/sets.yaml"', "sets.pdp")
    write("echelon: {a: [x]}", "deeper/sets.yaml")
    path = write(f"scenario:\n  new:\n    a: {items}\n{declared}\n", "model.yaml")
    source = Source(str(path), path.read_text(), path.parent)
    for text in (source.text, formatted(source, path)):
        path.write_text(text)
        assert read_spec(path)[0] == read(f"scenario new {{ a = {pdp} }}", "pdp")[0]
