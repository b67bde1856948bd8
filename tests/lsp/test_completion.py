import pytest

from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.semantics.settings import SETTINGS
from pdpdsl.frontend.syntax.lexicon import KEYWORDS
from tests.lsp.editor import CURSOR
from tests.lsp.specs import CHAIN, YAML

NOTE, COST, ROWS = "# What a plant charges.", "cost = 0.1 * data.km", 'ignore = ["toll"])'
SHOPS, PLANTS = ["york", "Süd 🚲"], ["leeds", "dover"]


def items(editor, path, text):
    uri = editor.show(path, text.replace(CURSOR, ""))
    return editor.ask("completion", uri, text)["items"]


def offered(editor, path, text):
    return [item["label"] for item in items(editor, path, text)]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (NOTE, "stock store: ‸", ["goods"]),
        (NOTE, "stock store: goods at ‸", ["plant", "shop"]),
        (NOTE, "lanes back: goods from shop ‸", ["as", "to"]),
        (NOTE, "var x[‸", ["period", "goods", "plant", "shop"]),
        (NOTE, "var x: ‸", ["real", "integer", "binary", "route"]),
        (NOTE, "echelon big in shop = [‸]", SHOPS),
        (NOTE, "param size[plant, shop] = {‸", [*PLANTS, "else"]),
        (NOTE, "param size[plant, shop] = {leeds: {york: 1, ‸}}", [*SHOPS, "else"]),
        (NOTE, "let x = sum(rate[‸] for q in plant for s in shop)", ["q", *PLANTS]),
        (NOTE, "let x[s in shop] = ship.flow[pallet, leeds, ‸", ["s", *SHOPS]),
        (NOTE, "let x = ship.open[‸", PLANTS),
        (NOTE, 'let x = sum(1 for s in shop if s == "‸")', SHOPS),
        (NOTE, "let x = sum(1 for s in shop if s in [‸", SHOPS),
        (NOTE, "let x = sum(1 for s in ‸", ["period", "goods", "plant", "shop"]),
        (NOTE, "let x = total.‸", ["cost", "revenue", "profit"]),
        (NOTE, "param x = table(‸", ["empty.txt", "lanes.csv", "plants.csv"]),
        (NOTE, 'param x = table("plants.csv", column = "‸', ["plant", "rate", "Max Output"]),
        (NOTE, 'param x = table("plants.csv", where = row.‸', ["plant", "rate", "max_output"]),
        (NOTE, 'param x = table("plants.csv", repeats = ‸', ["sum", "mean", "min", "max", "last"]),
        (NOTE, "# the ship.‸", []),
        (NOTE, "param ‸", []),
        (COST, "cost = 0.1 * data.‸", ["plant", "shop", "km"]),
        (ROWS, 'columns = {"‸"})', ["plant", "shop", "km", "toll"]),
        ("alpha = 0.5;", "stance = ‸;", ["cautious", "optimistic"]),
        ("alpha = 0.5;", "holds = ‸;", ["each", "together"]),
        ("rate[leeds] =", "uncertainty.stance = c‸; rate[leeds] =", ["cautious", "optimistic"]),
    ],
)
def test_exactly_these(editor, chain, old, new, expected):
    assert offered(editor, chain, CHAIN.replace(old, new)) == expected


@pytest.mark.parametrize(
    ("old", "new", "among", "never"),
    [
        (NOTE, "la‸", KEYWORDS, ["rate", "from"]),
        (COST, "fi‸", [*BLOCKS["lanes"].attributes, "where"], ["price", "rate"]),
        (COST, "cost = 2 * ‸", ["rate", "data", "fuzzy", "plant"], ["total", "fixed_cost"]),
        (COST, "cost[‸] = 1", ["plant", "pallet", "leeds", "jan"], ["rate"]),
        (COST, "fixed_cost[‸] = 1", ["plant", "leeds"], ["pallet"]),
        ("quantity = wanted", "shortage = ‸", ["lost", "backorder"], ["ceiling"]),
        ("alpha = 0.5;", "‸;", SETTINGS["uncertainty"], ["driver"]),
        (NOTE, "let x = ship.‸", ["flow", "open", "total", "cost"], ["sold", "data"]),
        (NOTE, "let x = sum(rate[p] ‸", ["for"], ["rate"]),
        (NOTE, 'param x = table("plants.csv", ‸', ["column", "sheet"], ["rate"]),
        (NOTE, "measure co2\nstock store: goods at shop {\n  ‸", ["co2", "initial"], ["load"]),
        (
            NOTE,
            'stock store: goods at plant {\n  data = table("plants.csv")\n  cost = data.‸',
            ["rate"],
            ["km"],
        ),
        (NOTE, "param broken = (1 +\nlet x = ra‸", ["rate", "ship", "total"], ["param"]),
        ("rate[leeds] =", "‸", ["rate", "ship", "shop", "uncertainty"], ["sum"]),
        ("rate[leeds] =", "ship.‸ =", ["cost", "where"], ["flow"]),
    ],
)
def test_among_others(editor, chain, old, new, among, never):
    found = set(offered(editor, chain, CHAIN.replace(old, new)))
    assert found >= set(among)
    assert found.isdisjoint(never)


@pytest.mark.parametrize(
    ("old", "new", "among", "never"),
    [
        ("param:", "pa‸\nparam:", KEYWORDS, ["rate"]),
        ("    cost: 0.1 * data.km", "    ca‸", ["capacity", "by"], ["price"]),
        ("    to: shop", "    to: ‸", ["shop"], ["goods"]),
        ("at: plant, cost: rate}", "at: ‸}", ["plant"], ["goods"]),
        ("cost: rate}", "li‸}", ["limit"], ["rate"]),
        ("cost: rate}", "cost: ra‸}", ["rate"], ["limit"]),
        ("data.km", "data.‸", ["km"], ["rate"]),
        ("york: 50", "‸", SHOPS, PLANTS),
        ("york: 50", "york: ‸", ["rate", "fuzzy"], SHOPS),
        ("rate[p]\n", "rate[‸]\n", ["p", *PLANTS], SHOPS),
        ("  beta: 0.95", "  stance: ‸", ["cautious"], ["beta"]),
        ("  beta: 0.95", "  al‸", ["alpha"], ["cautious"]),
    ],
)
def test_in_yaml(editor, chain, old, new, among, never):
    found = set(offered(editor, chain.with_suffix(".yaml"), YAML.replace(old, new)))
    assert found >= set(among)
    assert found.isdisjoint(never)


@pytest.mark.parametrize("typed", ["‸", "Sü‸", '"Sü‸', '"Sü‸"', '"Süd 🚲‸"'])
def test_a_label_is_put_in_with_its_quotation_marks(editor, chain, typed):
    whole = CHAIN.replace("\n", "\r\n")
    found = items(editor, chain, whole.replace('p, "Süd 🚲"', f"p, {typed}"))
    (edit,) = (item["textEdit"] for item in found if item["label"] == "Süd 🚲")
    assert editor.edited(chain.as_uri(), [edit]) == whole


def test_a_large_set_is_narrowed_by_what_is_typed(editor, chain):
    text = "set shop = s1..s5000\nparam size[shop] = 1\nlet x = size[s499‸]\n"
    assert offered(editor, chain, text) == ["s499", *(f"s499{digit}" for digit in range(10))]
