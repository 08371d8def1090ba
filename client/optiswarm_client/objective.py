"""The caller's function as an external problem."""

import importlib
import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any, SupportsIndex

from optiswarm_client.job_state import JobState
from optiswarm_client.records import Best, Json, Trial

# The only evaluator asks once it has told everything, so a short lease is safe; and if the reply to an ask is lost,
# its trials come again at once.
WHOLE_BATCH: Json = {"count": 10_000, "lease_seconds": 0.5}
_TELL_EVERY = 1.0  # seconds: a slow function shows its progress, and a fast one makes one call a batch


class Objective:
    def __init__(self, goal: str, bounds: Any, options: Mapping[str, Any]) -> None:
        self.job_options: Any = dict(options)
        variables, self._constraints = self.job_options.pop("variables", None), self.job_options.pop("constraints", 0)
        if (bounds is None) == (variables is None):
            raise ValueError("Give either bounds, as a (lower, upper) pair for each variable, or variables.")
        if not isinstance(self._constraints, SupportsIndex):
            raise TypeError("Give constraints as a count, and have the function return (value, [each constraint]).")
        self._by_name, self._as_array = variables is not None, _array_maker()
        self.problem: Json = {
            "variables": variables if self._by_name else _variables_of(bounds),
            "external": {"goal": goal, "constraints": self._constraints},
        }
        if tables := self.job_options.pop("tables", None):
            self.problem["tables"] = tables
        self._untold: list[Json] = []
        self._told_at = time.monotonic()

    def argument(self, trial: Trial) -> Any:
        return trial.variables if self._by_name else self._as_array(trial.x)

    def record(self, trial: Trial, returned: Any) -> None:
        """Keep what the function returned."""
        try:
            value, constraints = returned if self._constraints and returned is not None else (returned, ())
            numbers = {
                "value": None if value is None else _number(value),
                "constraints": list(map(_number, constraints)),
            }
        except (TypeError, ValueError) as error:
            wanted = f"(value, [{self._constraints} constraints])" if self._constraints else "one number"
            raise TypeError(f"The function must return {wanted}, or None for a failure; got {returned!r}.") from error
        self._untold.append({"id": trial.id, **numbers})

    def is_time_to_tell(self) -> bool:
        return time.monotonic() - self._told_at >= _TELL_EVERY

    def take_results(self) -> list[Json]:
        results, self._untold, self._told_at = self._untold, [], time.monotonic()
        return results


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
