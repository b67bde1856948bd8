import pytest

import pdpdsl
from tests.frontend.blocks.solving import refusal


def test_the_key_columns_of_a_matrix_are_no_members_of_the_set_across_it(shown):
    spec = """
        items product = [bike]
        echelon shop = [york, bath]
        periods = table("t.csv", across = period)
        param wanted = table("t.csv", across = period, default = 0)
        let shown[t in period] = sum(wanted[bike, s, t] for s in shop)
    """
    assert shown(spec, t="product,shop,jan,feb\nbike,york,1,2\nbike,bath,30,40") == [31, 42]


def test_an_empty_set_has_no_larger_subset(solved):
    with pytest.raises(pdpdsl.SpecError, match="`d1` is not in `hub`"):
        solved("set depot = [d1]\nset hub in depot = []\nset large in hub = [d1]\nvar x[large]")


@pytest.mark.parametrize(
    ("declared", "columns"),
    [
        ("= shop - [yrok]", [22]),
        ("= shop - [bath, York]", [28]),
        ("= shop - [bath, leeds]", []),
        ("= shop - [york]", []),
        ("in shop = [bath] - [york]", []),
    ],
)
def test_taking_out_a_misspelt_label_gets_a_warning(write, declared, columns):
    spec = f"set shop = [york, bath]\nset served {declared}\nvar x[served]\n"
    found = pdpdsl.check(write(spec + "minimize cost: sum(x[s] for s in served)"))
    assert [(one.code, one.severity, one.column) for one in found] == [
        ("unknown-label", "warning", column) for column in columns
    ]


@pytest.mark.parametrize(
    ("written", "labels"),
    [
        ("2026Q3..2027Q2", "2026Q3 2026Q4 2027Q1 2027Q2"),
        ("FY26H2..FY28H1", "FY26H2 FY27H1 FY27H2 FY28H1"),
        ("2026m11..2027m2", "2026m11 2026m12 2027m1 2027m2"),
        ('"2026-12".."2027-02"', "2026-12 2027-01 2027-02"),
        ("2026W52..2027W01", "2026W52 2026W53 2027W01"),
        ("2027W52..2028W01", "2027W52 2028W01"),
        ('"2028-02-28".."2028-03-01"', "2028-02-28 2028-02-29 2028-03-01"),
    ],
)
def test_ranges_of_the_calendar(solved, written, labels):
    result = solved(f"periods = {written}\nvar x[period]: >= 1\nminimize cost: sum(x[t] for t in period)")
    assert result["x"].coords["period"].values.tolist() == labels.split()


@pytest.mark.parametrize(
    "written", ["2027Q1..2026Q4", "2026Q5..2027Q1", "2026Q4..2027M1", "2026P12..2027P01"]
)
def test_ranges_that_no_calendar_has(write, written):
    assert refusal(write(f"periods = {written}\nvar x\nminimize cost: x")).code == "wrong-range"
