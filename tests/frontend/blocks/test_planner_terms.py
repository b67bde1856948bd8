"""Random chains with the planner's terms, against the oracle. PDPDSL_DRAWS asks for more."""

import os
from functools import cache

import pytest

from tests.frontend.blocks.oracle.chain import Fuzzy, Normal
from tests.frontend.blocks.oracle.exports import CALENDARS, MERGES
from tests.frontend.blocks.oracle.model import optimum
from tests.frontend.blocks.oracle.planner_draws import NEW_ATTRIBUTES, draw_planner
from tests.frontend.blocks.oracle.planner_model import PlannerOracle
from tests.frontend.blocks.oracle.spelling import write_chain
from tests.frontend.blocks.test_against_oracle import PROVES_INFEASIBLE, compiled, named_model, outcome

# For each term, a draw whose optimum changes without it.
DECIDED_BY = {
    "supply.lead_time": 58,
    "supply.multiple": 58,
    "make.yields": 58,
    "make.multiple": 58,
    "make.takes": 118,
    "make.setup_takes": 88,
    "resource.capacity": 88,
    "resource.extra_cost": 88,
    "resource.extra_limit": 179,
    "stock.loss": 35,
    "stock.shelf_life": 88,
    "stock.waste_cost": 377,
    "stock.receipts": 35,
    "lanes.loss": 88,
    "lanes.vehicle_load": 88,
    "lanes.vehicle_cost": 88,
    "sites.running_cost": 58,
    "sites.close_cost": 58,
    "sites.existing": 58,
    "sites.handling_cost": 35,
    "supply.co2": 45,
    "make.co2": 45,
    "stock.co2": 58,
    "lanes.co2": 45,
    "recipe": 35,
    "tier": 158,
    "by period": 58,
    "distance": 45,
}
WITHOUT_AN_OPTIMUM = (52,)
CEILING_CUT_AT_ZERO = 1291
SEEDS = sorted(
    {
        *range(int(os.environ.get("PDPDSL_DRAWS", "0"))),
        *DECIDED_BY.values(),
        *WITHOUT_AN_OPTIMUM,
        CEILING_CUT_AT_ZERO,
    }
)


@cache
def expected(seed):
    return optimum(draw_planner(seed), PlannerOracle)


@pytest.mark.parametrize("seed", SEEDS)
def test_both_spellings_have_the_oracles_optimum(seed, tmp_path):
    model, from_yaml = map(compiled, write_chain(draw_planner(seed), tmp_path))
    if isinstance(model, set):
        assert model == from_yaml
        assert model <= {"unbounded": {"needs-limit"}, "infeasible": PROVES_INFEASIBLE}.get(
            expected(seed)[0], set()
        )
    else:
        assert outcome(model) == pytest.approx(expected(seed), abs=1e-4)
        assert named_model(model._compiled) == named_model(from_yaml._compiled)


def remove(chain, term):
    kind, _, name = term.partition(".")
    for block in chain.blocks:
        if term == "distance":
            block.radius = None
        elif term == "by period":
            block.by_period = False
        elif term in ("recipe", "tier"):
            chain.sets[term] = chain.sets[term][:1]
        elif block.kind == kind:
            block.attributes.pop(name, None)
            block.links = {key: values for key, values in block.links.items() if key[0] != name}


TERMS = [
    *(f"{kind}.{name}" for kind, names in NEW_ATTRIBUTES.items() for name in names),
    *(f"{kind}.co2" for kind in ("supply", "make", "stock", "lanes")),
    *("recipe", "tier", "by period", "distance"),
]


@pytest.mark.parametrize("term", TERMS)
def test_each_term_decides_an_optimum(term):
    seed = DECIDED_BY[term]
    chain = draw_planner(seed)
    remove(chain, term)
    assert expected(seed)[0] == "optimal"
    assert optimum(chain, PlannerOracle) != pytest.approx(expected(seed), abs=1e-3)


def traits(chain):
    found = {chain.calendar, chain.language, *chain.by_condition}
    found |= {"filtered sum" for terms, _, _ in chain.constraints if terms[0].group}
    for block in chain.blocks:
        for name, attribute in block.attributes.items():
            found |= {name, attribute.form}
            if name in NEW_ATTRIBUTES.get(block.kind, ()):
                found |= {type(value) for value in attribute.values.values()}
    return found


TRAITS = {*MERGES, *CALENDARS, 1, 2, "zones", "distance", "hub", "filtered sum", Fuzzy, Normal}
TRAITS |= {"lead_time", "fixed_cost", "setup_cost", "min_batch", "column"}


def test_the_draws_with_an_optimum_have_every_kind_of_table_and_of_uncertainty():
    solved = [draw_planner(seed) for seed in SEEDS if expected(seed)[0] == "optimal"]
    assert set().union(*map(traits, solved)) >= TRAITS
