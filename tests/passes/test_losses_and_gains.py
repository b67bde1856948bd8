"""Big Ms where goods are lost, yielded or rounded up. The reference has one plain, ample M everywhere."""

import random
from dataclasses import replace

import numpy as np
import pytest

import pdpdsl
from pdpdsl.compiler import pipeline
from pdpdsl.compiler.source import Changes, read_source
from pdpdsl.passes import big_m, cutoff

AMPLE = 20_000
HEAD = """language 2
items raw = [log]; items goods = [plank]; items residue = [chips]
echelon plant = [mill]; echelon shop = [york]
"""


def written(folder, text):
    (path := folder / "model.pdp").write_text(text, encoding="utf-8")
    return path


def optimum(path):
    result = pdpdsl.load(path).solve(driver="exact", gap=0, workers=1)
    return result.objective.value if result.status == "optimal" else result.status


def sizes(path):
    return sorted(pipeline.compile_source(read_source(path), Changes()).switches.sizes)


@pytest.fixture
def flows_only(monkeypatch):
    monkeypatch.setattr(cutoff, "bounded_by_cutoff", lambda *_: pytest.fail("a plan's cost was needed"))


@pytest.mark.parametrize(
    ("blocks", "most", "value"),
    [
        # 40 are sold in period 2, so 50 are held, and 100 set out.
        (
            """periods = 1..2
            supply buy: goods at plant { where = period == "1"; cost = 1; setup_cost = 7 }
            lanes ship: goods from plant to shop { loss = 0.5 }
            stock keep: goods at shop { loss = 0.2 }
            demand sales: goods at shop { quantity[period] = [0, 40] }""",
            100,
            107,
        ),
        # 30 chips take 150 planks.
        (
            """make saw: goods at plant { yields[goods, residue] = 0.2; cost = 1; setup_cost = 7 }
            stock yard: goods at plant
            stock heap: residue at plant
            demand sales: residue at plant { quantity = 30 }""",
            150,
            157,
        ),
        # 40 take 48, and the bound is a whole multiple above the demand.
        (
            """supply buy: goods at plant { multiple = 12; cost = 1; setup_cost = 7 }
            stock yard: goods at plant
            demand sales: goods at plant { quantity = 40 }""",
            52,
            55,
        ),
        # The hours are counted, which forces nothing.
        (
            """set line = [saw]
            resource hours: line at plant { capacity = 10; extra_cost = 1 }
            make saw: goods at plant { takes[goods, line] = 2; setup_cost = 7 }
            stock yard: goods at plant
            demand sales: goods at plant { quantity = 40 }""",
            40,
            77,
        ),
    ],
)
def test_a_big_m_by_hand(tmp_path, flows_only, blocks, most, value):
    path = written(tmp_path, HEAD + blocks)
    assert sizes(path) == pytest.approx([most])
    assert optimum(path) == pytest.approx(value)


def test_two_multiples_in_a_chain_come_out_even(tmp_path):
    blocks = """supply buy: raw at plant { multiple = 7; cost = 1; setup_cost = 1 }
    make saw: goods at plant { uses[goods, raw] = 1; multiple = 5; setup_cost = 1 }
    stock yard: goods at plant
    demand sales: goods at plant { quantity = 1 }"""
    assert optimum(written(tmp_path, HEAD + blocks)) == pytest.approx(35 + 2)


def test_a_circle_that_loses_goods_can_carry_more_than_there_is(tmp_path):
    """The 10 can only be got rid of on the way: x = 10 + 0.81 x leave the mill."""
    blocks = """stock yard: goods at plant { initial = 10; limit = 0 }
    lanes out: goods from plant to shop { loss = 0.1; cost = 1; fixed_cost = 2 }
    lanes back: goods from shop to plant { loss = 0.1 }"""
    assert optimum(written(tmp_path, HEAD + blocks)) == pytest.approx(10 / 0.19 + 2)


def drawn(seed):
    pick = random.Random(seed)

    def maybe(name, *values, chance=0.35):
        return f"{name} = {pick.choice(values)}; " if pick.random() < chance else ""

    def batch():
        costs = f"cost = {pick.randint(1, 5)}; setup_cost = {pick.randint(1, 60)}; "
        return costs + maybe("multiple", 3, 7, 20, chance=0.2) + maybe("min_batch", 9, 45, chance=0.15)

    def stock():
        kept = maybe("loss", 0.1, 0.5) + maybe("shelf_life", 0, 1) + maybe("waste_cost", 0, 9, chance=0.6)
        return f"cost = {pick.choice([0, 1, 30])}; {kept}" + maybe("initial", 5, 60, chance=0.15)

    names = "abcde"
    lines = ["language 2; periods = 1..3; echelon plant = [p]; echelon shop = [s]"]
    for place, name in enumerate(names):
        lines.append(f"items {name} = [{name}1]")
        if place < 2 or pick.random() < 0.3:
            lines.append(f"supply buy_{name}: {name} at plant {{ {batch()} }}")
        if place >= 2:
            recipe = "".join(
                maybe(f"uses[{name}, {other}]", 0.25, 1, 3, chance=0.4) for other in names[:place]
            ) + "".join(
                maybe(f"yields[{name}, {other}]", 0.1, 2, chance=0.12) for other in names if other != name
            )
            lines.append(f"make make_{name}: {name} at plant {{ {batch()}{recipe} }}")
        if pick.random() < 0.85:
            lines.append(f"stock keep_{name}: {name} at plant {{ {stock()} }}")
        if pick.random() < 0.5 or name == "e":
            lane = maybe("loss", 0.2, 0.6) + maybe("fixed_cost", 15) + maybe("min_load", 25, chance=0.1)
            asked = [pick.choice([0, 4, 30]) for _ in range(3)]
            lines += [
                f"lanes ship_{name}: {name} from plant to shop {{ {lane} }}",
                f"stock shelf_{name}: {name} at shop {{ {stock()} }}",
                f"demand sell_{name}: {name} at shop {{ quantity[period] = {asked}; shortage = lost; "
                f"penalty = {pick.choice([20, 400])} }}",
            ]
    return "\n".join(lines)


def with_ample_ms(sparse, switches, *_):
    found = big_m.derive(sparse, switches, None, np.zeros(0, bool), np.zeros(0, bool))
    return replace(found, sizes=np.minimum(found.capacities, AMPLE))


@pytest.mark.parametrize("seed", range(3))
def test_no_big_m_cuts_off_the_best_plan(tmp_path, monkeypatch, seed):
    path = written(tmp_path, drawn(seed))
    found = optimum(path)
    monkeypatch.setattr(pipeline, "sized_switches", with_ample_ms)
    assert found == pytest.approx(optimum(path), rel=1e-6)
