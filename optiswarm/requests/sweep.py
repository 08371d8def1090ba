"""An experiment's algorithm entry, which may stand for several settings of one algorithm."""

import math
from itertools import product
from typing import Annotated, Any

from pydantic import Field

from optiswarm.fields.algorithm import AlgorithmSpec
from optiswarm.fields.common import or_bare_name
from optiswarm.fields.counting import MOST_SWEPT
from optiswarm.inputs.base import DictOf, ListOf, parse
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.inputs.names import quoted, suggest
from optiswarm.kinds.uploaded import described


class SweptAlgorithmSpec(AlgorithmSpec):
    sweep: Annotated[DictOf[Annotated[ListOf[Any], Field(min_length=1)]], Field(max_length=MOST_SWEPT)] | None = None
    """Values to try, for `population` or for parameters by name. Every combination is an algorithm of its own."""

    @property
    def size(self) -> int:
        return math.prod(map(len, (self.sweep or {}).values()))

    def members(self) -> list[AlgorithmSpec]:
        """One for each combination. The last name of the sweep varies fastest."""
        fixed, sweep = self.model_dump(exclude={"sweep"}, exclude_unset=True), self.sweep or {}
        for name, values in sweep.items():
            self._check_name(name)
            for k, value in enumerate(values):
                if value is None or value in values[:k]:
                    raise InputError(pointer_to("sweep", name, k), "Give each value once, and no null.")
        return [self._member(fixed, dict(zip(sweep, each, strict=True))) for each in product(*sweep.values())]

    def _check_name(self, name: str) -> None:
        if not self.computed_by:
            about = self.build()[0].about
            if name not in (known := ["population", *about.parameters.model_fields]):
                detail = f"{about.name} has no parameter {quoted(name)}. {suggest(name, known)}"
                raise InputError(pointer_to("sweep", name), detail)
        if (self.population if name == "population" else self.parameters.get(name)) is not None:
            raise InputError(pointer_to("sweep", name), f"{name} is both set and swept. Leave one of the two out.")

    def _member(self, fixed: dict[str, Any], chosen: dict[str, Any]) -> AlgorithmSpec:
        if not chosen:
            return parse(AlgorithmSpec, fixed)
        parameters = self.parameters | {name: value for name, value in chosen.items() if name != "population"}
        population = chosen.get("population", self.population)
        try:
            member = parse(AlgorithmSpec, fixed | {"population": population, "parameters": parameters})
            if member.computed_by:
                described(member)
            else:
                member.build()
                member.check_population(member.population)
        except InputError as error:
            name = error.pointer.rpartition("/")[2]
            if name in chosen and self.sweep:
                raise InputError(
                    pointer_to("sweep", name, self.sweep[name].index(chosen[name])), error.detail
                ) from None
            raise
        return member


SweptAlgorithmField = Annotated[SweptAlgorithmSpec, or_bare_name(SweptAlgorithmSpec)]
