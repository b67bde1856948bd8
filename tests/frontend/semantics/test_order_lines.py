"""Tables as an ERP system exports them: `where`, `repeats` and calendars."""

import datetime
import random
from collections import defaultdict

import pytest

import pdpdsl
from pdpdsl.frontend.tables.formats import delimited
from pdpdsl.frontend.tables.non_data import rows as non_data

MONTHS = 'months("2027-01", "2027-03")'


def spec(options, periods=MONTHS, more=""):
    return (
        f'periods = {periods}\n{more}\nparam q[period] = table("t.csv", column = "qty", {options})\n'
        "let shown[t in period] = expected(q[t])\n"
    )


@pytest.mark.parametrize(
    ("how", "merge"),
    [
        ("sum", sum),
        ("mean", lambda v: sum(v) / len(v)),
        ("min", min),
        ("max", max),
        ("last", lambda v: v[-1]),
    ],
)
def test_merges_as_plain_python_does(shown, how, merge):
    draw, weeks, lines = random.Random(how), defaultdict(list), ["order,period,qty,status"]
    for number in range(80):
        day = datetime.date(2026, 12, 14) + datetime.timedelta(draw.randrange(42))
        qty, status = draw.randrange(-5, 90), draw.choice(["open", "open", "void"])
        lines.append(f"o{number},{day} 13:05,{'#N/A' if status == 'void' else qty},{status}")
        if status == "open" and qty > 0:
            weeks[day.isocalendar()[:2]].append(qty)
    options = f'repeats = {how}, others = ignore, where = row.status == "open" and row.qty > 0'
    found = shown(spec(options, 'weeks("2026-W52", "2027-W02")'), t="\n".join(lines))
    assert found == pytest.approx([merge(weeks[w]) for w in [(2026, 52), (2026, 53), (2027, 1), (2027, 2)]])


ROWS = """
period,qty,Order Status,made,urgent,shop
2027-01-05,1,open,2027-01-06,yes,a
2027-01-31,2,,2027-01-01,no,b
2027-02-01,4,held,2027-02-01,no,c
2027-03-09,8,open,2027-01-01,yes,c
"""


@pytest.mark.parametrize(
    ("condition", "total"),
    [
        ('row."Order Status" in ["open", "held"]', 13),
        ('row.order_status != ""', 13),
        ('row.period <= "2027-01"', 3),
        ('row.period > "2027-01-05"', 14),
        ('row.period == "2027-01-31"', 2),
        ("row.made < row.period", 10),
        ("row.made == row.period", 4),
        ("row.urgent", 9),
        ("row.urgent == false", 6),
        ("row.period < last(period)", 7),
        ("row.shop in large", 14),
        ("row.qty >= area[row.shop] / 100", 12),
    ],
)
def test_conditions(shown, condition, total):
    more = "set shop = [a, b, c]; param area[shop] = [200, 300, 400]\n"
    more += "set large in shop = [s in shop if area[s] > 200]"
    assert sum(shown(spec(f"repeats = sum, default = 0, where = {condition}", more=more), t=ROWS)) == total


@pytest.mark.parametrize(
    ("periods", "cells", "wanted"),
    [
        (MONTHS, ["03/02/2027", "25/01/2027", "Mar 2027"], [2, 1, 4]),
        (MONTHS, ["03/02/2027", "01/25/2027", "20270228"], [2, 4, 1]),
        ('quarters("2026Q4", "2027Q1")', ["01/02/2027", "2026-12", "Q1 2027"], [2, 5]),
        ('days("2028-02-28", "2028-03-01")', ["2028-02-29T23:59:00Z", "1 Mar 2028", "2028-02-29"], [0, 5, 2]),
        (
            'months("2027M01", "2027M03") + quarters("2027Q2", "2027Q2")',
            ["2027-05-01", "2027M02"],
            [0, 2, 0, 1],
        ),
    ],
)
def test_dates(shown, periods, cells, wanted):
    rows = "period,qty\n" + "".join(f"{cell},{2**at}\n" for at, cell in enumerate(cells))
    assert shown(spec("repeats = sum, default = 0", periods), t=rows) == wanted


