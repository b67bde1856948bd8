import shutil
from pathlib import Path

import numpy as np
import pytest

from pdpdsl.base.diagnostics import Log, Position
from pdpdsl.base.overlay import Overlay
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.frontend.semantics.name_resolution import resolve_names
from pdpdsl.frontend.semantics.symbol_table import declare
from pdpdsl.frontend.syntax.printing.formatter import formatted
from pdpdsl.frontend.syntax.source import Source

# Most names here mean two or three things.
CHAIN = """\
periods = 1..3
items product = [bike, lag]
echelon plant = [north, south]
echelon shop = [a, b, c]
echelon large in shop = shop - [c]
param lag = 1
param lost = 2
param t = 4
param weight[p in product] = {bike: lost, lag: lag}
param größe[plant] = 10 * position(plant) + weight[lag]
param double = 2 * weight + weight[p]
supply plant: product at plant { cost = double; capacity = 9 * größe }
lanes ship: product from plant as origin to shop {
  cost = größe[origin] + (t) + size(large)
  cost[bike, o in origin, large] = größe[o] + plant.cost[bike, o, period]
  where = origin != first(plant) or shop in large
}
demand sell: product at shop { quantity = 3; shortage = lost; penalty = 99 * lost }
var spare[s in shop if s not in large]: integer <= lost
let sent[t in period] = sum(ship . flow[p, i, s, t - lag]
  for p in product for i in plant for s in shop if t > first(period))
constraint sent[t in period]: sent[t] <= 40 + sum(spare[s] for s in shop if exists(spare[s]))
minimize cost: total.cost + ship.total + sum(spare[s] for s in shop)
scenario lag {
  periods = 1..4
  large = large - [b]
  weight = weight[p] + lag
  weight[lag] = 7
  ship.cost[origin] = ship.cost + größe[origin]
  uncertainty.alpha = 0.5
}
"""
PATH = Path("chain.pdp")


def resolved(texts):
    source = read_source(next(iter(texts)), overlay=Overlay(texts))
    return resolve_names(declare(source.statements, Log()))


def places(found, name):
    """For each symbol of this name: its kind, the line of its definition, and the lines of its uses."""
    return sorted(
        (one.kind, one.definition and one.definition.line, [use.line for use in one.uses])
        for one in found.named(name)
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("lag", [("param", 6, [9, 20, 27]), ("scenario", 24, [])]),
        ("lost", [("param", 7, [9, 18, 19])]),
        ("t", [("index", 20, [20, 21]), ("index", 22, [22]), ("param", 8, [14])]),
        ("p", [("index", 9, [11, 27]), ("index", 21, [20])]),
        ("plant", [("block", 12, [15]), ("set", 3, [10, 10, 12, 13, 16, 21])]),
        ("period", [("set", 1, [15, 20, 21, 22, 25])]),
        ("large", [("set", 5, [14, 15, 16, 19, 26, 26])]),
        ("origin", [("index", 13, [14, 15, 16, 29, 29])]),
        ("sent", [("constraint", 22, []), ("let", 20, [22])]),
        ("spare", [("var", 19, [22, 22, 23])]),
        ("cost", [("objective", 23, [])]),
        ("ship", [("block", 13, [20, 23, 29, 29])]),
        ("ship.cost", [("attribute", 14, [15, 29, 29])]),
        ("plant.cost", [("attribute", 12, [15])]),
        ("ship.flow", [("block variable", None, [20])]),
        ("ship.total", [("block variable", None, [23])]),
        ("bike", []),
    ],
)
def test_a_name_has_its_definition_and_its_uses(name, expected):
    assert places(resolved({PATH: CHAIN}), name) == expected


def spelt(text, path, ending):
    return formatted(Source(str(path), text, path.parent), path.with_suffix(ending))


def renamed(text, symbol):
    lines = text.split("\n")
    for span in sorted(symbol.occurrences, key=lambda span: span.start, reverse=True):
        line = lines[span.line - 1]
        assert line[span.column - 1 : span.end.column - 1] == symbol.name
        lines[span.line - 1] = line[: span.column - 1] + "fresh_name" + line[span.end.column - 1 :]
    return "\n".join(lines)


