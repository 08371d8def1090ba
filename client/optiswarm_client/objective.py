"""The caller's function as an external problem."""

import importlib
import warnings
from collections.abc import Callable, Mapping
from typing import Any, SupportsIndex

from optiswarm_client.errors import TrialFailedError
from optiswarm_client.job_state import JobState
from optiswarm_client.options import Catch
from optiswarm_client.records import Best, Json, Trial


class Objective:
    """What the function is given for a trial, and what its answer means."""

    def __init__(self, constraints: int, as_array: bool, catch: Catch) -> None:
        self._constraints, self._as_array = constraints, _array_maker() if as_array else None
        self._caught = (catch,) if isinstance(catch, type) else tuple(catch)
        if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in self._caught):
            raise TypeError(f"Give catch as kinds of exception, such as (ValueError, OSError), not {catch!r}.")

    def argument(self, trial: Trial) -> Any:
        return self._as_array(trial.x) if self._as_array else trial.variables

    def result(self, call: Callable[[], Any]) -> Json:
        """The fields to tell. `call` returns or raises what the function did."""
        try:
            returned = call()
        except TrialFailedError as error:
            return {"failed": True, "error": str(error) or None}
        except self._caught as error:
            return {"failed": True, "error": f"{type(error).__name__}: {error}"}
        try:
            value, constraints = returned if self._constraints and returned is not None else (returned, ())
            return {"value": None if value is None else _number(value), "constraints": list(map(_number, constraints))}
        except (TypeError, ValueError) as error:
            wanted = f"(value, [{self._constraints} constraints])" if self._constraints else "one number"
            raise TypeError(f"The function must return {wanted}, or None for a failure; got {returned!r}.") from error


def external_request(goal: str, bounds: Any, workers: int | None, options: Mapping[str, Any]) -> Json:
    """The keywords of `submit`, from those of `minimize`."""
    request = dict(options)
    variables, constraints = request.pop("variables", None), request.pop("constraints", 0)
    if (bounds is None) == (variables is None):
        raise ValueError("Give either bounds, as a (lower, upper) pair for each variable, or variables.")
    if not isinstance(constraints, SupportsIndex):
        raise TypeError("Give constraints as a count, and have the function return (value, [each constraint]).")
    given = {name: request.pop(name, None) for name in ("parallel", "batch", "noisy", "lease_seconds")}
    if given["parallel"] is True:
        if workers is None:
            raise ValueError("This executor does not say how many workers it has. Give their number as parallel.")
        given["parallel"] = workers
    external = {name: value for name, value in given.items() if value is not None and value is not False}
    problem: Json = {
        "variables": _variables_of(bounds) if variables is None else variables,
        "external": {"goal": goal, "constraints": constraints, **external},
    }
    if tables := request.pop("tables", None):
        problem["tables"] = tables
    return {**request, "problem": problem}


def outcome(job: JobState) -> Best:
    if job.status == "cancelled":
        message = f"{job.id} was cancelled after {job.progress.evaluations} evaluations; this is its best so far."
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return job.result.best


def _number(value: Any) -> float:
    return float(value.item() if hasattr(value, "item") else value)  # an array of one will do


def _variables_of(bounds: Any) -> list[Json]:
    try:
        return [{"name": f"x{j}", "lower": lower, "upper": upper} for j, (lower, upper) in enumerate(bounds)]
    except (TypeError, ValueError):
        raise ValueError("Give bounds as a (lower, upper) pair for each variable, such as [(-5, 5)] * 10.") from None


def _array_maker() -> Callable[[list[float]], Any]:
    try:
        return importlib.import_module("numpy").array
    except ImportError:
        return list
