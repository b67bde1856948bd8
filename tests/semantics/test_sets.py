import pytest

import pdpdsl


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
