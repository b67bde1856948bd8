import pytest

from tests.lsp.editor import Refused
from tests.lsp.test_completion import offered
from tests.lsp.test_hover import hover

FUTURES = """\
language 2
futures = [dry, wet]
param probability[future] = [0.25, 0.75]
items goods = [bale]
echelon farm = [hill]
supply grow: goods at farm { cost = 2; limit[future] = {dry: fuzzy(40, 60, 70), wet: 90} }
supply buy: goods at farm { cost = 5 }
demand feed: goods at farm { quantity = 80 }
commit buy.quantity
uncertainty { alpha = 0.5; risk_weight = 0.5 }
"""


@pytest.mark.parametrize(
    ("old", "new", "among", "never"),
    [
        ("commit buy.quantity", "co‸", ["commit", "futures"], ["buy"]),
        ("buy.quantity", "‸", ["buy", "grow"], ["probability"]),
        ("buy.quantity", "buy.‸", ["quantity", "setup"], ["cost", "total"]),
        ("buy.quantity", "buy.quantity[‸", ["goods", "bale"], ["probability"]),
        ("[dry, wet]", "‸", ["sample", "table"], ["months"]),
        ("wet: 90", "‸", ["dry", "wet"], ["hill"]),
        ("risk_weight = 0.5", "‸", ["risk_weight", "risk_level"], ["driver"]),
    ],
)
def test_completion(editor, chain, old, new, among, never):
    found = set(offered(editor, chain, FUTURES.replace(old, new)))
    assert found >= set(among)
    assert found.isdisjoint(never)


@pytest.mark.parametrize("commit", ["buy.‸", "[buy.setup, buy.‸]", "\n  - buy.‸"])
def test_commit_in_yaml(editor, chain, commit):
    text = f"supply:\n  buy: {{items: goods, at: farm}}\ncommit: {commit}\n"
    assert offered(editor, chain.with_suffix(".yaml"), text) == ["quantity", "setup"]


def test_a_hover_gives_each_futures_number(editor, chain):
    uri = editor.show(chain, FUTURES)
    assert editor.faults(uri) == []
    lines = "dry  low 40, likely 60, high 70, expected 57.5; 50 as a ceiling\nbale, hill, wet  90\n"
    assert lines in hover(editor, uri, "li‸mit")
    assert "dry  0.25\nwet  0.75" in hover(editor, uri, "prob‸ability")


def test_beta_plays_no_part_in_a_sample(editor, chain):
    text = "futures = sample(5)\nparam need = normal(30, 4)\nvar x: >= need\nminimize cost: x\n"
    uri = editor.show(chain, text + "uncertainty { beta = 0.95 }\n")
    assert "mean 30; drawn for each future\n" in hover(editor, uri, ">= ne‸ed")


def test_rename(editor, chain):
    uri = editor.show(chain, FUTURES)
    assert editor.rename(uri, "commit b‸uy", "order") == {"chain.pdp": FUTURES.replace("buy", "order")}
    for place in ("limit[fut‸ure", "prob‸ability"):  # the second is what weighs the futures
        with pytest.raises(Refused):
            editor.rename(uri, place, "other")
