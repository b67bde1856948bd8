"""Tables as other systems export them. In the rows here, `|` stands for a line end."""

import random

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

SHOPS = "echelon shop = [Ulm, Bonn, Kiel, Jena]\n"
FROM_TABLE = 'echelon shop = table("t.csv")\n'
MONTHS = "periods = [jan, feb, mar]\n"
LIST = 'param n[shop] = table("t.csv", column = "n"{})\nlet shown = sum(n[s] for s in shop)'
BOTH = 'param n[shop, period] = table("t.csv"{})\nlet shown[t in period] = sum(n[s, t] for s in shop)'
MATRIX = BOTH.format(", across = period{}")
FOUR = "shop,n|Ulm,11|Bonn,23|Kiel,35|Jena,48"  # 117 in all


@pytest.fixture
def outcome(solved):
    """The spec's `shown`, and the codes of what is said about it."""

    def solve(spec, rows):
        result = solved(f"{spec}\nvar x\nminimize cost: x", t=rows.replace("|", "\n"))
        return result["shown"].values.tolist(), sorted({found.code for found in result.diagnostics})

    return solve


@pytest.fixture
def said(write):
    def check(spec, rows):
        write(rows.replace("|", "\n"), "t.csv")
        return "\n".join(map(str, pdpdsl.check(write(f"{spec}\nvar x\nminimize cost: x"))))

    return check


@pytest.mark.parametrize("shops", [SHOPS, FROM_TABLE])
@pytest.mark.parametrize(
    ("rows", "code"),
    [
        *((f"{FOUR}|{word},117", "total-row") for word in ("Ogółem", "总计", "Общий итог", "All shops", "")),
        (f"{FOUR}||Samtals,117", "total-row"),
        (f"{FOUR}|Total,117|Average,29.25|Count,4", "total-row"),
        (f"{FOUR}|Total,117|Average,29.25|Max,48", "total-row"),
        (f"{FOUR}||Min,11|Median,29|Std. dev.,15.88|Mean,29.25", "total-row"),
        ("shop,n|Summe,117|Ulm,11|Bonn,23|Kiel,35|Jena,48", "total-row"),
        ("shop,n|Ulm,11|Bonn,23|Kiel,35|Süd Ergebnis,69|Jena,48|Ost Ergebnis,48|Gesamt,117", "total-row"),
        ("shop,n|West,34|Ulm,11|Bonn,23|East,83|Kiel,35|Jena,48|Grand Total,117", "total-row"),
        ("shop,n|Ulm,11|Bonn,23|Vestur,34|Kiel,35|Jena,48|Austur,83|Samtals,117", "total-row"),
        ("shop,n,kg|Ulm,11,5|Bonn,23,7|Kiel,35,9|Jena,48,2|Samtals,117,23", "total-row"),
        (",shop,n|,Ulm,11|,Bonn,23|*,,34|,Kiel,35|,Jena,48|*,,83|**,,117", "total-row"),
        (f"{FOUR}|Erstellt am 05.01.2027", "stray-row"),
        (f"{FOUR}|Página 1 de 1|*** FIN ***", "stray-row"),
        (f"{FOUR}|End of report|Confidential", "stray-row"),
        (f"{FOUR}||Exported,2027-01-05", "stray-row"),
        (f"{FOUR}||(4 Zeilen betroffen)", "stray-row"),
        (f"{FOUR}||Printed:,2027-01-05 08:14", "stray-row"),
        (FOUR.replace("shop,n", "shop,n|[-],[t/week]"), "stray-row"),
    ],
)
def test_what_is_no_data_is_left_out(outcome, shops, rows, code):
    assert outcome(shops + LIST.format(", default = 1000"), rows) == (117, [code])


