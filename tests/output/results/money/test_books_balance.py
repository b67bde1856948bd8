"""On every shipped model and on random chains, the money adds up. PDPDSL_DRAWS asks for more."""

import os

import pytest

import pdpdsl
from pdpdsl.output.results.money import serving
from pdpdsl.output.results.saved_schema import SavedResult
from tests.folders import TESTS
from tests.frontend.blocks.oracle.draws import draw
from tests.frontend.blocks.oracle.planner_draws import draw_planner
from tests.frontend.blocks.oracle.spelling import write_chain
from tests.output.results.money.balancing import assert_books_balance, solved

DRAWS = int(os.environ.get("PDPDSL_DRAWS", "8"))
WITH_EVERY_TERM = (35, 45, 58, 88, 118, 158, 179, 377)
MODELS = sorted(path.parent.name for path in TESTS.parent.glob("models/*/model.pdp"))


@pytest.mark.parametrize("name", MODELS)
def test_a_shipped_model(name, models):
    document = solved(models / name / "model.pdp", gap=0.01)
    assert_books_balance(document)
    SavedResult.model_validate(document)


@pytest.mark.parametrize(
    ("drawn", "seeds"), [(draw, range(DRAWS)), (draw_planner, sorted({*range(DRAWS), *WITH_EVERY_TERM}))]
)
def test_random_chains(drawn, seeds, tmp_path):
    plans = 0
    for seed in seeds:
        (folder := tmp_path / str(seed)).mkdir()
        try:
            document = solved(write_chain(chain := drawn(seed), folder)[0], gap=0.01)
        except pdpdsl.SpecError:
            continue
        if document["outcome"]:
            plans += 1
            assert_books_balance(document)
            assert_reasons_are_in_the_plan(document, chain)
    assert plans > len(seeds) / 4


def assert_reasons_are_in_the_plan(document, chain):
    """Otherwise a cost that had merely been dropped on its way could hide among the unallocated."""
    variables, kinds = document["variables"], {one["name"]: one["kind"] for one in document["blocks"]}
    last = document["model"]["sets"].get("period", [None])[-1]

    def rows(role):
        return [row for name, own in variables.items() if name.endswith(f".{role}") for row in own]

    def has_idle(block):
        """A route, a vehicle or a set-up with no units. Sites and resources have cases of their own."""
        if kinds[block] in ("sites", "resource"):
            return True
        units = variables.get(f"{block}.flow") or variables.get(f"{block}.quantity", [])
        paid = [row for role in ("open", "vehicles", "setup") for row in variables.get(f"{block}.{role}", [])]
        return any(
            all(row.items() - {("value", row["value"])} - one.items() for one in units) for row in paid
        )

    for row in document["unallocated_parts"]:
        has_cause = {
            "left in stock": any(one.get("period") == last for one in rows("level")),
            "thrown away": rows("waste"),
            "unmet demand": variables.get(f"{row['block']}.unmet"),
            "closing a site": variables.get(f"{row['block']}.closing"),
            "paid for and not used": has_idle(row["block"]),
            "lost entirely": any("part" in block.uses for block in chain.blocks),  # a part made of itself
            "goes round in a circle": rows("flow"),
        }
        assert has_cause[row["reason"]], row


def test_a_cost_that_leaks_breaks_the_balance(models, monkeypatch):
    at_rest = serving.Tracer.at_rest
    monkeypatch.setattr(serving.Tracer, "at_rest", lambda self, costs: 0.999 * at_rest(self, costs))
    with pytest.raises(AssertionError):
        assert_books_balance(solved(models / "transport" / "model.pdp"))
