"""What sound .pdp text means."""

from pathlib import Path

import pytest

from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import KEYWORDS
from pdpdsl.frontend.syntax.parser import lark_parser, parse
from pdpdsl.frontend.syntax.printing import expression_text
from pdpdsl.frontend.syntax.reader import read_assignment
from pdpdsl.frontend.syntax.source import Source


def value(text: str) -> tree.Node:
    return read_assignment(f"x = {text}", "test", Path()).value


def spec(text: str) -> tuple:
    return parse(Source("model.pdp", text, Path()).whole(), "spec")


def test_the_grammar_has_no_conflicts() -> None:
    lark_parser(strict=True)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("a + b * c", "a + (b * c)"),
        ("a / b * c", "(a / b) * c"),
        ("a ^ b ^ c", "a ^ (b ^ c)"),
        ("-a ^ 2", "-(a ^ 2)"),
        ("2 ^ -a * b", "(2 ^ (-a)) * b"),
        ("a or b and not c == d", "a or (b and (not (c == d)))"),
        ("a + 1 <= b - 1", "(a + 1) <= (b - 1)"),
        ("a not  in b", "a not in b"),
        ("f(a, b,)", "f(a, b)"),
    ],
)
def test_precedence(text: str, meant: str) -> None:
    assert value(text) == value(meant)


@pytest.mark.parametrize(
    "text",
    [
        *["a - (b - c)", "a / (b * c)", "(a ^ b) ^ c", "(-a) ^ 2", "-(a * b)", "a - -b", "(a < b) == c"],
        *["not (-a > 1)", '"say \\"hi\\" \\\\"', 'data."road km"[t - 1]', '{1..3: [a, "b c"], else: 0}'],
        "sum(x[i] for i in plant if i != 3)",
    ],
)
def test_an_expression_prints_as_it_was_typed(text: str) -> None:
    assert expression_text(value(text)) == text


def test_a_sum_is_flat_and_keeps_its_signs() -> None:
    total = value("a - b + c")
    assert (total.signs, [term.name for term in total.terms]) == ((1, -1, 1), ["a", "b", "c"])


def test_labels_stay_as_typed() -> None:
    labels = map(tree.label_text, value('[007, NO, 1e3, 2024Q1, "a b", "C:\\data", Böhm, 東京]').items)
    assert list(labels) == ["007", "NO", "1e3", "2024Q1", "a b", "C:\\data", "Böhm", "東京"]


def test_ranges_stand_inside_lists() -> None:
    first, middle, last = value("[1..3, x, s1 .. s40]").items
    assert (first.first.text, first.last.text, middle.name, last.last.text) == ("1", "3", "x", "s40")


@pytest.mark.parametrize(
    "word", [*KEYWORDS, "at", "from", "to", "by", "as", "in", "for", "and", "not", "with"]
)
def test_no_keyword_is_reserved(word: str) -> None:
    members, scenario = spec(
        f"set {word} = [{word}, a, {word}]\n"
        f"scenario s {{\n  a = {{{word}: data.{word}}}\n  {word}.x[{word}] = y[{word}]; {word} = 1\n}}"
    )
    assert [tree.label_text(item) for item in members.value.items] == [word, "a", word]
    assert [each.head.name.text for each in scenario.assignments] == ["a", word, word]


@pytest.mark.parametrize(
    "text",
    [
        "constraint c:\n  a +  # why\n\n  f(b,\n    {k:\n 1,\n }) <=\n 3\nvar x",
        "constraint c: a + f(b, {k: 1})\n  <= 3; var x;",
        "\n\tconstraint\u00a0c:\ta + f(b, {k: 1}) <= 3\u200b\n\nvar x # end",
    ],
)
def test_layout_does_not_matter(text: str) -> None:
    assert spec(text) == spec("constraint c: a + f(b, {k: 1}) <= 3\nvar x")


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("[“a b”, „c“, «d»]", '["a b", "c", "d"]'),
        ("[“a # b”, c]", '["a # b", c]'),
        ("−3 × 2 – 1", "-3 * 2 - 1"),
        ('"New\u00a0York"', '"New York"'),
    ],
)
def test_pasted_characters_read_as_plain_ones(pasted: str, plain: str) -> None:
    assert value(pasted) == value(plain)


def test_text_in_plain_quotation_marks_is_left_alone() -> None:
    assert value('"Hotel “Adler” – 2×3"').text == "Hotel “Adler” – 2×3"


def test_spans_point_at_the_users_text() -> None:
    (formula,) = spec("\nparam a =\n  1 + “é” * km[p]")
    span = formula.value.terms[1].right.span
    assert (span.line, span.column, span.length, span.excerpt) == (3, 13, 5, "  1 + “é” * km[p]")
