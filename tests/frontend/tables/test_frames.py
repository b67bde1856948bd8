import numpy as np
import pandas as pd

from pdpdsl.frontend.tables import table_from_frame


def test_named_index_levels_are_columns(contents):
    frame = pd.DataFrame({"shop": ["a", " b"], "period": [1, 2], "cost": [0.1 + 0.2, 1.125]})
    table = table_from_frame(frame.set_index(["shop", "period"]), "costs.csv")
    assert contents(table) == {"shop": ["a", "b"], "period": [1, 2], "cost": [0.1 + 0.2, 1.125]}
    assert str(table.span(1, 2)) == "costs.csv:3:3"


def test_an_unnamed_index_of_labels_is_a_corner(contents):
    table = table_from_frame(pd.DataFrame([[1, 2]], index=["a"], columns=[7, 8]), "m")
    assert contents(table) == {"": ["a"], "7": [1], "8": [2]}


def test_missing_values_are_blank():
    frame = pd.DataFrame(
        {
            "month": pd.to_datetime(["2024-01-01", None]),
            "count": pd.array([None, 3], dtype="Int64"),
            "shop": pd.Categorical([None, "a"]),
        }
    )
    table = table_from_frame(frame, "t")
    assert table.positions(0, ["2024-01"]).tolist() == [0, -1]
    np.testing.assert_array_equal(table.numbers(1), [np.nan, 3])
    assert table.texts(2)[1] == ["", "a"]


def test_anything_else_is_refused(refused):
    with refused("table-format", 1):
        table_from_frame({"a": [1]}, "t")