def numbers(path, text, scenario):
    source = read_source(path, overlay=Overlay({path: text}))
    compiled = compile_source(source, Changes(source.scenarios[0] if scenario else None))
    sparse = compiled.sparse
    return np.concatenate([sparse.values, sparse.lower, sparse.upper, compiled.objectives[0].cost]).tolist()


def renamable(path, text):
    symbols = resolved({path: text}).symbols
    return [one for one in symbols if "." not in one.name and one.name != "period"]


@pytest.mark.parametrize("ending", [".pdp", ".yaml"])
def test_renaming_all_occurrences_of_a_symbol_keeps_the_model(ending):
    """A use that is missed, or a label that is taken for one, would not compile or would change a number."""
    path, text = PATH.with_suffix(ending), spelt(CHAIN, PATH, ending)
    symbols, before = renamable(path, text), numbers(path, text, True)
    assert len(symbols) == 29
    for symbol in symbols:
        assert numbers(path, renamed(text, symbol), True) == before, symbol


@pytest.mark.parametrize("name", ["blending", "delivery-time", "workshop"])
def test_renaming_keeps_a_shipped_model(models, tmp_path, name):
    path = shutil.copytree(models / name, tmp_path / name) / "model.pdp"
    text = path.read_text(encoding="utf-8")
    symbols, before = renamable(path, text), numbers(path, text, False)
    assert len(symbols) > 5
    for symbol in symbols:
        assert numbers(path, renamed(text, symbol), False) == before, symbol


def test_a_table_names_sets_and_params_only_in_some_options():
    text = """\
set shop = table("s.csv", column = shop)
param rate = 1
param cost = table("c.csv", across = "shop", column = rate, default = rate, columns = {Outlet: shop})
stock keep: goods at shop { data = table("k.csv"); cost = data.rate }
"""
    found = resolved({PATH: text})
    assert [use.start for use in found.named("shop")[0].uses] == [(3, 39), (3, 96), (4, 22)]
    assert [use.start for use in found.named("rate")[0].uses] == [(3, 71)]
    assert places(found, "keep.data") == [("attribute", 4, [4])]


def test_yaml_anchors_quotes_and_blocks_do_not_shift_a_name():
    text = """\
param:
  "tax": 1
  a: &tax tax * 2
  b: *tax
  c: "1 +\\ttax"
  d: >
    1 +
    tax
  e: {x: tax, tax: 2}
"""
    (tax,) = resolved({Path("m.yaml"): text}).named("tax")
    assert [(span.start, span.length) for span in tax.occurrences] == [
        (start, 3) for start in [(2, 4), (3, 11), (5, 12), (8, 5), (9, 10)]
    ]


def test_names_resolve_across_files_and_past_a_broken_line(tmp_path):
    main, base = tmp_path / "main.pdp", tmp_path / "base.yaml"
    found = resolved(
        {
            main: 'include "base.yaml"\nparam a = 1 + )\nparam b = rate + nothing\n',
            base: "param:\n  rate: 2\n",
        }
    )
    (rate,) = found.named("rate")
    assert [str(span) for span in rate.occurrences] == [f"{base}:2:3", f"{main}:3:11"]
    other_spelling = tmp_path / "x" / ".." / "main.pdp"
    under = [found.at(other_spelling, Position(3, column)) for column in (10, 11, 15, 16, 18)]
    assert under == [None, rate, rate, None, None]


def test_params_in_a_circle_and_a_repeated_name_still_resolve():
    found = resolved({PATH: "param a = b\nparam b = a\nparam a = 3\n"})
    assert places(found, "a") == [("param", 1, [2, 3])]


@pytest.mark.parametrize("ending", [".pdp", ".yaml"])
def test_a_slip_on_any_line_costs_only_the_names_of_its_statement(ending):
    path, lines = PATH.with_suffix(ending), spelt(CHAIN, PATH, ending).splitlines()
    for place, line in enumerate(lines):
        found = resolved({path: "\n".join([*lines[:place], line + " + )", *lines[place + 1 :]])})
        lost = [name for name in ("product", "weight", "ship", "sell", "spare") if not found.named(name)]
        assert len(lost) <= 1, line
