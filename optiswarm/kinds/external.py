"""A problem whose objective only the caller can compute, by ask and tell."""

from functools import cached_property
from typing import Annotated, Any, NoReturn, Self

from pydantic import BeforeValidator, Field, model_validator

from optiswarm.config.limits import Limits
from optiswarm.engine.methods.choice import choose_external_method
from optiswarm.engine.methods.tuning.terms import Terms
from optiswarm.engine.modelling.syntax.values import Value
from optiswarm.engine.modelling.tree.reading import Reading
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.common import Label
from optiswarm.fields.known import KnownSpec, as_arrays, resolve_known
from optiswarm.fields.objectives import Goal, Goals, trade_off_of
from optiswarm.fields.spaces import require_bounds
from optiswarm.fields.trials import LeaseSeconds
from optiswarm.inputs.base import AS_NUMBER, Count, Input, refuse
from optiswarm.inputs.errors import InputError
from optiswarm.kinds.own_spec import MOST_WARNINGS, OwnSpec
from optiswarm.kinds.searchable import Searchable


class External(Input):
    goal: Goal | None = "minimize"
    goals: Goals = None
    """In place of `goal`, for two to ten objectives: a list of goals, or an object that names them."""
    constraints: Annotated[int, Field(ge=0), AS_NUMBER] = 0
    """How many constraint values come with each result. A constraint is satisfied when its value is 0 or less."""
    lease_seconds: LeaseSeconds = 600
    """After this long without a result or a renewal, a trial is handed out again."""
    parallel: Count | None = None
    """How many trials may wait for a result at once. The search then depends on the order in which results arrive."""
    batch: Count | None = None
    """Without `parallel`: how many trials `auto` chooses at a time. By default 1, or a population that is given."""
    noisy: bool = False
    """Whether a point's value varies. Points may then be repeated, and the best value is an estimate."""

    @model_validator(mode="after")
    def _goal_or_goals(self) -> Self:
        if self.goals:
            if "goal" in self.model_fields_set and self.goal:
                raise refuse("Give `goal` for one objective or `goals` for several, not both.", "goal")
            if self.noisy:
                raise refuse(
                    "`noisy` takes one objective: a front of noisy values would hold the lucky draws. Leave it out, "
                    "and tell the mean of several repeats for each trial.",
                    "noisy",
                )
            self.goal = None
        return self


class ExternalSpec(OwnSpec):
    name: Label = "external"
    external: Annotated[External, BeforeValidator(lambda value: {} if value is True else value)]

    def _problem(self, data: dict[str, Value], progress: Reading, limits: Limits | None) -> Problem:
        space = self._space(data, limits, "dimension")
        require_bounds(space, "An external problem")
        if limits:
            limits.check("constraints", self.external.constraints, "/external/constraints")
            for name in ("parallel", "batch"):
                limits.check("trials_at_once", getattr(self.external, name) or 0, f"/external/{name}")
        names = tuple(f"constraint {k}" for k in range(self.external.constraints))
        maximize, warnings = self.external.goal == "maximize", tuple(progress.warnings)[:MOST_WARNINGS]
        if self.external.goals:
            trade_off = trade_off_of(self.external.goals)
            return Problem(space, _only_the_caller, names, True, warnings=warnings, trade_off=trade_off)
        return Problem(space, _only_the_caller, names, maximize, warnings=warnings)


def _only_the_caller() -> NoReturn:
    raise InputError("/problem/external", "Only you can compute this objective. Post it as a job, then ask and tell.")


class ExternalKind(Searchable):
    name, spec, worked_by = "external", ExternalSpec, "evaluators"
    routes = ("extend", "ask", "tell", "renew", "trials")
    not_in_experiments = "/external", "Post an external problem as jobs; /v1/comparison compares them."
    _evaluations_per_dimension = 100

    @staticmethod
    def claims(problem: dict[str, Any]) -> bool:
        return problem.get("external") is not None

    def _resolve_problem(self, limits: Limits) -> ExternalSpec:
        """A population that was asked for is how a caller of release 0.1.0 keeps several evaluators busy."""
        spec = self.job.problem.resolve(limits)
        batch = spec.external.batch or min(self.job.algorithm.population or 1, limits.trials_at_once)
        return spec.model_copy(update={"external": spec.external.model_copy(update={"batch": batch})})

    def _resolve_known(self, problem: Problem, limits: Limits) -> list[KnownSpec]:
        return resolve_known(self.job.known or [], problem, limits, keeps_results=True)

    def _choose_method(self) -> str:
        return choose_external_method(self.plan, self.terms)

    def _why_not_recorded(self) -> str:
        return "Leave it out for an external problem, whose trials already list every point."

    def _uses_surrogates(self) -> bool:
        return True

    def _known_points(self) -> list[Any]:
        """Its known results are among its terms."""
        return []

    @cached_property
    def terms(self) -> Terms:
        external, known = self.job.problem.external, as_arrays(self.job.known or [], self.problem)
        return Terms(external.parallel, external.noisy, external.batch or 1, *known)
