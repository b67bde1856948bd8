import json
import random
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from pdpdsl.cli import app

QUICK = ["--driver", "exact", "--gap", "0", "--workers", "1"]


def solve(*arguments):
    return CliRunner().invoke(app, ["solve", *map(str, arguments)], catch_exceptions=False)


def test_json_is_alone_on_standard_output_and_saved_as_printed(models, tmp_path):
    command = [sys.executable, "-m", "pdpdsl", "solve", models / "transport/model.pdp", "--json", *QUICK]
    ran = subprocess.run([*command, "-o", tmp_path / "new/plan.json"], capture_output=True, check=True)
    result = json.loads(ran.stdout)
    assert result == json.loads((tmp_path / "new/plan.json").read_text())
    assert (result["format"], result["status"], result["goals"]) == (1, "optimal", [])
    assert result["objective"] == {
        "name": "cost",
        "sense": "minimize",
        "value": 1750,
        "bound": pytest.approx(1750),
        "gap": pytest.approx(0),
    }
    assert result["outcome"] == {"low": 1750, "likely": 1750, "high": 1750, "expected": 1750}
    assert result["variables"]["ship.flow"] == [
        {"goods": "pallet", "plant": plant, "shop": shop, "value": value}
        for plant, shop, value in [
            ("Leeds", "York", 35),
            ("Leeds", "Bath", 35),
            ("Dover", "York", 5),
            ("Dover", "Kent", 30),
        ]
    ]
    assert [block["cost"] for block in result["blocks"]] == [1085, 665, 0]


def test_summary(models):
    lines = solve(models / "transport/model.pdp", *QUICK).stdout.splitlines()
    assert lines[0].startswith("Transport: optimal (exact, ")
    assert lines[1:3] == [
        "cost 1,750   bound 1,750   gap 0.000%",
        "cost low / likely / high: 1,750 / 1,750 / 1,750",
    ]
    assert "lanes ship       665  105 sent, from 2 of 2 sites" in lines
    assert "ship.open  4 of 5  Leeds/York, Leeds/Bath, Dover/York, Dover/Kent" in lines


def test_flags_win_over_the_spec_and_are_recorded(write):
    spec = write("""
        var x
        constraint enough: x >= fuzzy(1, 2, 4) + normal(0, 1)
        minimize cost: x
        uncertainty { alpha = 0; beta = 0.9 }
        solver { driver = ga; seed = 5; time_limit = 9 }
        scenario level { uncertainty.beta = 0.5; uncertainty.alpha = 1 }
    """)
    result = json.loads(
        solve(spec, "--json", "--scenario", "level", "--alpha", "0.5", "--driver", "exact").stdout
    )
    assert result["objective"]["value"] == pytest.approx(3)
    assert (result["solver"]["driver"], result["solver"]["seed"]) == ("exact", 5)
    assert result["solved_with"]["scenario"] == "level"
    assert result["solved_with"]["solver"]["time_limit"] == 9
    (conversion,) = result["conversions"]
    assert (conversion["name"], conversion["line"], conversion["kind"]) == ("enough", 2, "requirement")
    assert conversion["rule"].startswith(
        "high end of the cut at alpha 0.5, then not exceeded with probability 0.5"
    )
    assert conversion["rows"] == [{"value": pytest.approx(3)}]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--alpha", "2"], "`alpha` is a number from 0 to 1"),
        (["--beta", "nan"], "`beta` is a number above 0"),
        (["--time-limit", "0"], "above 0"),
        (["--gap", "-1"], "from 0 up"),
        (["--workers", "0"], "from 1 to"),
        (["--driver", "best"], "best"),
        (["--scenario", "bom"], "did you mean `boom`?"),
        (["--set", "orders.quantty=1"], "did you mean `quantity`?"),
        (["--set", "orders.quantity"], "expected `=`"),
        (["-o", "plan.pdf"], "plan.pdf"),
    ],
)
def test_a_wrong_command_line(models, flags, words):
    ran = solve(models / "depots/model.pdp", *flags)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert words in ran.stderr


@pytest.mark.parametrize(
    ("folder", "status", "words"),
    [
        ("too-little-supply", "infeasible", ["out.limit", "orders.quantity"]),
        ("only-integers-conflict", "infeasible", ["single_source"]),
        ("two-rules-clash", "infeasible", ["few", "many"]),
        ("endless-profit", "unbounded", ["orders.sold"]),
    ],
)
def test_a_model_without_a_best_plan(examples, folder, status, words):
    ran = solve(examples / "faults" / folder / "model.pdp", "--json")
    result = json.loads(ran.stdout)
    assert (ran.exit_code, result["status"], result["variables"]) == (3, status, {})
    assert all(word in ran.stderr for word in words)
    assert "harmless" not in ran.stderr


def test_a_faulty_spec(examples, tmp_path):
    ran = solve(examples / "faults/three-slips/model.pdp", "--json")
    assert ran.exit_code == 1
    assert [found["line"] for found in json.loads(ran.stdout)["diagnostics"]] == [4, 5, 6]
    assert solve(tmp_path / "absent.pdp").exit_code == 1


def test_no_plan_within_the_limit(write):
    """A market-split problem, which takes a solver hours to meet or to rule out."""
    chance = random.Random(1)
    weights = [[chance.randrange(100) for _ in range(60)] for _ in range(6)]
    spec = write(f"""
        set item = 1..60
        set scale = 1..6
        param weight[scale, item] = {weights}
        var pick[item]: binary
        constraint half[s in scale]:
          sum(weight[s, i] * pick[i] for i in item) == floor(sum(weight[s, i] for i in item) / 2)
        minimize cost: pick[1]
    """)
    ran = solve(spec, "--time-limit", "0.2", "--json", *QUICK)
    assert (ran.exit_code, json.loads(ran.stdout)["status"]) == (4, "no_plan")


@pytest.mark.parametrize("sources", [11, 12, 13])
def test_the_totals_are_shown_however_many_blocks_there_are(write, sources):
    supplies = [f"supply s{cost}: goods at shop {{ cost = {cost}; limit = 1 }}" for cost in range(sources)]
    sets = ["items goods = [box]", "echelon shop = [york]"]
    spec = write("\n".join([*sets, *supplies, "demand sales: goods at shop { quantity = 3; price = 10 }"]))
    lines = [line.split() for line in solve(spec, *QUICK).stdout.splitlines()]
    assert ["all", "blocks", "3"] in lines  # 0 + 1 + 2
    assert ["revenue", "30"] in lines
