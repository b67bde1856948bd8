import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pdpdsl

QUICK = {"driver": "exact", "gap": 0, "workers": 1}


@pytest.fixture(scope="module")
def result(models):
    return pdpdsl.load(models / "transport/model.pdp").solve(**QUICK)


def test_the_public_names():
    assert dir(pdpdsl) == [
        "Diagnostic",
        "Model",
        "Result",
        "Spec",
        "SpecError",
        "Study",
        "Sweep",
        "check",
        "compare",
        "from_linopy",
        "load",
        "load_result",
        "simulate",
        "sweep",
    ]
    assert all(getattr(pdpdsl, name).__doc__ for name in dir(pdpdsl))


def test_arrays_and_tables(result):
    flow = result["ship.flow"]
    assert flow.dims == ("goods", "plant", "shop")
    assert flow.sel(goods="pallet").values.tolist() == [[35, 35, 0], [5, 0, 30]]
    assert float(result["total.cost"]) == 1750
    assert result.table("output.quantity").to_dict("list") == {
        "goods": ["pallet", "pallet"],
        "plant": ["Leeds", "Dover"],
        "value": [70, 35],
    }
    assert list(result.table("orders.unmet").columns) == ["goods", "shop", "value"]
    with pytest.raises(KeyError, match=r"did you mean `ship\.flow`"):
        result["ship.flows"]


def test_a_data_frame_stands_in_for_a_file(write):
    spec = write("""
        items goods = [box]
        echelon shop = table("data/orders.csv")
        supply out: goods at shop { cost = 2 }
        demand orders: goods at shop { data = table("data/orders.csv") }
    """)
    frame = pd.DataFrame({"shop": [7, 8], "quantity": [1.5, 2]})
    loaded = pdpdsl.load(spec, tables={"data/orders.csv": frame})
    frame["quantity"] = 0.0
    assert loaded.solve(overrides={"out.cost": 4}, **QUICK).objective.value == 14
    with pytest.raises(pdpdsl.SpecError, match=r"did you mean `data/orders\.csv`"):
        pdpdsl.load(spec, tables={"data/order.csv": frame})
    with pytest.raises(pdpdsl.SpecError, match="is empty"):
        pdpdsl.load(spec, tables={"data/orders.csv": frame.assign(quantity=[1, None])})


def test_levels_may_come_after_loading(write):
    spec = pdpdsl.load(write("var x: real >= fuzzy(1, 2, 4)\nminimize cost: x"))
    assert spec.solve(alpha=0.5, **QUICK).objective.value == 3
    with pytest.raises(pdpdsl.SpecError, match="needs `alpha`"):
        spec.compile()
    with pytest.raises(ValueError, match="from 0 to 1"):
        spec.compile(alpha=3)


def test_model(models):
    spec = pdpdsl.load(models / "depots/model.pdp")
    assert spec.scenarios == ("boom", "cheap_rent")
    assert spec.compile().routes == ("trunk.open", "local.open", "depots.open")


def test_a_notebook_shows_labels_as_text(write):
    spec = pdpdsl.load(
        write('model "<b>"\nset s = ["<img src=x>"]\nvar x[s]: real >= 1\nminimize cost: x[first(s)]')
    )
    for shown in (spec, spec.compile(), spec.solve(**QUICK)):
        page = shown._repr_html_()
        assert "&lt;b&gt;" in page
        assert "<img" not in page


def test_check_needs_no_heavy_library(models):
    program = "import sys, pdpdsl, pdpdsl.cli; assert pdpdsl.check(sys.argv[1]) == (); print(*sys.modules)"
    command = [sys.executable, "-c", program, models / "bikes/model.pdp"]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "pdpdsl.passes.big_m" in loaded
    assert not loaded & {"linopy", "pandas", "scipy", "xarray", "highspy", "numba"}


def test_a_dict_of_data_frames_stands_in_for_a_workbook(write):
    spec = write("""
        items goods = [box]
        echelon shop = [a]
        supply out: goods at shop { cost = table("book.xlsx", sheet = "Costs") }
        demand orders: goods at shop { quantity = table("book.xlsx", sheet = "Orders") }
    """)
    costs, orders = (pd.DataFrame({"shop": ["a"], "amount": [amount]}) for amount in (2, 5))
    loaded = pdpdsl.load(spec, tables={"book.xlsx": {"costs": costs, "Orders": orders}})
    assert loaded.solve(**QUICK).objective.value == 10
    with pytest.raises(pdpdsl.SpecError, match="one DataFrame cannot stand for the sheets"):
        pdpdsl.load(spec, tables={"book.xlsx": costs})
    with pytest.raises(pdpdsl.SpecError, match="has no sheet `Orders`"):
        pdpdsl.load(spec, tables={"book.xlsx": {"Costs": costs}})


@pytest.mark.parametrize(
    "need",
    [
        {7: 2, 'the "Arms"': 3, "2027-01": "1 + 2"},
        {"7": 2, "else": 3},
        (2, 3, 3),
        np.array([2.0, 3, 3]),
        list(np.array([2.0, 3, 3])),
    ],
)
def test_an_override_may_be_a_dict_a_sequence_or_an_array(write, need):
    spec = write(r"""
        set shop = [7, "the \"Arms\"", "2027-01"]
        param need[shop] = 0
        var sent[shop]: real >= need
        minimize cost: sum(10 ^ position(s) * sent[s] for s in shop)
    """)
    assert pdpdsl.load(spec).solve(overrides={"need[shop]": need}, **QUICK).objective.value == 3320


def test_a_result_is_not_a_sequence(result):
    with pytest.raises(TypeError, match="not iterable"):
        list(result)
