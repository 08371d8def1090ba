"""Counts the lists of a request as it was sent, so that one past its limit is refused before each entry is checked."""

from collections.abc import Iterator
from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.engine.problems.trade_off import MOST_OBJECTIVES
from optiswarm.inputs.errors import InputError, inside, pointer_to

MOST_TABLES = 100
MOST_SWEPT = 20

# A field's name means the same in every request that has it. These are the limits that later checks apply too.
_LISTS = {
    "known": "known_results",
    "start": "population",
    "points": "points",
    "results": "points",
    "ids": "points",
    "runs": "uploaded_runs",
    "algorithms": "cells",
    "problems": "cells",
    "maximize": "cells",
}
_MOST_NAMED = {"tables": MOST_TABLES, "sweep": MOST_SWEPT}
_PER_OBJECTIVE = ("objectives", "reference_point", "goals", "values")


def check_counts(body: dict[str, Any], limits: Limits) -> None:
    """The body is not validated yet, so any part may have the wrong type."""
    for name, limit in _LISTS.items():
        if isinstance(body.get(name), list):
            limits.check(limit, len(body[name]), f"/{name}")
    for name in ("start", "points"):
        for k, point in _entries(body.get(name)):
            _check_variables(_length(point), limits, f"/{name}/{k}")
    for name in ("known", "results", "runs"):
        for k, result in _objects(body.get(name)):
            _check_result(result, limits, f"/{name}/{k}")
    numbers = sum(_length(each.get(part)) for _, each in _objects(body.get("known")) for part in ("x", "constraints"))
    limits.check("coordinates", numbers, "/known")
    if isinstance(body.get("table"), list):
        _check_records(body["table"], limits, "/table")
    for k, algorithm in _objects(body.get("algorithms")):
        _check_named(algorithm, f"/algorithms/{k}")
    problems = {f"/problems/{k}": each for k, each in _objects(body.get("problems"))}
    for pointer, problem in {"/problem": body.get("problem"), "/problems": body.get("problems"), **problems}.items():
        if isinstance(problem, dict):
            with inside(pointer):
                _check_problem(problem, limits)


def _check_result(result: dict[str, Any], limits: Limits, pointer: str) -> None:
    _check_variables(_length(result.get("x")), limits, f"{pointer}/x")
    _check_constraints(_length(result.get("constraints")), limits, f"{pointer}/constraints")
    _check_objectives(result, pointer)


def _check_problem(problem: dict[str, Any], limits: Limits) -> None:
    _check_named(problem, "")
    _check_objectives(problem, "")
    for name, table in problem["tables"].items() if isinstance(problem.get("tables"), dict) else ():
        if isinstance(table, list):
            _check_records(table, limits, pointer_to("tables", name))
    if isinstance(problem.get("external"), dict):
        _check_objectives(problem["external"], "/external")
    for name in ("bounds", "shift"):
        if _length(problem.get(name)) > 2:  # not one pair for all
            limits.check("dimension", _length(problem[name]), f"/{name}")
    _check_variables(_length(problem.get("variables")), limits, "/variables")
    variables = [each for _, each in _objects(problem.get("variables"))]
    for side in ("lower", "upper"):
        _check_variables(sum(_numbers(each.get(side)) for each in variables), limits, "/variables")
    listed = sum(_length(each.get("values")) for each in variables)
    limits.check("coordinates", listed, "/variables", "List fewer values, or use integers")
    _check_constraints(_length(problem.get("constraints")), limits, "/constraints")
    limits.check("formula_characters", _length(problem.get("definitions")), "/definitions", "Define fewer")
    data = [each for name in ("constants", "data") if isinstance(each := problem.get(name), dict)]
    numbers = sum(_numbers(each) for named in data for each in named.values())
    limits.check("formula_work", numbers, "", "Use less data")


def _check_records(records: list[Any], limits: Limits, pointer: str) -> None:
    cells = max(len(records), sum(map(_length, records)))
    limits.check("table_cells", cells, pointer, "Delete unused rows and columns, empty ones too")


def _check_variables(count: int, limits: Limits, pointer: str) -> None:
    if count > limits.dimension:
        limits.check("formula_variables", count, pointer)


def _check_constraints(count: int, limits: Limits, pointer: str) -> None:
    if count > limits.constraints:
        limits.check("formula_constraints", count, pointer)


def _check_objectives(fields: dict[str, Any], pointer: str) -> None:
    for name in _PER_OBJECTIVE:
        if (count := _length(fields.get(name))) > MOST_OBJECTIVES:
            detail = f"A problem has at most {MOST_OBJECTIVES} objectives, and this has {count:,} entries. Give fewer."
            raise InputError(pointer + pointer_to(name), detail)


def _check_named(fields: dict[str, Any], pointer: str) -> None:
    for name, most in _MOST_NAMED.items():
        if (count := _length(fields.get(name))) > most:
            raise InputError(pointer + pointer_to(name), f"Give at most {most} entries, not {count:,}.")


def _length(value: Any) -> int:
    return len(value) if isinstance(value, (list, dict)) else 0


def _numbers(value: Any) -> int:
    """In a list or a matrix."""
    if isinstance(value, list) and value and isinstance(value[0], list):
        return sum(map(_length, value))
    return _length(value)


def _entries(value: Any) -> Iterator[tuple[int, Any]]:
    return enumerate(value if isinstance(value, list) else ())


def _objects(value: Any) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((k, each) for k, each in _entries(value) if isinstance(each, dict))
