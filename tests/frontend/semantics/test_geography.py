import pytest

import pdpdsl

SPEC = """language 2
items goods = [box]
echelon depot = table("depots.csv")
echelon shop = table("shops.csv")
supply buy: goods at depot { cost = 1 }
lanes ship: goods from depot to shop { cost = 1 }
demand orders: goods at shop { quantity = 1 }
"""


@pytest.fixture
def saved(tmp_path):
    def solve(depots, shops="shop\nS\n", more=""):
        for name, text in {"depots.csv": depots, "shops.csv": shops, "model.pdp": SPEC + more}.items():
            (tmp_path / name).write_text(text)
        return pdpdsl.load(tmp_path / "model.pdp").solve(driver="exact", workers=1).to_dict()

    return solve


def places(result):
    return [tuple(place.values()) for place in result["places"]]


def test_a_result_has_the_places_that_no_distance_asked_for(saved):
    result = saved("depot,Longitude,Latitude\nA,-3.5,50\n", "shop,lat,lon\nA,1,2\n")
    assert result["places"] == [
        {"echelon": "depot", "site": "A", "lat": 50, "lon": -3.5},
        {"echelon": "shop", "site": "A", "lat": 1, "lon": 2},
    ]


@pytest.mark.parametrize("bad", [",", "1,", "91,0", "0,181", "north,2", "#N/A,#N/A"])
def test_a_bad_place_spoils_neither_the_plan_nor_the_other_places(saved, bad):
    result = saved(f"depot,lat,lon\nA,{bad}\nB,3,4\n")
    assert (result["status"], places(result)) == ("optimal", [("depot", "B", 3, 4)])


def test_a_plane_counts_only_without_degrees(saved):
    assert saved("depot,x,y\nA,700,-2\n")["places"] == [{"echelon": "depot", "site": "A", "x": 700, "y": -2}]
    assert places(saved("depot,x,y\nA,700,-2\n", "shop,lat,lon\nS,1,2\n")) == [("shop", "S", 1, 2)]


def test_a_result_without_places_has_no_such_key(saved):
    assert not {"places", "candidates"} & saved("depot\nA\n").keys()


def test_a_subset_s_table_places_the_sites_of_its_parent(saved, tmp_path):
    (tmp_path / "large.csv").write_text("large,lat,lon\nB,5,6\n")
    result = saved("depot\nA\nB\n", more='echelon large in depot = table("large.csv")')
    assert places(result) == [("depot", "B", 5, 6)]


def test_the_candidates_are_those_that_the_block_governs(saved):
    block = 'sites rent: depot { where = depot != "A"; existing[depot] = {B: false, C: true}; open_cost = 1 }'
    result = saved("depot,lat,lon\nA,1,1\nB,2,2\nC,3,3\n", more=block)
    assert result["candidates"] == {"rent": {"sites": ["B", "C"], "existing": ["C"]}}
