"""Tables are never paired in a way that contradicts a column that identifies their rows."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from optiswarm.inputs.base import parse
from optiswarm.kinds.explanation import explanation_of
from optiswarm.kinds.formulas import FormulaSpec
from tests.engine.modelling.building import build, refusal_of, value_of
from tests.engine.problems.instances import evaluate


def tables(**given):
    return {name: text.replace(" / ", "\n") + "\n" for name, text in given.items()}


def sized(name, size, **more):
    return [{"name": name, "size": size, "lower": 0, **more}]


def optimum(problem):
    """Of a linear model, read off its values at the unit points."""
    variables = problem.space.variables
    values, rows = map(np.array, evaluate(problem, np.eye(len(variables) + 1, len(variables), -1)))
    box = Bounds([each.lower for each in variables], [each.upper for each in variables])
    limits = LinearConstraint((rows[1:] - rows[0]).T, ub=-rows[0])
    found = milp(values[1:] - values[0], bounds=box, constraints=limits, integrality=problem.space.stepped)
    return pytest.approx(found.fun + values[0])


def capped(a, b):
    return build("-sum(a.gain * x)", sized("x", "a"), tables=tables(a=a, b=b), constraints={"cap": "x <= b.cap"})


@pytest.mark.parametrize(
    ("a", "b", "keys", "labels"),
    [
        (",item,gain / 0,bolt,5 / 1,nut,1", ",item,cap / 0,nut,100 / 1,bolt,10", ["0", "1"], ["bolt", "nut"]),
        (",item,gain / 1,bolt,5 / 2,nut,1", "name,cap / Nut,100 / Bolt,10", ["1", "2"], ["bolt", "nut"]),
        ("sku,gain / 1001,5 / 1002,1", "sku,cap / 1002,100 / 1001,10", None, ["1001", "1002"]),
        ("gain,zip / 5,02116 / 1,10001", "cap,zip / 100,10001.0 / 10,2116", None, ["02116", "10001"]),
        (",sku,gain / 0,7,5 / 1,8,1", ",sku,cap / 0,8,100 / 1,7,10", ["0", "1"], ["7", "8"]),
        (",item,gain / 0,bolt,5 / 2,nut,1", ",item,cap / 0,nut,100 / 2,bolt,10", ["0", "2"], ["bolt", "nut"]),
        ("item,spare,gain / p,q,5 / q,p,1", "item,cap / q,100 / p,10", ["p", "q"], ["p", "q"]),
        ("id,gain / 7,5 / 8,1", ",cap / 8,100 / 7,10", None, ["7", "8"]),
        ("Unnamed: 0,sku,gain / 0,7,5 / 1,8,1", "Unnamed: 0,sku,cap / 0,8,100 / 1,7,10", None, ["7", "8"]),
        ("kind,food,gain / fruit,fig,5 / fruit,pear,1", "food,cap / pear,100 / fig,10", None, ["fig", "pear"]),
        ("sku,name,gain / 7,fig,5 / 8,pear,1", "sku,cap / 8,100 / 7,10", ["fig", "pear"], ["fig", "pear"]),
        (",name,gain / 7,fig,5 / 8,pear,1", ",name,cap / 8,Acme,100 / 7,Zenith,10", ["7", "8"], ["7", "8"]),
    ],
)
def test_rows_are_paired_by_what_identifies_them_and_variables_keep_their_keys(a, b, keys, labels):
    problem = capped(a, b)
    assert (optimum(problem), problem.warnings) == (-150, ())
    assert problem.space.named([10, 100]) == {"x": dict(zip(keys, [10, 100], strict=True)) if keys else [10, 100]}
    explanation = explanation_of(problem, [10, 100])
    assert [row["name"] for row in explanation["constraint_report"]] == [f"cap[{label}]" for label in labels]
    better = None if keys == labels else {"x": [dict(zip(keys or "01", labels, strict=True))]}
    assert explanation.get("labels") == better


def test_long_tables_are_paired_by_their_first_columns_together():
    a, b = "from,to,gain / n,a,5 / n,b,1 / s,a,0", "to,from,cap / a,s,7 / b,n,100 / a,n,10"
    assert optimum(capped(a, b)) == -150


@pytest.mark.parametrize(
    ("a", "b", "missing"),
    [
        (",item,gain / 0,bolt,5 / 1,nut,1", ",item,cap / 0,nut,100 / 1,screw,10", "'bolt'"),
        (",item,gain / 0,bolt,5 / 1,nut,1", ",item,cap / 0,nail,100 / 1,screw,10", "'bolt'"),
        ("sku,gain / 1001,5 / 1002,1", "sku,cap / 1002,100 / 1003,10", "'1001'"),
        ("kind,food,gain / fruit,fig,5 / fruit,pear,1", "food,cap / pear,100 / kiwi,10", "'fig'"),
        (",item,gain / 0,bolt,5 / 2,nut,1", ",item,cap / 0,nut,100 / 2,screw,10", "'bolt'"),
        (",sku,gain / 0,11,5 / 2,12,1", ",sku,cap / 0,12,100 / 2,13,10", "'11'"),
        ("item,spare,gain / p,s,5 / q,p,1", "item,cap / p,100 / s,10", "'q'"),
        ("item,size,gain / p,1,5 / q,2,1", "item,size,cap / p,1,100 / s,2,10", "'q'"),
    ],
)
def test_a_row_that_one_table_lacks_is_refused(a, b, missing):
    fields = {"tables": tables(a=a, b=b), "constraints": ["x <= b.cap"]}
    assert missing in refusal_of("sum(a.gain * x)", sized("x", "a"), **fields).detail


def test_a_stored_problem_opens_even_if_it_would_be_refused_today():
    given = tables(a="sku,gain / 1001,5 / 1002,1", b="sku,cap / 1002,100 / 1003,10")
    stored = parse(FormulaSpec, {"variables": sized("x", "a"), "minimize": "sum(x * b.cap)", "tables": given})
    assert stored.build().space.dimension == 2


def test_amounts_are_not_taken_for_codes():
    given = tables(a="u,v / 1,2 / 3,4", b="u,v / 3,1 / 7,5", plan="n / 1 / 2", done="n / 2 / 1")
    assert value_of("sum(a * b) + sum(abs(plan.n - done.n))", tables=given) == 46 + 2


def test_amounts_that_partly_agree_are_no_reason_to_refuse():
    assert value_of("sum(a.n * b.n)", tables=tables(a="p,q,n / 1,2,1 / 1,3,2", b="p,q,n / 1,2,3 / 1,4,4")) == 11


def test_a_row_is_not_picked_by_an_index_that_contradicts_its_name():
    given = tables(a=",item,n / 0,p,1 / 2,q,2 / 5,r,3", b=",item,n / 0,q,1 / 2,z,2")
    assert "'z'" in refusal_of("sum(a.n[b])", tables=given).detail


def test_a_column_of_positions_does_not_name_its_own_rows():
    assert value_of("a.n[a.next][0]", tables=tables(a="name,next,n / p,1,10 / q,2,20 / r,0,50")) == 20


@pytest.mark.parametrize(
    ("rows", "size", "text", "value"),
    [
        ("id,n / 7,1 / 8,10", "a", "m * a.n", 73),
        ("id,n / p,1 / q,10", "b", "m * a.n", 64),
        ("id,n / p,1 / q,10", "b", "(m - m.T)^2", 2),
        ("n / 1 / 10", "b", "(m - m.T)^2", 2),
        (",n,k / 7,1,5 / 8,10,6", "b", "m * a.n", 64),
        (",n,j,k / 7,1,4,5 / 8,10,4,6", "b", "m * a.n", 64),
        ("n / 1 / 10", "b", "b.n @ m", 73),
    ],
)
def test_a_square_matrix_is_not_turned_round_without_a_reason(rows, size, text, value):
    fields = {"variables": sized("m", ["a", size]), "tables": tables(a=rows, b=rows)}
    assert value_of(f"sum({text})", [1, 2, 3, 4], **fields) == value


def test_a_column_of_codes_still_takes_arithmetic():
    given = tables(a="week,gain / 1,5 / 2,1", b="week,cap / 2,100 / 1,10")
    assert value_of('sum(a.week * b.cap) + a.gain["2"]', tables=given) == 211


SHIP = sized("ship", ["depots", "shops"])
SHOPS = "shop,need / 103,10 / 101,20 / 102,15"


@pytest.mark.parametrize(
    ("depots", "cost"),
    [
        ("depot,stock / south,25 / north,30", ",101,102,103 / north,4,5,9 / south,7,3,2"),
        ("depot,stock / south,25 / north,30", "depot,101,102,103 / north,4,5,9 / south,7,3,2"),
        ("depot,stock / south,25 / north,30", "shop,north,south / 101,4,7 / 102,5,3 / 103,9,2"),
        ("depot,stock / 2,25 / 1,30", ",101,102,103 / 1,4,5,9 / 2,7,3,2"),
        ("depot,stock / 2,25 / 1,30", "depot,101,102,103 / 1,4,5,9 / 2,7,3,2"),
        (",depot,stock / 1,2,25 / 2,1,30", ",depot,101,102,103 / 1,1,4,5,9 / 2,2,7,3,2"),
    ],
)
@pytest.mark.parametrize("axes", [("1", "0"), ("shops", "depots")])
def test_numbered_rows_meet_numbered_headers(depots, cost, axes):
    rules = [f"sum(ship, axis={axes[0]}) <= depots.stock", f"sum(ship, axis={axes[1]}) >= shops.need"]
    given = tables(depots=depots, shops=SHOPS, cost=cost)
    assert optimum(build("sum(cost * ship)", SHIP, tables=given, constraints=rules)) == 145


def test_a_first_line_of_data_is_not_taken_for_numbered_headers():
    assert "no header" in refusal_of("sum(cost)", tables=tables(cost="north,4,5 / south,7,3", shops=SHOPS)).detail


@pytest.mark.parametrize(
    ("sites", "orders", "cost", "warned"),
    [
        (",cost / 1,10 / 2,500 / 3,20", "A,1", 10, False),
        ("site,cost / 3,20 / 1,10 / 2,500", "A,1", 10, False),
        ("id,cost / 101,10 / 102,500 / 103,20", "A,101 / B,103", 30, False),
        ("id,cost / 1,10 / 2,500 / 3,20", "A,1", 10, True),
        (",cost / 101,10 / 102,500 / 103,20", "A,0 / B,2", 30, False),
        (",name,cost / 1,a,10 / 2,b,500 / 3,c,20", "A,0 / B,2", 30, False),
        (",name,cost / 0,a,10 / 1,b,500 / 2,c,20", "A,c", 20, False),
        ("cost / 10 / 500 / 20", "A,2", 20, False),
        ("name,rank,cost / a,2,10 / b,1,500 / c,0,20", "A,0", 10, True),
        (",cost / 1,10 / 2,500 / 3,20", "A,0 / B,2", 30, True),
    ],
)
def test_a_cell_that_names_a_row_means_that_row(sites, orders, cost, warned):
    fields = {"tables": tables(sites=sites, orders=f"order,site / {orders}"), "constraints": ["open[orders.site] >= 1"]}
    problem = build("sum(sites.cost * open)", sized("open", "sites", type="binary"), **fields)
    assert (optimum(problem), bool(problem.warnings)) == (cost, warned)


@pytest.mark.parametrize(
    ("text", "value", "warned"),
    [
        ('s.cost["1"]', 10, False),
        ("s.cost[1]", 500, True),
        ("s.cost[o.site[0] + 0]", 500, True),
        ("s.cost[0]", 10, False),
    ],
)
def test_a_written_or_computed_number_stays_a_position(text, value, warned):
    problem = build(text, tables=tables(s=",cost / 1,10 / 2,500 / 3,20", o="order,site / A,1"))
    assert (evaluate(problem, [[0] * 5])[0][0], bool(problem.warnings)) == (value, warned)


def test_a_choice_among_rows_picks_the_same_row_of_another_table():
    given = tables(a=",metal,price / 0,alloy,9 / 1,steel,4", b=",metal,mass / 0,steel,8 / 1,alloy,3")
    problem = build('a.price[m] * b.mass[m] + (m == "steel")', [{"name": "m", "values": "a"}], tables=given)
    assert list(evaluate(problem, [[0], [1]])[0]) == [27, 33]
    assert explanation_of(problem, [1])["labels"] == {"m": [{"0": "alloy", "1": "steel"}]}


WEEKS = tables(p="week,price / w1,3 / w2,2 / w3,1", d="week,need / w3,5 / w2,1 / w1,1")


@pytest.mark.parametrize(
    ("rules", "cost"),
    [
        (["cumsum(buy) >= cumsum(d.need)"], 10),
        (["buy >= cumsum(d.need)"], 14),
        (["buy[1:] >= d.need[1:]"], 7),
        (["buy[:-1] >= d.need[1:]"], 13),
        (["buy[1:] >= diff(d.need)"], 4),
    ],
)
def test_running_sums_and_slices_follow_the_variables_order(rules, cost):
    problem = build("sum(p.price * buy)", sized("buy", "p"), tables=WEEKS, constraints=rules)
    assert optimum(problem) == cost
    assert "'w1', 'w2', 'w3'" in problem.warnings[0] and "'w3', 'w2', 'w1'" in problem.warnings[0]


@pytest.mark.parametrize(
    ("size", "rule"),
    [("p", "buy[0] >= d.need[0]"), (3, "buy >= d.need"), (3, "sum(buy) >= sum(cumsum(p.price) * cumsum(d.need))")],
)
def test_two_orders_that_both_matter_are_refused(size, rule):
    detail = refusal_of("sum(p.price * buy)", sized("buy", size), tables=WEEKS, constraints=[rule]).detail
    assert "'w1', 'w2', 'w3'" in detail and "'w3', 'w2', 'w1'" in detail


def test_what_is_picked_by_a_table_keeps_that_tables_order():
    problem = build("sum(cumsum(p.price[d.week]) * buy)", sized("buy", "p"), tables=WEEKS)
    assert (evaluate(problem, [[1, 0, 0]])[0][0], problem.warnings) == (6, ())


def test_a_running_sum_of_more_rows_in_another_order_is_warned_of():
    given = WEEKS | tables(p="week,price / w1,3 / w2,2")
    assert "in their own order" in build("sum(cumsum(d.need)[p] * buy)", sized("buy", "p"), tables=given).warnings[0]


MONTHS = {"tables": tables(sales="sale,month,n / a,1,5 / b,3,7"), "constants": {"rate": [1, 2, 3]}}


def test_an_index_that_is_data_is_checked_at_once():
    refusal = refusal_of("sum(sales.n * rate[sales.month])", **MONTHS)
    assert (refusal.pointer, refusal.position) == ("/minimize", 19) and "subtract 1" in refusal.detail


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sum(if(sales.month < 3, w[sales.month], 0))", 2),
        ("sum(w[sales.month][sales.month < 3])", 2),
        ("if(x > 5, sum(w[sales.month]), 1)", 1),
    ],
)
def test_an_index_in_a_branch_that_is_not_taken_does_no_harm(text, value):
    assert value_of(text, **MONTHS) == value


RUNS = tables(runs="t,y,ok,next / 1,2,1,b / 2,,0,none / 3,broken,0,none / 4,8,1,a", to="name,n / a,1 / b,2")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sum(((x*runs.t - runs.y)^2)[runs.ok == 1])", 17),
        ("sum(if(runs.ok, runs.y, 0))", 10),
        ("cumsum(runs.y)[0] + sum(runs[:, 0])", 12),
        ("sum(if(runs.ok, to.n[runs.next], 0))", 3),
    ],
)
def test_a_cell_that_the_formula_leaves_out_does_no_harm(text, value):
    assert value_of(text, tables=RUNS, definitions={"all": "2 * runs.y"}) == value


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sum(runs.y[runs.t > 2])", "line 4"),
        ("if(x > 0, 1, runs.y[1])", "line 3"),
        ("cumsum(runs.y)[-1]", "line 3"),
        ("sum(runs.t[runs.y > 1])", "line 3"),
        ("sum(w[runs.y])", "line 3"),
        ("sum(to.n[runs.next])", "'none'"),
    ],
)
def test_a_cell_that_is_used_is_refused(text, said):
    assert said in refusal_of(text, tables=RUNS).detail


@settings(max_examples=40)
@given(st.data())
def test_shuffling_rows_or_saving_an_index_changes_no_answer(data):
    depots = data.draw(st.sampled_from([["n", "s", "e"], [1, 2, 3], [7, 30, 12], [0, 1, 2]]))
    shops = data.draw(st.sampled_from([["a", "b", "c"], [101, 102, 103], [1, 2, 3], ["007", "02116", "10001"]]))
    frames = {
        "depots": pd.DataFrame({"depot": depots, "stock": [30, 25, 40]}),
        "shops": pd.DataFrame({"shop": shops, "need": [20, 15, 10]}),
        "fees": pd.DataFrame({"kind": ["x", "x", "y"], "depot": depots, "fee": [0.5, 4, 11]}),
        "cost": pd.DataFrame({"depot": depots, **dict(zip(shops, [[4, 7, 6], [5, 4, 8], [9, 6, 5]], strict=True))}),
        "promises": pd.DataFrame({"depot": depots[1:], "least": [6, 9]}),
    }
    given = {}
    for name, frame in frames.items():
        frame = frame.iloc[data.draw(st.permutations(range(len(frame))))]
        saving = data.draw(st.sampled_from(["plain", "kept", "pandas", "R", "twice"]))
        if saving not in ("plain", "kept"):
            frame = frame.set_axis(range(saving == "R", len(frame) + (saving == "R")))
        if saving == "twice":
            frame = pd.read_csv(io.StringIO(frame.to_csv()), dtype=str)
        given[name] = frame.to_csv(index=saving in ("kept", "pandas", "R"))
    rules = ["sent <= depots.stock", "sum(ship, axis=0) >= shops.need", "sent[promises.depot] >= promises.least"]
    fields = {"tables": given, "constraints": rules, "definitions": {"sent": "sum(ship, axis=1)"}}
    assert optimum(build("sum(cost * ship) + sum(fees.fee * sent)", SHIP, **fields)) == 339


PARTS = "part,profit,hours / chair,45,10 / table,80,15"


@pytest.mark.parametrize(
    ("parts", "text", "size"),
    [
        (f"{PARTS} / Total,125,25", "0", 2),
        (f"{PARTS} / Grand total,,25", "0", 2),
        (",sku,profit / 0,7,45 / 1,8,80 / 2,TOTAL,125", "0", 2),
        ("part,profit / a,0.33 / b,0.33 / c,0.33 / Total,1.00", "0", 3),
        (f"{PARTS} / Total,125,25", 'parts.hours["total"]', 3),
        (f"{PARTS} / Total,125,30", "0", 3),
        (f"{PARTS} / sofa,125,25", "0", 3),
        (f"{PARTS} / total fat,125,25", "0", 3),
        (f"{PARTS} / Total,125,25", "sum(parts.hours[:-1])", 3),
    ],
)
def test_a_row_of_totals_is_left_out_unless_it_is_named(parts, text, size):
    problem = build(f"sum(parts.profit * x) + {text}", sized("x", "parts"), tables=tables(parts=parts))
    (warning,) = problem.warnings
    assert (problem.space.dimension, "It is left out" in warning) == (size, size < parts.count("/"))


def test_a_stored_problem_keeps_the_row_of_totals_that_it_was_accepted_with():
    stored = {"variables": sized("x", "parts"), "minimize": "sum(x)", "tables": tables(parts=f"{PARTS} / Total,125,25")}
    assert parse(FormulaSpec, stored).build().space.dimension == 3
    assert build(**stored, totals=[]).space.dimension == 3


@pytest.mark.parametrize("header", ["Wood (kg)", "Wood\uff08kg\uff09", "Wood \u3010kg\u3011"])
def test_a_unit_in_brackets_is_no_part_of_a_columns_name(header):
    assert value_of("sum(parts.wood)", tables=tables(parts=f"part,{header} / a,2 / b,3")) == 5


def test_an_overlong_label_is_refused_where_it_would_be_used():
    given = tables(parts=f"part,n / {'a' * 501},2 / b,3")
    assert "too long a label in line 2" in refusal_of("sum(x)", sized("x", "parts"), tables=given).detail
    assert build("sum(parts.n)", tables=given).warnings == ()


def test_codes_that_were_never_calculated_pair_nothing():
    codes = "#UNCALCULATED in cell A2,1 / #UNCALCULATED in cell A3,2"
    given = tables(a=f"sku,gain / {codes}", b=f"sku,cap / {codes}")
    assert "cell A2" in refusal_of("sum(a.gain * b.cap)", tables=given).detail
