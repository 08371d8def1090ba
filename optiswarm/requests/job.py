"""A job's request: one algorithm, one problem, a number of runs."""

import secrets
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field
from pydantic_core import to_json

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.auto.sequence import Auto
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.core.stops import EVALUATIONS_PER_DIMENSION, Stop
from optiswarm.engine.fronts.storage import stored_coordinates
from optiswarm.engine.methods.search.loop import LARGEST_SEED, Plan
from optiswarm.engine.methods.solving.budget import default_evaluations
from optiswarm.engine.methods.tuning.surrogate_run import surrogate_share
from optiswarm.engine.methods.tuning.terms import Terms
from optiswarm.engine.methods.tuning.tuner import SURROGATE_BASED
from optiswarm.engine.problems.base import Problem
from optiswarm.fields import centre_bias
from optiswarm.fields.algorithm import AlgorithmField, AlgorithmSpec
from optiswarm.fields.common import Name, Seed, Tags
from optiswarm.fields.known import KnownField, as_arrays, resolve_known
from optiswarm.fields.points import Point, as_matrix, objections
from optiswarm.fields.webhook import WebhookSpec
from optiswarm.inputs.base import AS_NUMBER, Count, Input, ListOf, Real
from optiswarm.inputs.errors import InputError, inside
from optiswarm.inputs.heavy_work import weigh
from optiswarm.inputs.names import quoted
from optiswarm.kinds.built_in import ProblemField
from optiswarm.kinds.own_spec import ExternalSpec, FormulaSpec, require_bounds
from optiswarm.replies.fronts import Objective, objectives_of

EXTERNAL_EVALUATIONS_PER_DIMENSION = 100


class StopSpec(Input):
    """The first limit reached ends a run.

    With none of the first three: 10,000 x dimension evaluations, or 100 x dimension for an external problem.
    `auto` gets fewer on formulas that are slow to evaluate.
    """

    iterations: Count | None = None
    evaluations: Count | None = None
    """The budget: how many points a run may evaluate. It is never exceeded."""
    seconds: Annotated[float, Field(gt=0), AS_NUMBER] | None = None
    """Stop after this many seconds of search. A run with a time limit may not repeat from its seed."""
    target: Real | None = None
    """Stop at a feasible value that is at least this good."""
    stall_evaluations: Count | None = None
    """Stop after this many evaluations without a better point."""

    def resolve(self, usual_evaluations: int, limits: Limits) -> "StopSpec":
        for name in ("iterations", "evaluations", "seconds"):
            limits.check(name, getattr(self, name) or 0, f"/{name}")
        limits.check("evaluations", self.stall_evaluations or 0, "/stall_evaluations")
        if self.iterations or self.evaluations or self.seconds:
            return self
        return self.model_copy(update={"evaluations": min(usual_evaluations, limits.evaluations)})


def new_seed() -> int:
    return secrets.randbelow(LARGEST_SEED + 1)


@dataclass(frozen=True)
class Accepted:
    """A request that passed every check, with what the store needs to know of it."""

    spec: dict[str, Any]  # with every default filled in
    algorithm: str
    problem: str
    dimension: int
    constraints: int
    maximize: bool
    objectives: list[Objective] | None  # where there are several
    front_coordinates: int
    seconds_per_run: float  # a first guess, which only sizes the first slices
    warnings: list[str]


