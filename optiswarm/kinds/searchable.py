"""What the kinds share whose problem is an objective over variables, so that any algorithm can search it."""

from functools import cached_property
from typing import Any, ClassVar

from optiswarm.backends.process import SolverPool
from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.auto.sequence import Auto
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.run import Best, Report, Run
from optiswarm.engine.core.stops import EVALUATIONS_PER_DIMENSION, Stop
from optiswarm.engine.fronts.storage import stored_coordinates, stored_part
from optiswarm.engine.methods.choice import SURROGATES, choose_method, open_run
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.budget import default_evaluations
from optiswarm.engine.methods.tuning.tuner import SURROGATE_BASED
from optiswarm.engine.problems.base import Problem
from optiswarm.fields import centre_bias
from optiswarm.fields.job import ProblemSpec, StopSpec
from optiswarm.fields.known import KnownSpec, resolve_known
from optiswarm.fields.points import as_matrix, objections
from optiswarm.fields.spaces import require_bounds
from optiswarm.inputs.errors import InputError, inside
from optiswarm.inputs.names import quoted
from optiswarm.kinds.base import Accepted, Kind
from optiswarm.kinds.explanation import explanation_of
from optiswarm.replies.fronts import objectives_of
from optiswarm.replies.results import StoredDesign

_NO_VOLUME = (
    "No point is better than the reference point in every objective, so the hypervolume is 0. The front still holds. "
    "To measure it, give a `reference_point` that is worse than its points."
)
_THINNED = "The job's runs share the room for fronts, so only a part of this one is kept. Ask for one run to get all."


class Searchable(Kind):
    routes: ClassVar[tuple[str, ...]] = ("extend",)
    _evaluations_per_dimension = EVALUATIONS_PER_DIMENSION

    def accept(self, limits: Limits) -> Accepted:
        job = self.job
        with inside("/problem"):
            problem_spec = self._resolve_problem(limits)
            problem = problem_spec.build()
        dimension = problem.space.dimension
        with inside("/algorithm"):
            job.algorithm.check_fit(problem)
            reads_formulas = job.algorithm.reads(problem)
        if not reads_formulas:
            with inside("/problem"):
                _check_black_box(problem, job.algorithm.name, limits)
        with inside("/algorithm"):
            algorithm = job.algorithm.resolve(problem, len(job.start), limits)
        with inside("/stop"):
            usual = default_evaluations(problem) if reads_formulas else self._evaluations_per_dimension * dimension
            stop = job.stop.resolve(usual, limits)
        population = algorithm.population or 0
        _check_sizes(problem, job.runs, population, stop, limits)
        with inside("/start"):
            if len(job.start) > population:
                raise InputError("", f"Give at most {population} points, or raise the algorithm's population.")
            for objection in objections(as_matrix(job.start, problem.space), job.start, problem.space):
                raise objection
        with inside("/known"):
            known = self._resolve_known(problem, limits)
            limits.check("evaluation_work", len(known) * problem.work, "", "Give fewer")
        filled = {"known": known or None, "problem": problem_spec, "algorithm": algorithm, "stop": stop}
        self.job, self.problem = job.model_copy(update=filled), problem
        self.method = self._choose_method()
        if job.diversity:
            limits.check("recorded_runs", job.runs, "/runs", "Ask for fewer, or leave out `diversity`")
            if advice := self._why_not_recorded():
                raise InputError("/diversity", advice)
        return Accepted(
            kind=self.name,
            method=self.method,
            spec=self.job.stored(),
            algorithm=algorithm.name,
            problem=self.job.problem.name,
            dimension=dimension,
            constraints=len(problem.constraints),
            maximize=problem.maximize,
            objectives=objectives_of(problem.trade_off) if problem.trade_off else None,
            front_coordinates=stored_coordinates(problem, job.runs),
            seconds_per_run=_guess_seconds(stop, population, dimension),
            warnings=self._warnings(),
        )

    def _resolve_problem(self, limits: Limits) -> ProblemSpec:
        return self.job.problem.resolve(limits)

    def _resolve_known(self, problem: Problem, limits: Limits) -> list[KnownSpec]:
        if self.job.known and not problem.trade_off:
            raise InputError("", "The service evaluates this problem itself. Give earlier points as `start`.")
        return resolve_known(self.job.known or [], problem, limits, keeps_results=False)

    def _choose_method(self) -> str:
        return choose_method(self.plan)

    def _why_not_recorded(self) -> str | None:
        if self.plan.reads_model:
            return (
                "`auto` solves formulas without a population. Choose another algorithm, "
                "or set its parameter `structure` to false."
            )
        if self.method == SURROGATES:
            return (
                f"On this budget `{self.job.algorithm.name}` chooses points by surrogates, without a population. "
                "Choose another algorithm, such as nsga2."
            )
        return None

    def _uses_surrogates(self) -> bool:
        """If its algorithm has any."""
        return bool(self.problem.trade_off and not self.problem.equalities)

    def _warnings(self) -> list[str]:
        warnings, stop, algorithm = list(self.problem.warnings), self.job.stop, self.job.algorithm.name
        if centre_bias.is_flattered(algorithm, self.problem):
            warnings.append(centre_bias.warning([algorithm]))
        if stop.seconds:
            warnings.append("With stop.seconds, a run depends on the machine's speed and may not repeat from its seed.")
        is_sample = stop.evaluations and stop.evaluations <= self.plan.population
        if is_sample and not (algorithm in SURROGATE_BASED and self._uses_surrogates()):
            warnings.append(
                f"The budget ends within the initial population of {self.plan.population}, so the search is a random "
                "sample. Raise stop.evaluations or lower the population."
            )
        return warnings

    # Running

    @cached_property
    def problem(self) -> Problem:
        return self.job.problem.build()

    @cached_property
    def plan(self) -> Plan:
        job, problem = self.job, self.problem
        algorithm, parameters = job.algorithm.build()
        population = job.algorithm.population or algorithm.default_population(problem.space.dimension)
        stop, start = Stop(**job.stop.model_dump()), as_matrix(job.start, problem.space)
        known = as_matrix(self._known_points(), problem.space)
        reads_model = job.algorithm.reads(problem)
        return Plan(problem, algorithm, parameters, population, stop, start, reads_model, bool(job.diversity), known)

    def _known_points(self) -> list[Any]:
        return [each.x for each in self.job.known or ()]

    def open_run(self, seed: int, saved: bytes | None, solvers: SolverPool) -> Run:
        return open_run(self.plan, seed, saved, solvers, self.method)

    # The answer

    def stored_front(self, report: Report) -> Front | None:
        """The job's runs share the room for fronts."""
        if report.front is None or not (report.best and report.best.values):
            return None
        return stored_part(report.front, self.problem, self.job.runs, report.best.values)

    def design(self, best: Best, report: Report, front: Front | None) -> StoredDesign:
        design, problem = super().design(best, report, front), self.problem
        if variables := problem.space.named(best.x):
            design["variables"] = variables
        if problem.trade_off and front is not None:
            design["values"] = best.values or []
            design["objectives"] = dict(zip(problem.trade_off.names, design["values"], strict=True))
            design["reference_point"] = None if front.reference_point is None else front.reference_point.tolist()
            design["front_size"] = len(front)
            if len(front) and not best.value:
                design.setdefault("warnings", [_NO_VOLUME])
            if report.assessment and report.assessment.status == "proven" and 0 < len(front) < len(report.front or ()):
                design["optimality"]["status"] = "unknown"
                design.setdefault("warnings", []).append(_THINNED)
        elif problem.best_known is not None:
            design["gap"] = abs(best.value - problem.best_known) if best.violation == 0 else None
        return design

    def explain(self, design: StoredDesign, report: Report) -> None:
        design.update(
            explanation_of(self.problem, design["x"], report.assessment.prices if report.assessment else None)
        )


