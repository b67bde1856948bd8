import pytest

import pdpdsl

SETS = "echelon plant = [p1, p2]\nechelon shop = [s1, s2]\n"
SHOWN = "\nlet shown[p in plant, s in shop] = km[p, s]"


@pytest.mark.parametrize(
    ("param", "rows", "values"),
    [
        (
            '[plant, shop] = table("t.csv")',
            "shop,km,plant\ns2,4,p2\ns1,1,p1\ns1,3,p2\ns2,2,p1",
            [[1, 2], [3, 4]],
        ),
        (' = table("t.csv")', "plant,shop,far\np1,s1,1\np1,s2,2\np2,s1,3\np2,s2,4", [[1, 2], [3, 4]]),
        ('[plant, shop] = table("t.csv", column = "b")', "shop,a,b\ns1,1,2\ns2,3,4", [[2, 4], [2, 4]]),
        ('[plant, shop] = table("t.csv", default = 9)', "plant,shop,km\np1,s2,2\np2,s1,", [[9, 2], [9, 9]]),
        ('[plant, shop] = table("t.csv", across = shop)', ",s2,s1\np2,4,3\np1,2,1", [[1, 2], [3, 4]]),
        ('[plant, shop] = table("t.csv", across = plant)', "to,p1,p2\ns1,1,3\ns2,2,4", [[1, 2], [3, 4]]),
        ('[plant, shop] = table("t.csv", others = ignore)', "plant,km\np9,7\np1,1\np2,2", [[1, 1], [2, 2]]),
        ('[plant, shop] = table("t.csv", columns = {"To": shop})', "To,KM\ns1,1\ns2,2", [[1, 2], [1, 2]]),
        (
            '[plant, shop] = high(table("t.csv"))',
            "shop,km_low,km_likely,km_high\ns1,1,2,3\ns2,4,5,6",
            [[3, 6]] * 2,
        ),
        ('[plant, shop] = low(table("t.csv"))', 'shop,km\ns1,"fuzzy(-1, 2, 3)"\ns2,4', [[-1, 4]] * 2),
        ('[plant, shop] = min(table("t.csv"), 8)', "shop,km\ns1,inf\ns2,4", [[8, 4]] * 2),
    ],
)
def test_param_from_a_table(shown, param, rows, values):
    assert shown(f"{SETS}param km{param}{SHOWN}", t=rows) == values


def test_a_set_that_stands_twice_is_keyed_by_its_running_names(shown):
    spec = """
        echelon depot = [d1, d2]
        param km[a in depot, b in depot] = table("t.csv", default = 0)
        param minutes[a in depot, b in depot] = table("m.csv", across = b)
        let shown[i in depot, j in depot] = km[i, j] + minutes[i, j]
    """
    assert shown(spec, t="b,a,km\nd1,d2,100", m="depot,d1,d2\nd1,1,2\nd2,3,4") == [[1, 2], [103, 4]]


NETWORK = (
    SETS
    + """
items goods = [box]
supply out: goods at plant
demand orders: goods at shop { quantity = 10 }
"""
)


@pytest.mark.parametrize(
    ("lanes", "rows", "cost"),
    [
        ('data = table("t.csv")', "plant,shop,cost\np1,s1,1\np2,s2,2", 30),
        ('data = table("t.csv"); cost = 2 * data.cost', "plant,shop,cost\np1,s1,1\np2,s2,2", 60),
        ('data = table("t.csv"); cost[s1] = 5', "plant,shop,cost\np1,s1,1\np2,s2,2", 70),
        ('data = table("t.csv"); cost[plant] = [1, 3]', "shop\ns1\ns2", 20),
        ('data = table("t.csv", across = shop, column = "cost")', "plant,s1,s2\np1,,2\np2,5,", 70),
        (
            'data = table("t.csv"); where = data.by != "air"',
            "plant,shop,by,cost\np1,s1,air,1\np2,s1,road,4\np2,s2,,2",
            60,
        ),
        (
            'data = table("t.csv"); where = data.on',
            "plant,shop,on,cost\np1,s1,No,1\np2,s1,TRUE,4\np2,s2,1,2",
            60,
        ),
        (
            'data = table("t.csv"); where = data.home == plant; cost[plant] = [1, 3]',
            "shop,home\ns1,p2\ns2,p1",
            40,
        ),
    ],
)
def test_data_decides_what_exists_and_fills_attributes(solved, lanes, rows, cost):
    result = solved(f"{NETWORK}lanes ship: goods from plant to shop {{ {lanes} }}", t=rows)
    assert (result.objective.value, result.diagnostics) == (cost, ())