def test_a_shop_called_max_stays_if_the_total_counts_it(outcome):
    assert outcome(FROM_TABLE + LIST.format(""), f"{FOUR}|Max,48|Total,165") == (165, ["total-row"])


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ("shop,n|a,10|b,20|c,30", 60),
        ("shop,n|a,15|b,20|c,35", 70),
        ("shop,n|s1,120|s2,345|s3,678|s4,1143", 2286),
        ("shop,n|a,5|b,5|c,5|d,5", 20),
        ("shop,n|a,7|b,9|Total Wine,4|c,1", 21),
        ("shop,n|a,7|b,9|Max,9", 25),
        ("shop,n|a,7|Media World,7|c,7", 21),
        ("shop,n|a,7|b,9||New York,4", 20),
        ("shop,n|DC: north,7|DC: south,9|DC: east,", 16),
        ("shop,n|a,7|b,|New York,", 7),
        ("shop,n|a,7|b,1|Printed Matter,", 8),
        ("shop,n|a,7|b,9|Total Wine,2", 18),
        ("shop,n|a,10|b,20|Media Hall,15", 45),
        ("shop,n,why|a,10,|b,20,|c,30,sum of two orders", 60),
        ("shop,since,n|a,2027-01-05,||b,2027-01-06,4|c,2027-01-07,5", 9),
    ],
)
def test_data_that_only_looks_otherwise_is_read(outcome, rows, total):
    assert outcome(FROM_TABLE + LIST.format(", default = 0"), rows) == (total, [])


def test_a_doubtful_total_is_read_only_as_a_member(outcome, said):
    rows = "shop,n|Ulm,10|Bonn,20|Kiel,30|Jena,60"
    assert outcome(FROM_TABLE + LIST.format(""), rows) == (120, ["total-row"])
    assert outcome(SHOPS + LIST.format(""), rows) == (120, [])
    assert outcome('echelon shop = table("t.csv") + [Jena]\n' + LIST.format(""), rows) == (120, [])
    assert outcome(SHOPS.replace(", Jena", "") + LIST.format(""), rows) == (60, ["total-row"])
    assert "error[unknown-label]" in said(SHOPS + LIST.format(", default = 0"), rows.replace("Jena", "Iena"))


@pytest.mark.parametrize(
    ("rows", "total", "code"),
    [
        ("shop,n,rent|a,1250,410|b,1250,410|c,1250,410|large,3750,1230", 7500, "total-row"),
        ("shop,n|a,1|b,2|East Total,4|c,3|West Total,9", 19, "total-row"),
        ("shop,n|a,1|b,4|Tiedot ovat alustavia", 5, "stray-row"),
        ("shop,n|a,1|b,4|(blank),2", 7, "stray-row"),
        ("shop,n|a,1|b,4|all figures are subject to change,", 5, "stray-row"),
    ],
)
def test_what_may_be_meant_is_read_with_a_warning(outcome, rows, total, code):
    assert outcome(FROM_TABLE + LIST.format(", default = 0"), rows) == (total, [code])


def test_quarters_among_months_are_subtotals(outcome):
    rows = "shop,jan,feb,mar,Q1,apr,may,jun,Q2|Ulm,11,22,33,66,5,6,8,19"
    assert outcome('periods = table("t.csv", across = period)\nlet shown = size(period)', rows)[0] == 6


def test_a_note_does_not_fail_a_strict_check(write):
    write("shop,n\nULM,1\nBONN,2", "t.csv")
    spec = write(TWO_SHOPS + LIST.format("") + "\nvar x\nminimize cost: x")
    done = CliRunner().invoke(app, ["check", "--strict", "--format", "github", str(spec)])
    assert (done.exit_code, done.output[:8]) == (0, "::notice")


def test_a_row_of_units_may_have_a_label(outcome):
    rows = FOUR.replace("shop,n", "shop,n|name,pcs")
    assert outcome(SHOPS + LIST.format(""), rows) == (117, ["stray-row"])


def test_a_remark_below_one_column_is_no_member(outcome):
    assert outcome(FROM_TABLE + "let shown = size(shop)", "shop|a|b||Quelle: Hauptbuch") == (2, ["stray-row"])


def test_subtotals_never_change_the_sum(outcome):
    rng = random.Random(4)
    for _ in range(12):
        groups = [[rng.randint(1, 999) for _ in range(rng.randint(2, 5))] for _ in range(rng.randint(2, 4))]
        word, is_below, rows = rng.choice([" Total", " 合計", " Summa", ""]), rng.random() < 0.5, ["shop,n"]
        for name, group in zip(("north", "south", "east", "west"), groups, strict=False):
            parts = [f"{name[0]}{place},{n}" for place, n in enumerate(group)]
            parts.insert(len(parts) * is_below, f"{name}{word},{sum(group)}")
            rows += parts
        whole = sum(map(sum, groups))
        rows += [f"Grand Total,{whole}"] * rng.randrange(2)
        assert outcome(FROM_TABLE + LIST.format(""), "|".join(rows)) == (whole, ["total-row"]), rows


