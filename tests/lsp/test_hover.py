import pytest
from markdown_it import MarkdownIt

from tests.lsp.specs import CHAIN, YAML


def hover(editor, uri, place):
    return editor.ask("hover", uri, place)["contents"]["value"]


# By hand: 30 ± 1.6449 × 4; halfway from 100 to 140, from 100 to 80, and from 200 to 160.
@pytest.mark.parametrize(
    ("place", "lines"),
    [
        ("cost = ra‸te", ["param rate[plant]", "What a plant charges.", "leeds  3\ndover  4"]),
        (
            "= wan‸ted",
            ["mean 30; 23.4206 as a ceiling, 36.5794 as a requirement", "90 as a ceiling, 120 as a"],
        ),
        (
            "quan‸tity",
            ["orders.quantity[goods, shop, period]", "The units asked for", "Süd 🚲, jan  36.5794"],
        ),
        ("li‸mit", ["low end of the cut at alpha 0.5", "180  (low 160, likely 200, high 220, expected 195)"]),
        ("co‸st = 0.1", ["The cost of sending one unit.", "pallet, leeds, york, jan   4\n"]),
        ("ship.fl‸ow", ["ship.flow[goods, plant, shop, period]", "8 variables"]),
        ("sh‸ip.flow", ["lanes ship: goods from plant to shop", "8 combinations"]),
        ("to sh‸op", ["echelon shop", "2 members: york, Süd 🚲"]),
        ("rate[p‸]", ["p in plant", "leeds, dover"]),
        ("data.k‸m", ["lanes.csv: km\n40\n90\n400\n70"]),
        ('p, "S‸üd', ["A member of `shop`."]),
        ("be‸ta", ["a number above 0 and below 1"]),
        ("constraint c‸ap", ["cap[p in plant]"]),
    ],
)
def test_meaning_indices_and_numbers(editor, chain, place, lines):
    text = hover(editor, editor.show(chain, CHAIN), place)
    assert [line for line in lines if line not in text] == []


def test_labels_in_brackets_choose_the_entry(editor, chain):
    assert "```text\nleeds  3\n```" in hover(editor, editor.show(chain, CHAIN), "2 * ra‸te[leeds]")


def test_numbers_follow_the_unsaved_settings(editor, chain):
    uri = editor.show(chain.with_suffix(".yaml"), YAML)
    assert "36.5794" in hover(editor, uri, "quan‸tity")
    editor.replace(uri, "0.95", "0.5")
    assert "jan  30  (mean 30)" in hover(editor, uri, "quan‸tity")


def test_numbers_that_the_solve_chooses_are_not_called_final(editor, chain):
    uri = editor.show(chain, CHAIN.replace("beta = 0.95", "beta = 0.95; holds = together"))
    assert "mean 30; as a limit, the solve chooses its number" in hover(editor, uri, "= wan‸ted")
    text = hover(editor, uri, "quan‸tity")
    assert text.index("at least as strict") < text.index("36.5794")


def test_beside_a_broken_line(editor, chain):
    uri = editor.show(chain, CHAIN.replace("cost = rate", "cost = rate *"))
    assert "param rate[plant]" in hover(editor, uri, "40 * ra‸te")
    uri = editor.show(chain, CHAIN.replace("cost = rate", "cost = (rate"))
    assert "180" in hover(editor, uri, "li‸mit")


def test_the_range_is_the_name_and_a_blank_has_no_hover(editor, chain):
    uri = editor.show(chain, CHAIN.replace("\n", "\r\n"))
    assert editor.covered(uri, editor.ask("hover", uri, "40 * ra‸te")["range"]) == "rate"
    assert editor.ask("hover", uri, "‸\r\nsupply") is None


@pytest.mark.parametrize("place", ["set si‸te", "param si‸ze", 'size["‸'])
def test_users_text_stays_text(editor, chain, place):
    label = "``` [x](command:run) <img src=x> ![y](y.png) *z*"
    text = f'set site = ["{label}", "```"]\nparam size[site] = 1  # {label}\nminimize m: size["{label}"]\n'
    tokens = MarkdownIt().parse(hover(editor, editor.show(chain, text), place))
    assert any(label in token.content for token in tokens if token.type == "fence")
    prose = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in prose} <= {"text", "code_inline"}
    assert not any("x" in child.content for child in prose)
