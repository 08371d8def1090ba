"""Tables, labelled variables and text choices."""

import pytest

from optiswarm.kinds.explanation import explanation_of
from tests.engine.modelling.building import build, refusal_of, value_of

TABLES = {
    "depots": "depot,stock\nnorth,10\nsouth,20\n",
    "shops": [{"shop": "a", "need": 5}, {"shop": "b", "need": 6}, {"shop": "c d", "need": 7}],
    "cost": "depot,c d,a,b\nsouth,600,400,500\nnorth,3,1,2\n",
}
TRANSPORT = {"tables": TABLES, "variables": [{"name": "ship", "size": ["depots", "shops"], "lower": 0}]}
SHIPPED = [1, 2, 3, 4, 5, 6]
METALS = {
    "tables": {"metals": "Name; Density ;Price ($/kg);note\nsteel;7,8;1,5;ok\nalloy;2,7;;\n"},
    "variables": [{"name": "m", "values": ["alloy", "steel"]}],
}


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "sum(cost * ship)": 1 + 4 + 9 + 1600 + 2500 + 3600, "sum(cost.T * ship)": 7714, 'ship["south", "c d"]': 6,
        "ship.north.b": 2, 'cost["north", "c d"]': 3, "sum(ship * depots.stock)": 360, "sum(ship * shops.NEED)": 130,
        "sum(sum(ship, axis=0) * shops.need)": 130, "sum(depots.stock @ ship)": 360,
        'sum(cost["a"] * ship[:, 0])': 1601,
    }.items(),
)  # fmt: skip
def test_elements_are_paired_by_label_whatever_their_order(text, expected):
    assert value_of(text, SHIPPED, **TRANSPORT) == expected


def test_a_square_table_is_paired_by_label_too():
    tables = {"towns": "town,n\na,1\nb,2\n", "far": "town,b,a\nb,0,1\na,10,0\n"}
    variables = [{"name": "go", "size": ["towns", "towns"]}]
    assert value_of("sum(far * go)", [0, 3, 5, 0], tables=tables, variables=variables) == 35


@pytest.mark.parametrize(
    ("cost", "label"),
    [("depot,a,b,c d\nnorth,1,2,3\nwest,4,5,6\n", "south"), ("depot,a,b\nnorth,1,2\nsouth,4,5\n", "c d")],
)
def test_a_label_missing_on_one_side_is_named(cost, label):
    assert label in refusal_of("sum(cost * ship)", **TRANSPORT | {"tables": TABLES | {"cost": cost}}).detail


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        "sum(ship[:, shops.need > 5])": 16, 'sum(ship.north[shops.shop != "b"])': 4,
        "sum(ship.south[cost.T[:, 0] > 450])": 11, "sum(ship[depots.stock > 10])": 15,
        "sum(shops.need[shops.need > 5] * ship.north[cost[1] > 1])": 33,
    }.items(),
)  # fmt: skip
def test_a_condition_on_data_filters_by_label(text, expected):
    assert value_of(text, SHIPPED, **TRANSPORT) == expected


def test_two_filters_that_keep_different_rows_are_not_paired():
    assert "'b'" in refusal_of("sum(shops.need[shops.need > 5] * shops.need[shops.need != 6])", **TRANSPORT).detail


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sum(stock.count * prices.price)", "'prices' and 'stock' are paired by position"),
        ('sum(shops.need[["b", "a"]] * shops.need[["a", "b"]])', "'b' with 'a'"),
        ("sum(foods.cost[foods.vegan])", "To filter, multiply"),
    ],
)
def test_pairing_or_picking_by_position_gets_a_warning_where_labels_may_be_meant(text, said):
    tables = TABLES | {
        "stock": "part,count\n101,5\n102,6\n",
        "prices": "price\n1\n2\n",
        "foods": "food,cost,vegan\negg,1,0\nrice,2,1\nbeans,3,1\n",
    }
    (warning,) = build(text, tables=tables).warnings
    assert said in warning


def test_numbers_under_a_blank_header_are_labels():
    tables = {"stock": ",count\n101,5\n102,6\n", "prices": ",price\n102,1\n101,2\n"}
    assert value_of('sum(stock.count * prices.price) + 100 * stock.count["102"]', tables=tables) == 616


def test_a_size_may_be_a_constant():
    variables = [{"name": "make", "size": ["depots", "weeks"]}]
    assert build(variables=variables, tables=TABLES, constants={"weeks": 4}).space.dimension == 8
    assert "whole number" in refusal_of(variables=variables, tables=TABLES, constants={"weeks": 2.5}).detail


def test_a_point_is_keyed_by_label():
    named = build("sum(ship)", **TRANSPORT).space.named(SHIPPED)
    assert named == {"ship": {"north": {"a": 1, "b": 2, "c d": 3}, "south": {"a": 4, "b": 5, "c d": 6}}}


def test_bounds_are_lists_or_columns():
    variables = [
        {"name": "keep", "size": "depots", "lower": [1, None], "upper": "limits.most"},
        {"name": "open", "type": "binary"},
    ]
    space = build("open", variables, tables=TABLES | {"limits": "depot,most\nsouth,8\nnorth,9\n"}).space
    assert [(each.lower, each.upper) for each in space.variables] == [(1, 9), (-float("inf"), 8), (0, 1)]


def test_a_text_choice_picks_a_row_or_is_compared():
    assert [value_of('metals.density[m] + 100*(m == "steel")', [k], **METALS) for k in (0, 1)] == [2.7, 107.8]
    assert build("metals.density[m]", **METALS).space.named([1.0]) == {"m": "steel"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("m + 1", ["no order"]),
        ('if(m < "steel", 1, 2)', ["no order"]),
        ('if(m == "stel", 1, 2)', ["'steel'"]),
        ('metals["Price ($/kg)"][m]', ["metals", "alloy", "Price"]),
        ("sum(metals.note)", ["metals", "steel", "note"]),
        ("sum(metals.weight)", ["weight"]),
    ],
)
def test_text_and_empty_cells_never_become_numbers(text, said):
    detail = refusal_of(text, **METALS).detail
    assert all(each in detail for each in said), detail


def test_the_report_gives_each_constraint_in_the_callers_units():
    constraints = {"supply": "sum(ship, axis=1) <= depots.stock", "demand": "sum(ship, axis=0) >= shops.need"}
    problem = build("sent.north", **TRANSPORT, constraints=constraints, definitions={"sent": "sum(ship, axis=1)"})
    explanation = explanation_of(problem, SHIPPED)
    rows = [
        [row[key] for key in ("name", "left", "right", "slack", "binding")] for row in explanation["constraint_report"]
    ]
    assert rows == [
        ["supply[north]", 6, 10, 4, False],
        ["supply[south]", 15, 20, 5, False],
        ["demand[a]", 5, 5, 0, True],
        ["demand[b]", 7, 6, 1, False],
        ["demand[c d]", 9, 7, 2, False],
    ]
    assert explanation["definitions"] == {"sent": {"north": 6, "south": 15}}
