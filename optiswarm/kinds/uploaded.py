"""A job whose runs the caller computes and uploads: a cell of an experiment, on a real problem or on a mere label."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NoReturn

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.core.stops import EVALUATIONS_PER_DIMENSION
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.algorithm import AlgorithmSpec
from optiswarm.fields.common import Label
from optiswarm.fields.job import ProblemSpec, StopSpec
from optiswarm.fields.spaces import require_bounds
from optiswarm.inputs.base import Count, Input, parse
from optiswarm.inputs.errors import InputError, inside, pointer_to
from optiswarm.kinds.base import Accepted, Kind
from optiswarm.tables.errors import RequestTotal

USUAL_POPULATION = 30
_MOST_PARAMETERS, _LONGEST_TEXT = 50, 80


class _Named(Input):
    name: Label


def described(algorithm: AlgorithmSpec) -> dict[str, Any]:
    """The entry as it is stored. Its parameters are only shown, so each is a short plain value."""
    if "name" not in algorithm.model_fields_set:
        raise InputError("/name", "Give your algorithm a name.")
    parse(_Named, {"name": algorithm.name})
    if len(algorithm.parameters) > _MOST_PARAMETERS:
        raise InputError("/parameters", f"Give at most {_MOST_PARAMETERS} parameters.")
    for name, value in algorithm.parameters.items():
        is_plain = _is_short_line(value) if isinstance(value, str) else _is_number(value)
        if not (is_plain and _is_short_line(name)):
            detail = (
                f"Give a number, true, false or a line of text. Names and text have {_LONGEST_TEXT} characters at most."
            )
            raise InputError(pointer_to("parameters", name[:_LONGEST_TEXT]), detail)
    return algorithm.model_dump(exclude_none=True)


def _is_short_line(text: str) -> bool:
    return len(text) <= _LONGEST_TEXT and text.isprintable()


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and abs(value) < math.inf and len(repr(value)) <= _LONGEST_TEXT


def _refuse() -> NoReturn:
    raise InputError("/computed_by", "An imported problem is only a label, so nothing can run on it. Leave this out.")


class LabelSpec(ProblemSpec):
    """Only in replies: the problem of imported runs. It is never a built-in one, whatever its name."""

    name: Label
    computed_by: Literal["caller"]
    goal: Literal["minimize", "maximize"] = "minimize"
    dimension: Count | None = None
    """The number of variables, if the runs came with their points."""

    def build(self) -> Problem:
        space = Space([Variable(-math.inf, math.inf)] * (self.dimension or 1))
        return Problem(space, _refuse, maximize=self.goal == "maximize")

    def resolve(self, limits: Limits, total: RequestTotal | None = None) -> NoReturn:
        _refuse()


class UploadedKind(Kind):
    name, spec, worked_by = "uploaded", LabelSpec, "uploader"

    @staticmethod
    def claims(problem: dict[str, Any]) -> bool:
        return problem.get("computed_by") is not None

    def accept(self, limits: Limits) -> NoReturn:
        """Only an experiment has such jobs."""
        with inside("/problem"):
            _refuse()

    def accept_as_cell(self, rivals: Sequence[AlgorithmSpec], limits: Limits) -> Accepted:
        """`rivals` are the study's other algorithms, whose population turns iterations into evaluations."""
        job = self.job
        with inside("/problem"):
            problem_spec = job.problem.resolve(limits)
            problem = problem_spec.build()
            limits.check("dimension", problem.space.dimension, "/variables")
            limits.check("constraints", len(problem.constraints), "/constraints")
            require_bounds(problem.space, "Your algorithm", "")
        with inside("/algorithm"):
            algorithm = described(job.algorithm)
            limits.check("population", job.algorithm.population or 0, "/population")
            if problem.trade_off:
                detail = f"An uploaded run has one objective, and this problem has {problem.objective_count}."
                raise InputError("/name", detail)
        dimension = problem.space.dimension
        with inside("/stop"):
            stop = job.stop.resolve(EVALUATIONS_PER_DIMENSION * dimension, limits)
            stop = _in_evaluations(stop, job.algorithm.population or _population_of(rivals, dimension), limits)
        limits.check("runs", job.runs, "/runs")
        return Accepted(
            kind=self.name,
            method=None,
            spec=job.stored(problem=problem_spec, stop=stop, diversity=None),
            algorithm=algorithm["name"],
            problem=problem_spec.name,
            dimension=dimension,
            constraints=len(problem.constraints),
            maximize=problem.maximize,
            warnings=list(problem.warnings),
        )


def _population_of(rivals: Sequence[AlgorithmSpec], dimension: int) -> int:
    first = next((each for each in rivals if not each.computed_by), None)
    if first is None or first.name not in ALGORITHMS:  # its own job refuses an unknown name
        return USUAL_POPULATION
    return first.population or ALGORITHMS.find(first.name).default_population(dimension)


def _in_evaluations(stop: StopSpec, population: int, limits: Limits) -> StopSpec:
    """`iterations` stays only where the budget follows from it."""
    if stop.iterations and stop.iterations * population <= (stop.evaluations or math.inf):
        limits.check("evaluations", stop.iterations * population, "/iterations")
        return stop.model_copy(update={"evaluations": stop.iterations * population})
    if not stop.evaluations:
        raise InputError("/evaluations", "An algorithm that you compute needs a budget in evaluations or iterations.")
    return stop.model_copy(update={"iterations": None})