def test_a_word_may_come_from_a_table(solved):
    spec = SETS + "items goods = [box]\nsupply out: goods at shop { cost = 5 }\n"
    spec += 'demand orders: goods at shop { data = table("t.csv") }'
    rows = "shop,quantity,shortage,penalty\ns1,10,Lost,1\ns2,10,forbidden,1"
    assert solved(spec, t=rows).objective.value == 10 * 1 + 10 * 5


@pytest.mark.parametrize(
    "uses",
    [
        'uses = table("t.csv")',
        'uses[product, material] = table("t.csv")',
        "uses = recipe",
        "uses[p in product, m in material] = recipe[p, m]",
        'uses[product, material] = table("m.csv", across = material)',
        "uses[product, material] = {chair: {wood: 2}, desk: {wood: 3, glue: 1}}",
    ],
)
def test_absent_inputs_are_none(solved, uses):
    spec = f"""
        items material = [wood, glue]
        items product = [chair, desk]
        echelon works = [w]
        param recipe[product, material] = table("t.csv")
        supply buy: material at works {{ cost[material] = [10, 1] }}
        make build: product at works {{ {uses} }}
        demand orders: product at works {{ quantity = 1 }}
    """
    rows, matrix = (
        "product,material,n\nchair,wood,2\ndesk,wood,3\ndesk,glue,1",
        ",wood,glue\nchair,2,\ndesk,3,1",
    )
    assert solved(spec, t=rows, m=matrix).objective.value == 51


def test_the_column_that_a_set_was_read_from_is_a_key_in_its_own_file(shown):
    spec = """
        set plant = table("plants.csv", column = "name")
        set shop = table("shops.csv", column = "name")
        param rent = table("plants.csv")
        let shown[p in plant] = rent[p] * size(shop)
    """
    assert shown(spec, plants="name,rent\np1,1\np2,2", shops="name\ns1\ns2") == [2, 4]


@pytest.mark.parametrize(
    ("attributes", "rows"),
    [
        ('data = table("t.csv", across = shop)', ",s1,s2\np1,1,\np2,x,1"),
        ('data = table("t.csv", across = shop); cost = table("t.csv", across = shop)', ",s1,s2\np1,3,4"),
        ('data = table("t.csv", others = ignore)', "plant,shop,cost\np1,s1,1\np9,,2"),
        ('data = table("t.csv"); where = data.by in ["road", "air"]', "plant,by\np1,road\np2,sea"),
        ('data = table("t.csv", decimal = ".")', "plant;cost\np1;fuzzy(1.000, 2.000, 3.000)"),
        ('cost = table("t.csv"); limit = table("t.csv")', "plant,cost,limit\np1,5,1\np2,5,2"),
        ('cost = table("t.csv", column = "limit")', "plant,limit\np1,5\np2,5"),
    ],
)
def test_a_table_that_means_one_thing_gets_no_warning(write, attributes, rows):
    write(rows, "t.csv")
    spec = f"{SETS}periods = 1..2\nitems goods = [box]\nuncertainty {{ alpha = 0.5 }}\n"
    assert not pdpdsl.check(write(f"{spec}lanes ship: goods from plant to shop {{ {attributes} }}"))


def test_a_matrix_is_read_without_its_totals(shown):
    spec = SETS + 'param km[plant, shop] = table("t.csv", across = shop)' + SHOWN
    assert shown(spec, t=",s1,s2,Total\np1,1,2,3\np2,3,4,7\nTotal,4,6,10") == [[1, 2], [3, 4]]


@pytest.mark.parametrize("option", ["column = km", 'columns = {"KM": km}'])
def test_a_word_among_the_options_is_no_param(shown, option):
    rows = "plant,shop,KM\np1,s1,1\np1,s2,2\np2,s1,3\np2,s2,4"
    assert shown(f'{SETS}param km = table("t.csv", {option}){SHOWN}', t=rows) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("condition", "warned"),
    [("period <= data.until", True), ("not (data.until in period) or period <= data.until", False)],
)
def test_an_empty_cell_in_an_order_of_members_gets_a_warning(write, condition, warned):
    write("shop,quantity,until\ns1,1,jan\ns2,10,\n", "t.csv")
    spec = f"""
        periods = [jan, feb]
        items goods = [box]
        echelon shop = [s1, s2]
        supply buy: goods at shop {{ cost = 1 }}
        demand sales: goods at shop {{ data = table("t.csv"); where = {condition} }}
    """
    found = [(one.code, one.severity, one.line) for one in pdpdsl.check(write(spec))]
    assert found == [("empty-cell", "warning", 3)] * warned
