import pytest


@pytest.mark.parametrize(
    ("cells", "labels", "positions"),
    [
        ("b a c", "a b", [1, 0, -1]),
        ("A", "a", [-1]),
        ("7 12", "012 007", [1, 0]),
        ("1.0 2,00", "1 2", [0, 1]),
        ("1.1", "1.10", [0]),
        ("1.20E+04", "12E3", [0]),
        ("TRUE", "true", [0]),
        ("2024-02-01 2024-01-01", "2024-01 2024-02", [1, 0]),
        ("01/02/2024 01/01/2024", "2024-01 2024-02", [1, 0]),
        ("Feb-24", "2024-01 2024-02", [1]),
        ("1-Mar 02-Sep", "SEPT2 MAR1", [1, 0]),
        ("01.05.2024", "1.5", [0]),
        ("45306", "2024-01-15", [0]),
        ("01/02/2024 25/02/2024", "2024-01-02 2024-02-01 2024-02-25", [1, 2]),
        ("01/02/2024 02/25/2024", "2024-01-02 2024-02-01 2024-02-25", [0, 2]),
    ],
)
def test_labels_are_recovered(read, cells, labels, positions):
    table = read("label;n\n" + "".join(f"{cell};1\n" for cell in cells.split()))
    assert table.positions(0, labels.split()).tolist() == positions


@pytest.mark.parametrize(
    ("cells", "labels"),
    [
        ("7", "07 007"),
        ("007", "7"),
        ("1.10", "1.1"),
        ("1.000", "1"),
        ("1.23457E+11", "123456789012"),
        ("01/02/2024", "2024-01-02 2024-02-01"),
        ("2024-03-01 2025-03-01", "MAR1"),
        ("2024-03-01 2024-03-02", "2024-03"),
        ("1-2", "2-1"),
    ],
)
def test_a_doubtful_label_stays_unknown(read, cells, labels):
    table = read("label;n\n" + "".join(f"{cell};1\n" for cell in cells.split()))
    assert set(table.positions(0, labels.split())) == {-1}


def test_headers_as_labels(read):
    table = read(",7,NEW YORK,Jan-24,other\nx,1,2,3,4\n")
    assert table.header_positions(["2024-01", "New York", "007"]).tolist() == [-1, 2, 1, 0, -1]