TWO_SHOPS = "echelon shop = [Ulm, Bonn]\n"
BY_MONTH = [15, 27, 39]


@pytest.mark.parametrize(
    "sets", [MONTHS + TWO_SHOPS, 'periods = table("t.csv", across = period)\n' + TWO_SHOPS]
)
@pytest.mark.parametrize(
    ("rows", "codes"),
    [
        ("shop,jan,feb,mar,Razem 2027|Ulm,11,22,33,66|Bonn,4,5,6,15", ["total-row"]),
        ("shop,jan,feb,mar,FY27|Ulm,11,22,33,66|Bonn,4,5,6,15", ["total-row"]),
        ("shop,Total,jan,feb,mar|Ulm,66,11,22,33|Bonn,15,4,5,6", ["total-row"]),
        ("shop,jan,feb,Total A,mar,Total B|Ulm,11,22,33,33,33|Bonn,4,5,9,6,6", ["total-row"]),
        ("Summe von n,Spalten,,|Zeilen,jan,feb,mar|Ulm,11,22,33|Bonn,4,5,6", []),
        (
            "Region,(All)||Sum of n,period,,,|shop,jan,feb,mar,Grand Total|Ulm,11,22,33,66|Bonn,4,5,6,15"
            "|Grand Total,15,27,39,81",
            ["total-row"],
        ),
    ],
)
def test_a_pivot_matrix(outcome, sets, rows, codes):
    assert outcome(sets + MATRIX.format(""), rows) == (BY_MONTH, codes)


def test_a_month_that_adds_up_two_others_is_a_month(outcome):
    sets = 'periods = table("t.csv", across = period)\n' + TWO_SHOPS
    assert outcome(sets + MATRIX.format(""), "shop,jan,feb,mar|Ulm,11,22,33|Bonn,4,5,9") == ([15, 27, 42], [])


@pytest.mark.parametrize("shops", [TWO_SHOPS, FROM_TABLE])
@pytest.mark.parametrize(
    "rows",
    [
        "shop,period,n|Ulm,jan,11|,feb,22|,mar,33|Bonn,jan,4|,feb,5|,mar,6",
        "shop,period,n|Ulm,jan,11|,feb,22|,mar,33|Ulm Total,,66|Bonn,jan,4|,feb,5|,mar,6|Bonn Total,,15",
        "shop,period,n|Ulm,,66|,jan,11|,feb,22|,mar,33|Bonn,,15|,jan,4|,feb,5|,mar,6|Grand Total,,81",
    ],
)
def test_a_pivot_list_names_each_outer_label_once(outcome, shops, rows):
    values, codes = outcome(MONTHS + shops + BOTH.format(""), rows)
    assert (values, codes[0]) == (BY_MONTH, "empty-cell")


def test_an_unknown_label_in_a_subtotal_does_not_lose_the_rows_below_it(said):
    rows = "shop,period,n|Ulm,,66|,jan,11|,feb,22|,mar,33|Bnn,,15|,jan,4|,feb,5|,mar,6|Total,,81"
    assert "error[unknown-label]: `Bnn`" in said(MONTHS + TWO_SHOPS + BOTH.format(", default = 0"), rows)


def test_a_gap_among_repeated_labels_is_no_ditto(said):
    rows = "shop,period,n|Ulm,jan,1|Ulm,feb,2|,mar,3|Bonn,jan,4|,feb,5"
    assert "error[empty-cell]" in said(MONTHS + TWO_SHOPS + BOTH.format(", default = 0"), rows)


def test_the_labels_of_a_matrix_may_follow_ignored_columns(outcome, said):
    rows = "area,name,jan,feb,mar|S,Ulm,11,22,33|W,Bonn,4,5,6"
    assert outcome(MONTHS + TWO_SHOPS + MATRIX.format(", ignore = area"), rows) == (BY_MONTH, [])
    assert 'ignore = ["area"]' in said(MONTHS + TWO_SHOPS + MATRIX.format(""), rows.replace("name", "shop"))


