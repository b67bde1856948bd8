"""Places and distances, params of labels, subsets by a condition, and the number of the language."""

import math
import random

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app
from pdpdsl.frontend.semantics import combinations
from pdpdsl.ir.indices import frame

SHOPS = "shop,region,area,lat,lon\na,north,800,0,179\nb,south,650,0,-179\nc,north,500,90,0\n"
HEAD = """
set region = [north, south]
echelon shop = table("shops.csv")
param area[shop] = table("shops.csv")
param region_of[shop] in region = table("shops.csv")
"""
DEGREE = 6371.0088 * math.pi / 180


def test_distances_follow_the_haversine_formula(shown):
    draw = random.Random(1)
    places = [(draw.uniform(-90, 90), draw.uniform(-180, 180)) for _ in range(6)]
    rows = "site,Latitude,Longitude\n" + "".join(f"s{n},{a},{b}\n" for n, (a, b) in enumerate(places))
    found = shown('echelon site = table("t.csv")\nlet shown[a in site, b in site] = distance(a, b)', t=rows)
    for one, row in zip(places, found, strict=True):
        for other, km in zip(places, row, strict=True):
            p, x, q, y = map(math.radians, (*one, *other))
            half = math.sin((q - p) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin((y - x) / 2) ** 2
            assert km == pytest.approx(2 * 6371.0088 * math.asin(math.sqrt(half)), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ('let shown[s in shop] = distance(s, "a")', [0, 2 * DEGREE, 90 * DEGREE]),
        ("param hub in shop = c\nlet shown[s in shop] = distance(hub, s) / 90", [DEGREE, DEGREE, 0]),
        (
            "echelon near in shop = [s in shop if distance(s, a) < 300]\nlet shown[s in near] = area[s]",
            [800, 650],
        ),
        ("echelon other = shop - [a]\nlet shown[s in other] = distance(s, a)", [2 * DEGREE, 90 * DEGREE]),
        ("param fee[region] = [5, 8]\nlet shown[s in shop] = fee[region_of[s]]", [5, 8, 5]),
        ("let shown[r in region] = sum(area[s] for s in shop if region_of[s] == r)", [1300, 650]),
        (
            "let shown[s in shop] = sum(area[o] for o in shop if region_of[o] == region_of[s])",
            [1300, 650, 1300],
        ),
        ('let shown[s in shop] = region_of[s] != "north"', [0, 1, 0]),
        ("set n = [7, 3]\nparam k[shop] in n = [3, 3, 7]\nlet shown[s in shop] = position(k[s])", [2, 2, 1]),
        (
            "echelon some in shop = [a, b]\nparam k[some] in region = {a: south, else: north}\n"
            "let shown[r in region] = sum(area[s] for s in shop if s in some and k[s] == r)",
            [650, 800],
        ),
    ],
)
def test_formulas(shown, text, wanted):
    assert shown(HEAD + text, shops=SHOPS) == pytest.approx(wanted)


def test_a_scenario_moves_a_shop(shown):
    text = HEAD + "let shown[r in region] = sum(area[s] for s in shop if region_of[s] == r)"
    assert shown(text, shops=SHOPS, overrides=["region_of[c]=south"]) == [800, 1150]


def test_a_sum_by_label_forms_only_the_terms_that_it_keeps(solved, monkeypatch):
    sizes = []
    for module in (frame, combinations):
        monkeypatch.setattr(module, "check_size", lambda size, *_: sizes.append(size))
    text = """
        set region = table("t.csv"); set shop = table("t.csv")
        param region_of[shop] in region = table("t.csv")
        var x[shop]
        constraint room[r in region]:
          sum(x[s] for s in shop if region_of[s] == r) <= sum(2 for s in shop if r == region_of[s])
        maximize all: sum(position(s) * x[s] for s in shop)
    """
    rows = "shop,region\n" + "".join(f"s{n},r{n % 20}\n" for n in range(60))
    assert solved(text, t=rows).objective.value == 6 * sum(range(41, 61))
    assert max(sizes) == 60


@pytest.mark.parametrize(
    ("text", "rows", "code", "line"),
    [
        ("let v[s in shop] = distance(s, a)", SHOPS + "d,north,1,,\n", "empty-cell", 5),
        ("let v[s in shop] = distance(s, a)", SHOPS + "d,north,1,91,0\n", "wrong-cell", 5),
        ("echelon far = [z]\nlet v = distance(z, a)", SHOPS, "missing-entry", 6),
        ("let v[r in region] = distance(r, a)", SHOPS, "wrong-set", 5),
        ("let v[s in shop] = 2 * region_of[s]", SHOPS, "wrong-value", 5),
        ("let v[s in shop] = position(region_of[s])", SHOPS + "d,east,1,0,0\n", "unknown-label", 5),
        ("let v[s in shop] = area[region_of[s]]", SHOPS, "wrong-set", 5),
    ],
)
def test_faults(write, text, rows, code, line):
    write(rows, "shops.csv")
    found = pdpdsl.check(write(f"{HEAD}{text}\nvar x\nminimize c: x"))
    assert [(one.code, one.line) for one in found if one.severity == "error"] == [(code, line)]


def test_both_spellings(write):
    write(SHOPS + "d,south,1,,\n", "shops.csv")  # nothing needs its place
    text = """echelon large in shop = [s in shop if area[s] > 600]
var x
maximize km: sum(distance(s, a) for s in large if region_of[s] == "south") - x
"""
    path = write(HEAD + text)
    CliRunner().invoke(app, ["fmt", str(path), "--to", "yaml"])
    as_yaml = path.with_suffix(".yaml")
    bare = as_yaml.read_text().replace("'[s in shop if area[s] > 600]'", "[s in shop if area > 600]")
    assert "area > 600" in bare
    for spec in (path, as_yaml, write(bare, "bare.yaml")):
        assert pdpdsl.load(spec).solve(driver="exact").objective.value == pytest.approx(2 * DEGREE)


@pytest.mark.parametrize(("outer", "inner", "cost"), [(1, 2, 50), (2, 1, 30)])
def test_the_language_holds_for_its_own_file(write, outer, inner, cost):
    write("cost,multiple\n1,50\n", "t.csv")
    write(f'language {inner}\nsupply buy: part at plant {{ data = table("t.csv") }}', "buy.pdp")
    text = (
        'include "buy.pdp"\nitems part = [a]; echelon plant = [p]\nperiods = [1]\nstock keep: part at plant\n'
    )
    path = write(f"language {outer}\n{text}demand need: part at plant {{ quantity = 30 }}")
    assert pdpdsl.load(path).solve(driver="exact").objective.value == cost
    assert ["`language 2`" in found.hint for found in pdpdsl.check(path)] == [True] * (inner == 1)
