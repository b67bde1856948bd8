from pdpdsl.output.results.loading import read_result
from pdpdsl.output.results.report.result import result_page
from tests.folders import TESTS

NEAR = "<b>near</b>"


def test_the_objective_the_spending_and_the_margins(show, solved):
    shown = show(result_page(solved(TESTS / "output/results/money/shops.pdp")), width=400)

    assert [row[::2] for row in shown.rows("money")] == [
        *(
            ["sales", "600.00"],
            ["buy", "-280.00"],
            ["store", "-10.00"],
            ["van", "-170.00"],
            ["levy", "-35.00"],
        )
    ]
    assert shown.texts("#money tfoot td") == ["net", "total", "105.00"]
    shown.choose("spending", "By", "lane")
    assert [(row[2], row[5]) for row in shown.rows("spending")] == [
        *(("far", "80.00"), ("=mid", "50.00"), (NEAR, "40.00"))
    ]

    *customers, bought, held = shown.rows("serve")
    assert [row[:6] for row in customers] == [
        [NEAR, "30", "300.00", "160.00", "140.00", "5.33"],
        ["=mid", "20", "200.00", "130.00", "70.00", "6.50"],
        ["far", "10", "100.00", "120.00", "-20.00", "12.00"],
    ]
    assert (bought, held) == (["left in stock", "buy", "40.00"], ["left in stock", "store", "10.00"])
    assert shown.charts("serve")[0][0]["x"] == [140, 70, -20]
    assert shown.texts("#serve .ytick")[0] == NEAR
    shown.choose("serve", "By", "sale")
    assert shown.rows("serve")[0][:3] == ["sales", "box", "far"]

    shown.choose("plan", "Table", "van.flow (3)")
    assert shown.rows("plan")[0] == ["box", "hub", "far", "road", "10", "70.00"]
    assert not shown.is_too_wide()


def test_a_result_saved_without_money_has_no_such_sections():
    page = result_page(read_result(TESTS / "format-1/transport/result.json"))
    assert '<section id="plan"' in page
    assert not any(f'<section id="{name}"' in page for name in ("money", "spending", "serve"))