def _check_sizes(problem: Problem, runs: int, population: int, stop: StopSpec, limits: Limits) -> None:
    if stop.iterations and not stop.evaluations:
        limits.check("evaluations", stop.iterations * population, "/stop/iterations")
    limits.check("runs", runs, "/runs")
    limits.check("stored_coordinates", runs * (problem.space.dimension + len(problem.constraints)), "/runs")
    limits.check("front_coordinates", stored_coordinates(problem, runs), "/runs")
    limits.check("coordinates", population * len(problem.constraints), "/algorithm/population")
    # A run shows no progress until its first batch is whole.
    limits.check("evaluation_work", population * problem.work, "/algorithm/population", "Lower the population")


def _check_black_box(problem: Problem, algorithm: str, limits: Limits) -> None:
    advice = "Leave `structure` on, so that `auto` reads the formulas"
    if ALGORITHMS.find(algorithm) is not Auto:
        require_bounds(problem.space, quoted(algorithm), ", or leave the algorithm to `auto`, which needs none")
        advice = "Leave the algorithm to `auto`, which takes larger formulas"
    limits.check("dimension", problem.space.dimension, "/variables", advice)
    limits.check("constraints", len(problem.constraints), "/constraints", advice)


def _guess_seconds(stop: StopSpec, population: int, dimension: int) -> float:
    evaluation = 2e-7 + 1e-8 * dimension
    by_limit = (
        stop.seconds,
        stop.evaluations and stop.evaluations * evaluation,
        stop.iterations and 2 * stop.iterations * population * evaluation,
    )
    return 1e-4 + min(seconds for seconds in by_limit if seconds)
