"""A conflict names all that takes part, and nothing else."""

import pytest

from tests.engine.methods.solving import solve, variable


def parts(variables, **constraints):
    found = solve(variables, minimize="0", constraints=constraints).assessment
    assert found.conflict == list(dict.fromkeys(p["name"] for p in found.conflict_details if p["kind"] == "constraint"))
    return [(p["name"], p["side"], p["value" if p["kind"] == "bound" else "row"]) for p in found.conflict_details]


@pytest.mark.parametrize("strict", ["open > 0", "1 - open < 1", "floor(y/10) + open > 0", "open*(1 + open) > 0"])
def test_a_strict_inequality_of_whole_numbers_is_not_made_stricter(strict):
    variables = [variable("open", type="binary"), variable("y", 0, 9)]
    found = parts(variables, used=strict, least="y >= 5*open", most="y <= 4")
    assert [name for name, *_ in found[:3]] == ["used", "least", "most"]


@pytest.mark.parametrize("kind", ["real", "integer"])
@pytest.mark.parametrize(
    ("within", "need", "expected"),
    [
        ("2 <= x <= 5", "x + y >= 9", [("within", "upper", 1), ("need", None, 2), ("y", "upper", 3)]),
        ("5 >= x >= 2", "floor(x) + y >= 9", [("within", "upper", 0), ("need", None, 2), ("y", "upper", 3)]),
        ("x >= 2 and x <= 5", "x + y <= 1", [("within", "lower", 0), ("need", None, 2), ("y", "lower", 0)]),
        ("y + 2 <= x <= y + 5", "x <= y", [("within", "lower", 0), ("need", None, 2)]),
        ("5 <= x <= 2", "y <= 9", [("within", "lower", 0), ("within", "upper", 1)]),
    ],
)
def test_details_name_halves_and_bounds(kind, within, need, expected):
    more = {"type": kind} if kind == "integer" else {}
    assert parts([variable("x", 0, 10, **more), variable("y", 0, 3, **more)], within=within, need=need) == expected


def test_details_name_elements():
    found = parts([variable("w", 0, 4, size=3)], band="1 <= w <= [9, 2, 9]", pair="w[1] + w[2] >= 7")
    assert found == [("band[1]", "upper", 4), ("pair", None, 6), ("w[2]", "upper", 4)]
