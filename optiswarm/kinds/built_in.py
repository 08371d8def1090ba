"""A problem of the catalog."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field

from optiswarm.config.limits import Limits
from optiswarm.engine.problems.base import Definition, Options, Problem
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.engine.problems.trade_off import FEWEST_OBJECTIVES, MOST_OBJECTIVES
from optiswarm.fields.common import Bound, Label, Name, either
from optiswarm.fields.data import is_list, is_nested
from optiswarm.fields.job import ProblemSpec
from optiswarm.fields.objectives import ReferencePoint, with_reference_point
from optiswarm.inputs.base import AS_NUMBER, Count, Input, ListOf, refuse
from optiswarm.inputs.errors import inside
from optiswarm.kinds.searchable import Searchable
from optiswarm.tables.errors import RequestTotal


def _ordered(pair: list[float]) -> list[float]:
    if len(pair) != 2:
        raise refuse("Give a [lower, upper] pair, or a list with one such pair for each variable.")
    if pair[0] > pair[1]:
        raise refuse(f"The lower bound is above the upper one; write [{pair[1]!r}, {pair[0]!r}].")
    return pair


def _instance_number(number: int) -> int:
    if not 1 <= number < 2**31:
        raise refuse("An instance number is a whole number from 1 to 2,147,483,647. Leave it out for none.")
    return number


Pair = Annotated[ListOf[Bound], Field(json_schema_extra={"minItems": 2, "maxItems": 2}), AfterValidator(_ordered)]
Instance = Annotated[int, Field(json_schema_extra={"minimum": 1}), AS_NUMBER, AfterValidator(_instance_number)]


class Variations(Input):
    dimension: Count | None = None
    """The number of variables. It is 30 by default for a problem that can have any number."""
    bounds: Annotated[Any, either(Pair, ListOf[Pair], is_nested)] = None
    """One [lower, upper] pair, or a pair for each variable."""
    shift: Annotated[Any, either(Instance, ListOf[Bound], is_list)] = None
    """For a classic function: an instance number that moves the optimum, or a list of offsets."""
    rotate: Instance | None = None
    """For a classic function: an instance number that rotates it about its optimum."""
    objectives: Annotated[int, Field(ge=FEWEST_OBJECTIVES, le=MOST_OBJECTIVES), AS_NUMBER] | None = None
    """For a DTLZ problem: how many it has. 3 by default."""
    reference_point: ReferencePoint = None
    """With several objectives: the worst value of each that still counts towards the hypervolume."""


class Named(Input):
    name: Name
    """One of GET /v1/problems."""


class BuiltInSpec(Variations, Named, ProblemSpec):
    label: Label | None = None
    """What tables and plots call it."""

    def definition(self) -> Definition:
        with inside("/name"):
            return PROBLEMS.find(self.name)

    def build(self) -> Problem:
        bounds = self.bounds if self.bounds is None or is_nested(self.bounds) else [self.bounds]
        options = Options(self.dimension, bounds, self.shift, self.rotate, self.objectives)
        return with_reference_point(self.definition().instance(options), self.reference_point)

    def resolve(self, limits: Limits, total: RequestTotal | None = None) -> Self:
        definition = self.definition()
        dimension = definition.dimension_for(Options(self.dimension, objectives=self.objectives))
        limits.check("dimension", dimension, "/dimension")
        return self.model_copy(update={"name": definition.name, "dimension": dimension})

    def scaled(self, dimension: int) -> Self:
        scales = not self.dimension and len(self.definition().dimensions or ()) != 1
        return self.model_copy(update={"dimension": dimension}) if scales else self


class BuiltInKind(Searchable):
    name, spec = "built-in", BuiltInSpec

    @staticmethod
    def claims(problem: dict[str, Any]) -> bool:
        return True

    @staticmethod
    def source(problem: str) -> str:
        return PROBLEMS.find(problem).reference