@pytest.mark.parametrize("shops", ["[hub, town]", 'table("t.csv", across = shop)'])
def test_a_member_may_be_named_like_a_set(outcome, shops):
    spec = f"""set depot = [d1, d2]\nset hub in depot = [d1]\nset shop = {shops}
param n[depot, shop] = table("t.csv", across = shop, default = 0)
let shown[s in shop] = sum(n[d, s] for d in depot) * size(hub)"""
    assert outcome(spec, "depot,hub,town|d1,1,2|d2,3,5") == ([4, 7], [])


def test_renamed_headers_name_the_members(outcome):
    call = 'table("t.csv", across = period, columns = {"I": jan, "II": feb})'
    spec = f"{TWO_SHOPS}periods = {call}\nparam n[shop, period] = {call}\nlet shown = n[Bonn, feb]"
    assert outcome(spec, "shop,I,II|Ulm,1,2|Bonn,3,4") == (4, [])


def _spec(kind, labels, options=""):
    quoted = ", ".join(f'"{label}"' for label in labels.split("|"))
    name = "period" if kind == "periods" else "shop"
    head = "periods" if kind == "periods" else "echelon shop"
    return f'{head} = [{quoted}]\nparam n[{name}] = table("t.csv"{options})\nlet shown[i in {name}] = n[i]'


def _rows(kind, cells):
    header = "period;n" if kind == "periods" else "shop;n"
    return "|".join([header, *(f"{cell};{n}" for n, cell in enumerate(cells.split("|"), 1))])


@pytest.mark.parametrize(
    ("kind", "labels", "cells"),
    [
        ("shops", "Köln|St Ives", "ST. IVES|KOELN"),
        ("shops", "Lodz|dc_7", "DC-007|Łódź"),
        ("shops", "Giessen|Ulm", "ULM|Gießen"),
        ("shops", "42|7", "000007|000042"),
        ("periods", "2027-09|2027-10", "202710|202709"),
        ("periods", "2027-09|2027-10", "2027M10|2027M09"),
        ("periods", "2027-09|2027-10", "010.2027|009.2027"),
        ("periods", "2027-09|2027-10", "2027年10月|2027年9月"),
        ("periods", "2027-03|2027-10", "Okt 27|Mrz 27"),
        ("periods", "2027-02|2027-08", "août 2027|févr. 2027"),
        ("periods", "2028-01|2028-02", "2/29/2028|1/31/2028"),
        ("periods", "2027-01-31|2027-02-28", "2027-02|2027-01"),
        ("periods", "2027-01-04|2027-01-11", "2027-01-11T00:00:00.000Z|2027-01-04T00:00:00.000Z"),
        ("periods", "dec|jan", "2027-01-01|2026-12-01"),
        ("periods", "jan|feb", "February|January"),
        ("periods", "2027Q1|2027Q2", "Q2 2027|Q1 2027"),
        ("periods", "2027-W01|2027-W02", "KW 2/2027|KW 1/2027"),
    ],
)
def test_another_spelling_matches_with_a_note(outcome, kind, labels, cells):
    assert outcome(_spec(kind, labels), _rows(kind, cells)) == ([2, 1], ["respelt-label"])


@pytest.mark.parametrize(
    ("kind", "labels", "cells"),
    [
        ("shops", "ab|AB", "Ab"),
        ("shops", "A|B", "A-"),
        ("shops", "1-12|x", "11-2"),
        ("shops", "1.5|x", "1.05"),
        ("shops", "1|x", "-1"),
        ("periods", "2027-01|2027-10", "2027.1"),
        ("periods", "2027-01|2027-02", "15.01.2027|15.02.2027"),
        ("periods", "2027-01|2027-02", "01.01.2027|31.01.2027"),
        ("periods", "jan|feb", "JAN-27|FEB-28"),
        ("periods", "2027-06|2027-07", "lip 2027"),
        ("periods", "2027-01|2027-02", "01/2028"),
    ],
)
def test_a_spelling_that_could_be_something_else_is_refused(said, kind, labels, cells):
    found = said(_spec(kind, labels, ", default = 0"), _rows(kind, cells))
    assert "error[unknown-label]" in found