def test_a_matrix_of_dates_with_uncertain_cells(shown):
    rows = 'kind,2027-01-04,2027-01-11,2027-02-01\nx,1,"uniform(2, 4)",\nx,10,20,40\n'
    more = "set kind = [x]"
    assert shown(spec("across = period, repeats = sum, default = 0", more=more), t=rows) == [34, 40, 0]


def test_a_subtotal_is_not_added_in(shown):
    rows = "period,order,qty\n2027-01,a,11\n2027-01,b,23\n2027-01,Total,34\n2027-02,c,5\n2027-02,d,8\n"
    rows += "2027-02,Total,13\n"
    assert shown(spec("repeats = sum, default = 0, where = row.qty > 6"), t=rows) == [34, 8, 0]


def test_a_long_list_is_read_like_a_short_one(shown, monkeypatch):
    monkeypatch.setattr(delimited, "BULK_CHARACTERS", 10)
    monkeypatch.setattr(non_data, "LONG_LIST", 10)
    lines = ["order,period,qty,note", *(f"o{n},2027-0{n % 2 + 1}-11,{n}," for n in range(30))]
    text = spec("repeats = sum, default = 0")
    for extra in ([], lines[:1], ["Total,,435,"], ["", "o31,2027-01-01,0"]):
        assert shown(text, t="\n".join(lines + extra)) == [210, 225, 0]


@pytest.mark.parametrize(
    ("text", "rows", "code", "place"),
    [
        (spec("default = 0"), "2027-01-02,1\n2027-01-03,1", "repeated-row", ("t.csv", 3)),
        (spec("default = 0"), "2027-01-02,1\n2027-04-01,1", "unknown-label", ("t.csv", 3)),
        (spec("default = 0"), "2027-02-30,1", "unknown-label", ("t.csv", 2)),
        (spec("default = 0, others = ignore"), "2027-01-02,1\nsoon,1", "ignored-rows", ("t.csv", 3)),
        (spec("default = 0, others = ignore"), "2027-01-02,1\n05/02/2027,1", "ambiguous-date", ("t.csv", 3)),
        (spec("default = 0, others = ignore"), "2027Q1,1", "unknown-label", ("t.csv", 2)),
        (spec("default = 0, where = row.qty > 0"), "2027-01,1\n2027-02,", "empty-cell", ("t.csv", 3)),
        (spec("where = row.qyt > 0"), "2027-01,1", "missing-column", ("model.pdp", 3)),
        (spec("repeats = add"), "2027-01,1", "table-option", ("model.pdp", 3)),
        (spec("default = 0", 'months("2027-03", "2027-01")'), "2027-01,1", "wrong-range", ("model.pdp", 1)),
        (spec("default = 0", 'weeks("2027-W01", "2027-W53")'), "2027-01,1", "wrong-range", ("model.pdp", 1)),
        (
            spec("default = 0, repeats = sum").replace("q[", "cost["),
            "2027-01,1\n2027-01,2",
            "repeated-row",
            ("t.csv", 2),
        ),
    ],
)
def test_faults(write, tmp_path, text, rows, code, place):
    write(f"period,qty\n{rows}\n", "t.csv")
    (found,) = pdpdsl.check(write(text + "var x\nminimize c: x"))
    assert (found.code, found.file, found.line) == (code, str(tmp_path / place[0]), place[1])


def test_dates_that_are_no_key_get_a_warning(write):
    write("due,qty\n2027-01-05,1\n2027-02-05,2\n", "t.csv")
    (found,) = pdpdsl.check(write(spec("repeats = sum") + "var x\nminimize c: x"))
    assert '{"due": period}' in found.hint


def test_a_shared_capacity_is_not_added_up_over_items(solved):
    text = """
        items part = [a, b]; echelon plant = [p]
        supply own: part at plant { data = table("t.csv", repeats = sum) }
        supply dear: part at plant { cost = 1 }
        demand need: part at plant { quantity = 100 }
    """
    assert solved(text, t="part,capacity\na,10\na,20\nb,30\n").objective.value == 170
