"""Several objectives: their names, their goals and the hypervolume's reference point."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, model_validator

from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.trade_off import FEWEST_OBJECTIVES, MOST_OBJECTIVES, Objective, TradeOff
from optiswarm.fields.common import Bound, either
from optiswarm.inputs.base import DictOf, Input, ListOf, refuse
from optiswarm.inputs.errors import InputError, inside, pointer_to
from optiswarm.inputs.names import quoted, suggest

Goal = Literal["minimize", "maximize"]
S = TypeVar("S", bound=Sized)

_LONGEST_NAME = 80
_RESERVED = ",:<>="  # they separate the names in a front's `weights` and `limits`


def _several(objectives: S) -> S:
    if not FEWEST_OBJECTIVES <= len(objectives) <= MOST_OBJECTIVES:
        raise refuse(
            f"Give from {FEWEST_OBJECTIVES} to {MOST_OBJECTIVES} objectives, not {len(objectives)}. A single one goes "
            "in `minimize` or `maximize`, or in an external problem's `goal`."
        )
    for name in objectives if isinstance(objectives, dict) else ():
        is_one_line = name.isprintable() and name == name.strip() and 0 < len(name) <= _LONGEST_NAME
        if not is_one_line or set(name) & set(_RESERVED):
            raise refuse(
                f"Name an objective with one line of at most {_LONGEST_NAME} characters, with no space at either end "
                f"and none of {' '.join(_RESERVED)}.",
                name,
            )
    return objectives


class ObjectiveSpec(Input):
    """One of several objectives. Give one of the two fields."""

    minimize: str | None = None
    maximize: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _says_its_goal(cls, data: Any) -> Any:
        if isinstance(data, str):
            raise refuse('Say which way is better: give {"minimize": "..."} or {"maximize": "..."}.')
        return data

    @model_validator(mode="after")
    def _one_goal(self) -> Self:
        if (self.minimize is None) == (self.maximize is None):
            raise refuse("Give one of minimize and maximize.")
        return self

    @property
    def goal(self) -> Goal:
        return "minimize" if self.maximize is None else "maximize"

    @property
    def formula(self) -> str:
        return str(getattr(self, self.goal))


def _is_named(value: Any) -> bool:
    return isinstance(value, dict)


Objectives = Annotated[DictOf[ObjectiveSpec], AfterValidator(_several)]
Goals = Annotated[Any, either(ListOf[Goal], DictOf[Goal], _is_named), AfterValidator(_several)]
ReferencePoint = Annotated[Any, either(ListOf[Bound], DictOf[Bound], _is_named)]


def trade_off_of(goals: Sequence[Goal] | Mapping[str, Goal]) -> TradeOff:
    named = goals if isinstance(goals, Mapping) else {f"f{k}": goal for k, goal in enumerate(goals, 1)}
    return TradeOff(tuple(Objective(name, goal == "maximize") for name, goal in named.items()))


def with_reference_point(problem: Problem, given: Sequence[float] | Mapping[str, float] | None) -> Problem:
    if given is None:
        return problem
    with inside("/reference_point"):
        if problem.trade_off is None:
            raise InputError("", "Only a problem with several objectives has a reference point. Leave it out.")
        point = tuple(in_order(given, problem.trade_off))
    return replace(problem, trade_off=replace(problem.trade_off, reference_point=point))


def in_order(given: Sequence[float] | Mapping[str, float], trade_off: TradeOff) -> list[float]:
    """A number for each objective, from a list or from an object of names."""
    names = trade_off.names
    for name in given if isinstance(given, Mapping) else ():
        if name not in names:
            raise InputError(pointer_to(name), f"No objective is called {quoted(name)}. {suggest(name, names)}")
    if len(given) != len(names):
        listed = ", ".join(map(quoted, names))
        raise InputError("", f"Give {len(names)} numbers, not {len(given)}: one for each of {listed}.")
    return [given[name] for name in names] if isinstance(given, Mapping) else list(given)
