"""A caller's own problem: formulas, or an objective that only the caller can compute."""

from functools import lru_cache
from typing import Annotated, Any, Literal, NoReturn, Self

from pydantic import BeforeValidator, Field, model_validator

from optiswarm.engine.formulas.problem import Formulas, formula_problem
from optiswarm.engine.formulas.tokens import canonical
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.space import Space
from optiswarm.errors import InputError, inside, pointer_to
from optiswarm.inputs import AS_NUMBER, DictOf, Input, ListOf, Real, refuse
from optiswarm.limits import Limits
from optiswarm.names import quoted
from optiswarm.requests.fields import Label, as_list, either
from optiswarm.requests.variables import VariableSpec, check_identifier

LeaseSeconds = Annotated[float, Field(gt=0, le=30 * 86_400), AS_NUMBER]
_Numbers = Annotated[
    Any, either(Real, Annotated[ListOf[Real], Field(min_length=1)], lambda value: isinstance(value, list))
]


class _OwnSpec(Input):
    variables: ListOf[VariableSpec] = Field(min_length=1)
    label: Label | None = None
    """What tables and plots call it."""

    def space(self) -> Space:
        return Space([variable for each in self.variables for variable in each.build()])

    def _check_variables(self, limits: Limits, *other_names: tuple[str, str]) -> None:
        limits.check("dimension", sum(each.size or 1 for each in self.variables), "/variables")
        listed = sum((each.size or 1) * len(each.values or ()) for each in self.variables)
        limits.check("coordinates", listed, "/variables", "List fewer values, or use integers")
        seen = set()
        for pointer, name in [*((f"/variables/{k}/name", v.name) for k, v in enumerate(self.variables)), *other_names]:
            if isinstance(self, FormulaSpec):
                with inside(pointer):
                    check_identifier(name)
            if canonical(name) in seen:
                raise InputError(pointer, f"The name {quoted(name)} is taken; give each thing its own.")
            seen.add(canonical(name))


class FormulaSpec(_OwnSpec):
    name: Label = "formula"
    minimize: str | None = None
    """The objective, such as `2*pi*r^2 + sum(w^2)`."""
    maximize: str | None = None
    constraints: Annotated[ListOf[str], BeforeValidator(as_list)] = []  # noqa: RUF012 - pydantic copies defaults
    """Comparisons with <=, >= or ==, such as `0 <= x + y <= 5`."""
    tolerance: Annotated[float, Field(ge=0), AS_NUMBER] = 1e-4
    """Within which an equality must hold. An inequality must hold exactly."""
    constants: DictOf[_Numbers] = {}  # noqa: RUF012
    """Named numbers, or lists of them."""
    data: DictOf[_Numbers] = {}  # noqa: RUF012
    """The same as `constants`, for keeping measurements apart."""
    definitions: DictOf[str] = {}  # noqa: RUF012
    """Named formulas that the others can use, in any order."""

    @model_validator(mode="after")
    def _one_objective(self) -> Self:
        if (self.minimize is None) == (self.maximize is None):
            raise refuse(
                "Give one of minimize and maximize; or `external`, to compute the objective yourself.", "minimize"
            )
        return self

    def resolve(self, limits: Limits) -> Self:
        groups = ("constants", "data", "definitions")
        self._check_variables(
            limits, *((pointer_to(group, name), name) for group in groups for name in getattr(self, group))
        )
        texts = [self.minimize or self.maximize or "", *self.constraints, *self.definitions.values()]
        limits.check("formula_characters", sum(map(len, texts)), "", "Shorten them with lists and definitions")
        self.build(limits)
        return self

    def build(self, limits: Limits | None = None) -> Problem:
        """Each cell of an experiment and each slice of a job asks for the same problem again, so it is kept."""
        kept = _compiled_under(self.model_dump_json())
        if limits is None and kept:
            return next(iter(kept.values()))
        if limits not in kept:
            goal = "minimize" if self.maximize is None else "maximize"
            numbers = self.constants | self.data
            formulas = Formulas(goal, getattr(self, goal), self.constraints, self.tolerance, numbers, self.definitions)
            kept[limits] = formula_problem(self.space(), formulas, limits)
        return kept[limits]


@lru_cache(maxsize=8)
def _compiled_under(spec_json: str) -> dict[Limits | None, Problem]:
    """The place where a problem is kept, by the limits that it was checked against."""
    return {}


class External(Input):
    goal: Literal["minimize", "maximize"] = "minimize"
    constraints: Annotated[int, Field(ge=0), AS_NUMBER] = 0
    """How many constraint values come with each result. Each holds at <= 0."""
    lease_seconds: LeaseSeconds = 600
    """After this long without a result, a trial is handed out again."""


class ExternalSpec(_OwnSpec):
    name: Label = "external"
    external: Annotated[External, BeforeValidator(lambda value: {} if value is True else value)]

    def resolve(self, limits: Limits) -> Self:
        self._check_variables(limits)
        limits.check("constraints", self.external.constraints, "/external/constraints")
        return self

    def build(self) -> Problem:
        names = tuple(f"constraint {k}" for k in range(self.external.constraints))
        return Problem(self.space(), _only_the_caller, names, self.external.goal == "maximize")


def _only_the_caller() -> NoReturn:
    raise InputError("/problem/external", "Only you can compute this objective. Post it as a job, then ask and tell.")