def test_a_subset_does_not_take_the_label_of_another_member(outcome):
    spec = "set all = [a, A]\nset shop in all = [A]\n" + LIST.format(", others = ignore, default = 0")
    assert outcome(spec, "shop,n|a,5")[0] == 0


@pytest.mark.parametrize("cells", ["Ulm|Stutgart", "Ulm|Stuttgart|STUTTGART"])
def test_ignoring_others_does_not_hide_a_slip(said, cells):
    found = said(_spec("shops", "Ulm|Stuttgart", ", others = ignore, default = 0"), _rows("shops", cells))
    assert "warning[ignored-rows]" in found


@pytest.mark.parametrize(
    ("head", "cells", "warned"),
    [
        ("echelon shop", "St Ives|St. Ives", True),
        ("echelon shop", "7|007", True),
        ("echelon shop", "A+|A-|A|1.1|11|1-1", False),
        ("periods", "2027-01|Jan 2027|2027-02", True),
        ("periods", "2027-01-01|2027-02-01|2027-02", True),
        ("periods", "02/01/2027|01/02/2027", False),
        ("periods", "Jan-27|Jan-28", False),
    ],
)
def test_two_spellings_in_the_table_that_defines_a_set(said, head, cells, warned):
    assert ("two-spellings" in said(f'{head} = table("t.csv")', _rows(head, cells))) == warned


def test_two_spellings_under_a_condition(said):
    spec = SHOPS + 'let shown = sum(1 for s in shop if table("t.csv", column = "by") == "sea")'
    assert "also has `SEA`" in said(spec, "shop,by|Ulm,sea|Bonn,SEA|Kiel,air|Jena,air")


@pytest.mark.parametrize("cells", ["avr. 2027|févr. 2027", "ago 2027|ene 2027", "Апрель 2027|Март 2027"])
def test_months_of_any_language_are_checked_for_their_order(said, cells):
    assert "error[period-order]" in said('periods = table("t.csv")', _rows("periods", cells))


@pytest.mark.parametrize(
    "value",
    ['quantity = table("t.csv")', 'data = table("t.csv")', 'quantity = table("t.csv", ignore = [Feb, Mar])'],
)
def test_the_hint_for_a_wide_table_is_across(said, value):
    spec = f"{MONTHS}{TWO_SHOPS}items goods = [box]\ndemand sales: goods at shop {{ {value} }}"
    assert "`across = period`" in said(spec, "shop,Jan,Feb,Mar|Ulm,1,2,4|Bonn,3,4,5")


def test_a_numbered_label_is_not_taken_for_its_neighbour(said):
    message = said(_spec("shops", "shop1|shop2"), _rows("shops", "shop1|shop2|shop13"))
    assert "`shop13`" in message
    assert "did you mean" not in message


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ("shop,n,why|Ulm,80,opens late|Bonn,12,500|Kiel,4", True),
        ("shop,n,comment|Ulm,80|Bonn,2,5|Kiel,4", True),
        ("shop,n,km|Ulm,80,n/a|Bonn,12,500|Kiel,4", False),
        ("shop,n,zip|Ulm,80,A12|Bonn,12,500|Kiel,4,B7", False),
    ],
)
def test_half_a_number_in_a_column_of_remarks(said, rows, warned):
    assert ("warning[ragged-row]" in said(FROM_TABLE + LIST.format(""), rows)) == warned


def test_currency_codes_are_dropped_but_not_mixed(outcome, said):
    assert outcome(FROM_TABLE + LIST.format(""), "shop,n|a,EUR 4.50|b,-2 EUR|c,€１") == (3.5, [])
    assert "mixed-numbers" in said(FROM_TABLE + LIST.format(""), "shop,n|a,EUR 4.50|b,CHF 2")


def test_unread_columns_are_counted_beyond_the_first_twenty(said):
    spec = f'{TWO_SHOPS}items goods = [box]\nsupply buy: goods at shop {{ data = table("t.csv") }}'
    found = said(spec, "shop," + ",".join(f"c{n}" for n in range(50)) + "|Ulm" + ",3 kg" * 50)
    assert found.count("unread-column") == 20
    assert "30 more columns" in found