class JobSpec(Input):
    algorithm: AlgorithmField = AlgorithmSpec()
    problem: ProblemField
    stop: StopSpec = StopSpec()
    runs: Count = 1
    """Independent repetitions."""
    seed: Seed | None = None
    """Drawn and reported if absent. Run 0 uses it, and later runs use seeds derived from it."""
    start: ListOf[Point] = []  # noqa: RUF012 - pydantic copies defaults
    """Points inside the bounds, each like a result's `x` or its `variables`. They join the initial population."""
    known: KnownField | None = None
    """For an external problem or several objectives: earlier results, or the CSV of an earlier job's trials.

    They cost no evaluations. Where the service evaluates the problem, it works out their values itself.
    """
    diversity: bool | None = None
    """Record how far each run's population is spread and, for two variables, the points visited."""
    name: Name | None = None
    tags: Tags = []  # noqa: RUF012
    webhook: WebhookSpec | None = Field(None, exclude=True)
    """Called when the job ends."""

    def accept(self, limits: Limits) -> Accepted:
        """Check everything that could stop the job from running, and fill in the defaults."""
        with inside("/problem"):
            problem_spec = self.problem.resolve(limits)
            problem = problem_spec.build()
            if isinstance(problem_spec, FormulaSpec):
                problem_spec.check_rows()
        dimension = problem.space.dimension
        with inside("/algorithm"):
            self.algorithm.check_fit(problem)
            reads_formulas = self.algorithm.reads(problem)
        if not reads_formulas:
            with inside("/problem"):
                _check_black_box(problem, self.algorithm.name, limits)
        with inside("/algorithm"):
            algorithm = self.algorithm.resolve(problem, len(self.start), limits)
        with inside("/stop"):
            external = isinstance(problem_spec, ExternalSpec)
            each = EXTERNAL_EVALUATIONS_PER_DIMENSION if external else EVALUATIONS_PER_DIMENSION
            stop = self.stop.resolve(default_evaluations(problem) if reads_formulas else each * dimension, limits)
        population = algorithm.population or 0
        if stop.iterations and not stop.evaluations:
            limits.check("evaluations", stop.iterations * population, "/stop/iterations")
        limits.check("runs", self.runs, "/runs")
        limits.check("stored_coordinates", self.runs * (dimension + len(problem.constraints)), "/runs")
        front_coordinates = stored_coordinates(problem, self.runs)
        limits.check("front_coordinates", front_coordinates, "/runs")
        limits.check("coordinates", population * len(problem.constraints), "/algorithm/population")
        # A run shows no progress until its first batch is whole.
        limits.check("evaluation_work", population * problem.work, "/algorithm/population", "Lower the population")
        with inside("/start"):
            if len(self.start) > population:
                raise InputError("", f"Give at most {population} points, or raise the algorithm's population.")
            for objection in objections(as_matrix(self.start, problem.space), self.start, problem.space):
                raise objection
        if isinstance(problem_spec, ExternalSpec):
            problem_spec = self._with_batch(problem_spec, limits)
        elif self.known and not problem.trade_off:
            raise InputError("/known", "The service evaluates this problem itself. Give earlier points as `start`.")
        with inside("/known"):
            known = resolve_known(self.known or [], problem, limits, isinstance(problem_spec, ExternalSpec))
            limits.check("evaluation_work", len(known) * problem.work, "", "Give fewer")
        filled = {
            "known": known or None,
            "problem": problem_spec,
            "algorithm": algorithm,
            "stop": stop,
            "seed": new_seed() if self.seed is None else self.seed,
            "tags": list(dict.fromkeys(self.tags)),
            "diversity": self.diversity or None,
        }
        if self.diversity:
            limits.check("recorded_runs", self.runs, "/runs", "Ask for fewer, or leave out `diversity`")
            _check_recordable(self.model_copy(update=filled))
        return Accepted(
            spec=self.model_copy(update=filled).model_dump(exclude_none=True),
            algorithm=algorithm.name,
            problem=problem_spec.name,
            dimension=dimension,
            constraints=len(problem.constraints),
            maximize=problem.maximize,
            objectives=objectives_of(problem.trade_off) if problem.trade_off else None,
            front_coordinates=front_coordinates,
            seconds_per_run=_guess_seconds(stop, population, dimension),
            warnings=_warnings(stop, population, algorithm.name, problem, external),
        )

    def _with_batch(self, problem: ExternalSpec, limits: Limits) -> ExternalSpec:
        """A population that was asked for is how a caller of release 0.1.0 keeps several evaluators busy."""
        batch = problem.external.batch or min(self.algorithm.population or 1, limits.trials_at_once)
        return problem.model_copy(update={"external": problem.external.model_copy(update={"batch": batch})})

    def terms(self) -> Terms:
        """Of an accepted spec with an external problem."""
        external = self.problem.external
        known = as_arrays(self.known or [], self.problem.build())
        return Terms(external.parallel, external.noisy, external.batch or 1, *known)

    def plan(self) -> Plan:
        """What the engine runs for an accepted spec."""
        problem = self.problem.build()
        algorithm, parameters = self.algorithm.build()
        population = self.algorithm.population or algorithm.default_population(problem.space.dimension)
        stop = Stop(**self.stop.model_dump())
        start = as_matrix(self.start, problem.space)
        reads_model = self.algorithm.reads(problem)
        is_external = isinstance(self.problem, ExternalSpec)  # whose known results are among its terms
        known = as_matrix([] if is_external else [each.x for each in self.known or ()], problem.space)
        return Plan(problem, algorithm, parameters, population, stop, start, reads_model, bool(self.diversity), known)


def problem_of(spec: dict[str, Any]) -> Problem:
    """Of a stored job."""
    weigh(characters=len(to_json(spec["problem"])))
    return JobSpec.model_validate(spec).problem.build()


def _check_recordable(spec: JobSpec) -> None:
    if isinstance(spec.problem, ExternalSpec):
        detail = "Leave it out for an external problem, whose trials already list every point."
    elif (plan := spec.plan()).reads_model:
        detail = (
            "`auto` solves formulas without a population. Choose another algorithm, "
            "or set its parameter `structure` to false."
        )
    elif surrogate_share(plan):
        detail = (
            f"On this budget `{spec.algorithm.name}` chooses points by models, without a population. "
            "Choose another algorithm, such as nsga2."
        )
    else:
        return
    raise InputError("/diversity", detail)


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


def _warnings(stop: StopSpec, population: int, algorithm: str, problem: Problem, is_external: bool) -> list[str]:
    warnings = list(problem.warnings)
    if centre_bias.is_flattered(algorithm, problem):
        warnings.append(centre_bias.warning([algorithm]))
    if stop.seconds:
        warnings.append("With stop.seconds, a run depends on the machine's speed and may not repeat from its seed.")
    uses_surrogates = algorithm in SURROGATE_BASED and (is_external or (problem.trade_off and not problem.equalities))
    if stop.evaluations and stop.evaluations <= population and not uses_surrogates:
        warnings.append(
            f"The budget ends within the initial population of {population}, so the search is a random "
            "sample. Raise stop.evaluations or lower the population."
        )
    return warnings
