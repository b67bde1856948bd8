"""What must hold of the money in any result. The blocks' totals come from the model's own formulas."""

import pytest

import pdpdsl


def solved(path, **options):
    return pdpdsl.load(path).solve(**{"driver": "exact", "workers": 1, "gap": 0, **options}).to_dict()


def lines(document, objective=None):
    objective = objective or document["model"]["outcome_of"]
    return {
        line["name"] + (" revenue" if line["kind"] == "revenue" else ""): line["value"]
        for line in document["cost_table"]
        if line["objective"] == objective
    }


def unallocated(document):
    return {(row["block"], row["reason"]): row["value"] for row in document["unallocated_parts"]}


def served(document, *indices):
    """The parts of each sale, by its labels."""
    keys = (tuple(row[index] for index in indices) for row in document["cost_to_serve"])
    return {
        key if len(key) > 1 else key[0]: pytest.approx(row["parts"])
        for key, row in zip(keys, document["cost_to_serve"], strict=True)
    }


def assert_books_balance(document):
    blocks, sales, rest = document["blocks"], document["cost_to_serve"], document["unallocated_parts"]
    cost, revenue = (sum(block.get(key, 0) for block in blocks) for key in ("cost", "revenue"))

    def about(value):
        return pytest.approx(value, rel=1e-9, abs=1e-6)

    assert sum(row["value"] for row in sales) + document["unallocated"] == about(cost)
    assert sum(row["revenue"] for row in sales) == about(revenue)
    assert all(sum(row["parts"].values()) == about(row["value"]) for row in sales)
    for block in blocks:
        name = block["name"]
        traced = sum(row["parts"].get(name, 0) for row in sales)
        assert traced + sum(row["value"] for row in rest if row["block"] == name) == about(block["cost"])
        for by in ("site", "item", "period"):
            assert sum(row["parts"].get(name, 0) for row in document["cost_totals"][by]) == about(
                block["cost"]
            )
        if block["kind"] == "lanes":
            lanes = [row for row in document["cost_totals"]["lane"] if row["block"] == name]
            assert sum(row["cost"] for row in lanes) == about(block["cost"])
            assert sum(row["quantity"] for row in lanes) == about(block["totals"]["flow"])
        if block["kind"] == "demand":
            assert sum(row["quantity"] for row in sales if row["block"] == name) == about(
                block["totals"]["sold"]
            )
    if "futures" not in document:  # there the rows are of single futures, and the totals are means
        for block in (block for block in blocks if block["kind"] != "sites"):  # which charges for handling
            own = (costs for name, costs in document["costs"].items() if name.startswith(block["name"] + "."))
            assert sum(map(sum, own)) == about(block["cost"])
    for key in ("costs", "revenues"):
        assert all(
            len(amounts) == len(document["variables"][name]) for name, amounts in document[key].items()
        )

    if not document["goals"]:
        assert sum(lines(document).values()) == about(document["objective"]["value"])
    elif document["goals"][0]["name"] == "risk":
        assert sum(lines(document).values()) == about(document["outcome"]["expected"])
    else:
        for goal in document["goals"]:
            assert sum(lines(document, goal["name"]).values()) == about(goal["value"])
