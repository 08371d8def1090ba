"""One run of a researcher's function, in this process."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from optiswarm.config.limits import Limits
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.numerics.compiling import working_time
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.kinds.uploaded import USUAL_POPULATION, UploadedKind
from optiswarm.own_algorithm.functions import Function, arguments_for, entry_for
from optiswarm.own_algorithm.problem import Problem, RunEnded, best_and_history, has_ended
from optiswarm.requests.job import JobSpec, problem_of
from optiswarm_client.options import Named
from optiswarm_client.tables import with_tables


class NoValueError(ValueError):
    """The function has ended without a result."""


@dataclass(frozen=True)
class Outcome:
    """A run's best point by the feasibility rules, named as an uploaded run is."""

    value: float
    violation: float
    x: list[float]
    constraints: list[float]
    evaluations: int
    iterations: int
    seconds: float
    history: dict[str, list[float]]

    def __repr__(self) -> str:
        shown = ("value", "violation", "x", "evaluations")
        return f"Outcome({', '.join(f'{name}={value!r}' for name, value in asdict(self).items() if name in shown)})"


class Runs:
    """The runs of one job that the caller computes."""

    def __init__(self, function: Function, spec: dict[str, Any]) -> None:
        self._function, self._seed, self._problem = function, spec["seed"], problem_of(spec)
        self._stop = stop = Stop(**spec["stop"])
        implied = stop.evaluations // stop.iterations if stop.evaluations and stop.iterations else USUAL_POPULATION
        self._population = spec["algorithm"].get("population") or implied
        self._arguments = arguments_for(function, spec["algorithm"].get("parameters", {}), self._population)

    def run(self, run: int, if_stuck: Callable[[Callable[[], Outcome]], None] | None = None) -> Outcome:
        """`if_stuck` is given the way to the outcome, if the function will not end."""

        def outcome() -> Outcome:
            return self._outcome(problem, working_time() - began)

        seed = run_seed(self._seed, run)
        problem = Problem(self._problem, self._stop, seed, self._population, if_stuck and (lambda: if_stuck(outcome)))
        began = working_time()
        try:
            with _seeded_globals(seed):
                self._function(problem, np.random.default_rng(seed), **self._arguments)
        except RunEnded:
            pass
        except Exception:
            if not has_ended(problem):  # otherwise a library has wrapped RunEnded in an error of its own
                raise
        return outcome()

    def _outcome(self, problem: Problem, seconds: float) -> Outcome:
        best, (evaluations, values, violations) = best_and_history(problem)
        if not problem.evaluations:
            raise NoValueError("The function returned without calling `problem`. Only what that evaluates counts.")
        if best is None:
            raise NoValueError(f"None of the {problem.evaluations:,} points had a finite value. Look for NaN in them.")
        iterations = np.ceil(evaluations / self._population).astype(int).tolist()
        history = {
            "evaluations": evaluations.astype(int).tolist(),
            "iterations": iterations,
            "value": values.tolist(),
            "violation": violations.tolist(),
        }
        found = best.value, best.violation, best.x, best.constraints
        return Outcome(*found, problem.evaluations, iterations[-1], seconds, history)


def run_once(
    function: Function,
    problem: Named,
    *,
    evaluations: int | None = None,
    seed: int = 0,
    run: int = 0,
    population: int | None = None,
    parameters: dict[str, Any] | None = None,
) -> Outcome:
    """Repeat a run of an experiment in this process, with no service. An exception reaches you, for a debugger."""
    algorithm = entry_for(function, {"population": population, "parameters": parameters})
    job = {"algorithm": algorithm, "problem": with_tables(problem), "stop": {"evaluations": evaluations}, "seed": seed}
    try:
        spec = UploadedKind(parse(JobSpec, job)).accept_as_cell((), Limits()).spec
    except InputError as error:
        raise ValueError(str(error)) from None
    return Runs(function, spec).run(run)


@contextmanager
def _seeded_globals(seed: int) -> Iterator[None]:
    """Code that draws from `random` or `numpy.random` would otherwise not repeat from a seed."""
    states = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(divmod(seed, 2**32))
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
