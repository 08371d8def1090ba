"""One uploaded run, and its check against the job that it belongs to."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, StringConstraints

from optiswarm.engine.core.history import History
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.common import Name
from optiswarm.fields.points import as_matrix, objections
from optiswarm.inputs.base import Input, ListOf, Real
from optiswarm.inputs.errors import InputError, inside
from optiswarm.replies.results import StoredDesign
from optiswarm.requests.uploads.histories import UploadedHistory
from optiswarm.requests.uploads.numbers import Seconds, Tally, Violation

LONGEST_ERROR = 2000

_NO_VALUE = "The run has no finite value."

CellLabel = Annotated[
    Name,
    BeforeValidator(lambda value: str(value) if type(value) is int else value, json_schema_input_type=Name | int),
]


class UploadedRun(Input):
    """A finished run. One without a `value` has failed, and ranks last."""

    algorithm: CellLabel
    """For an experiment that waits, the label that its `jobs` show."""
    problem: CellLabel
    """For an experiment that waits, the problem's label as its `jobs` show it."""
    run: Tally
    """For an experiment that waits, the run's index from 0. In an import, any number that is unique in its cell."""
    value: Real | None = None
    """The objective at the best point, without any penalty."""
    violation: Violation | None = None
    """The sum of the constraints' values above 0. It is 0 by default, unless the problem is known to have some."""
    evaluations: Tally | None = None
    iterations: Tally | None = None
    seconds: Seconds | None = None
    x: ListOf[Real] | None = None
    """The best point."""
    constraints: ListOf[Real] | None = None
    """The value of each constraint at `x`. A constraint is satisfied when its value is 0 or less."""
    history: UploadedHistory | None = None
    error: Annotated[str, StringConstraints(max_length=LONGEST_ERROR)] | None = None
    """Why the run failed, such as a traceback. It cannot go with a `value`."""


@dataclass(frozen=True)
class CheckedRun:
    """Named as the columns that store it. A count or a time that is unknown is 0."""

    run: int
    value: float | None
    violation: float | None
    evaluations: int
    iterations: int
    seconds: float
    design: StoredDesign
    history: bytes


def check_run(given: UploadedRun, index: int, problem: Problem, stop: dict[str, Any]) -> CheckedRun:
    """`stop` is the job's, and is empty for an import."""
    if given.error is not None and given.value is not None:
        raise InputError("/error", "A run has a `value` or an `error`. Leave one out.")
    with inside("/history"):
        rows = given.history.rows(problem.maximize) if given.history else np.empty((0, 4))
    recorded = int(rows[-1, 0]) if len(rows) else 0
    evaluations = given.evaluations or recorded
    if recorded > evaluations:
        raise InputError("/history/evaluations", f"The history goes on past the run's {evaluations:,} evaluations.")
    if evaluations > stop.get("evaluations", evaluations):
        detail = f"The budget is {stop['evaluations']:,} evaluations, and this run took {evaluations:,}."
        raise InputError("/evaluations", f"{detail} Upload the best point within the budget.")
    seconds = given.seconds or 0.0
    if given.value is None:
        failure: StoredDesign = {"x": [], "constraints": [], "error": given.error or _NO_VALUE}
        return CheckedRun(index, None, None, evaluations, given.iterations or 0, seconds, failure, _NO_HISTORY)
    violation = _violation(given, problem)
    iterations = max(given.iterations or 0, int(rows[-1, 1]) if len(rows) else 0)
    if given.history and len(rows):
        if recorded < evaluations:
            rows = np.r_[rows, [[evaluations, iterations if rows[:, 1].any() else 0, given.value, violation]]]
        if given.history.iterations is None and "iterations" in stop:  # the budget is so many equal iterations
            rows[:, 1] = np.ceil(rows[:, 0] / (stop["evaluations"] // stop["iterations"]))
            iterations = given.iterations or int(rows[-1, 1])
    design = _design(given, problem)
    if problem.best_known is not None:
        design["gap"] = abs(given.value - problem.best_known) if violation == 0 else None
    return CheckedRun(index, given.value, violation, evaluations, iterations, seconds, design, History(rows).to_bytes())


_NO_HISTORY = History(np.empty((0, 4))).to_bytes()


def _violation(given: UploadedRun, problem: Problem) -> float:
    if given.constraints:
        if problem.constraints and len(given.constraints) != len(problem.constraints):
            raise InputError("/constraints", f"Give a value for each of the {len(problem.constraints)} constraints.")
        excess = sum(max(each, 0.0) for each in given.constraints)
        if not np.isfinite(excess) or (given.violation is not None and (given.violation > 0) != (excess > 0)):
            raise InputError("/constraints", "Their values above 0 must add up to the `violation`.")
        return given.violation or excess
    if given.violation is None and problem.constraints:
        raise InputError("/violation", "This problem has constraints. Give the violation, which is 0 if all hold.")
    return given.violation or 0.0


def _design(given: UploadedRun, problem: Problem) -> StoredDesign:
    design: StoredDesign = {"x": given.x or [], "constraints": given.constraints or []}
    if given.x:
        try:
            for objection in objections(as_matrix([given.x], problem.space), [given.x], problem.space):
                raise objection
        except InputError as error:
            raise InputError("/x" + error.pointer.removeprefix("/0"), error.detail) from None
        if variables := problem.space.named(given.x):
            design["variables"] = variables
    return design
