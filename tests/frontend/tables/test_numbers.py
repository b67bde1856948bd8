import math

import pytest


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12", 12),
        ("+.5", 0.5),
        ("−3,5", -3.5),
        ("0,250", 0.25),
        ("1250,000", 1250),
        ("1.250E+03", 1250),
        ("1,5e-3", 0.0015),
        ("1,250,000", 1_250_000),
        ("1.250.000", 1_250_000),
        ("1,250.5", 1250.5),
        ("1.250,5", 1250.5),
        ("1\u202f250,5", 1250.5),
        ("1’250.5", 1250.5),
        ("1 050,125", 1050.125),
        ("12'000.250", 12_000.25),
        ("1,25,000", 125_000),
        ("-$1,250.50", -1250.5),
        ("12,50 €", 12.5),
        ("(500)", -500),
        ("500-", -500),
        ("12.5%", 0.125),
        ("inf", math.inf),
    ],
)
def test_a_number_that_reads_one_way(read, cell, value):
    table = read(f"a\tb\nx\t{cell}\n")
    assert table.is_numeric(1)
    assert table.numbers(1).tolist() == [value]


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "-",
        "nan",
        "n/a",
        "1_000",
        "1 2",
        "12,34,5",
        "1.2.3",
        "1,23.5",
        "(5",
        "--5",
        "5 kg",
        "1-2",
        "fuzzy(1, 2, 4)",
    ],
)
def test_what_is_no_plain_number(read, cell):
    table = read(f"a\tb\nx\t{cell}\n")
    assert not table.is_numeric(1)
    assert math.isnan(table.numbers(1)[0])


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("a,b\n1.250,x\n", None, 1.25),
        ('a,b\n"1,250",x\n2.5,y\n', None, 1250),
        ('a,b\n"1,250",2.5\n', None, 1250),
        ('a,b\n"1,250",x\n"2,5",y\n', None, 1.25),
        ("a;b\n1.250;2,5\n", None, 1250),
        ("a;b\n1.250;x\n2.5;y\n", None, 1.25),
        ("a;b\n1,250;x\n", ".", 1250),
        ("a;b\n1,250;x\n", ",", 1.25),
    ],
)
def test_evidence_settles_the_decimal_mark(read, text, decimal, value):
    assert read(text, decimal=decimal).numbers(0)[0] == value


@pytest.mark.parametrize(
    "text",
    [
        'a,b\n7,x\n"1,250",y\n',
        "a;b\n7;x\n1,250;y\n",
        "a;b\n7;x\n1.250;y\n",
        "a\tb\n7\tx\n1.250\ty\n",
        "a;latitude\n7;52.52\n1.250;48.14\n",
        'a,weeks\n7,"1,2"\n1.250,3\n',
    ],
)
def test_without_evidence_the_option_is_named(read, refused, text):
    table = read(text)
    assert table.is_numeric(0)
    with refused("ambiguous-number", 3, 1, saying='`decimal = ","`'):
        table.numbers(0)


@pytest.mark.parametrize(
    ("cells", "decimal"), [(("1.5", "2,5"), None), (("1", "2.5"), ","), (("$1", "2 €"), None)]
)
def test_a_column_is_written_in_one_way(read, refused, cells, decimal):
    with refused("mixed-numbers", 3, 3):
        read("a;b\nx;{}\ny;{}\n".format(*cells), decimal=decimal).numbers(1)
