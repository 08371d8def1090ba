"""A suite's entries in the catalog."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.problems.base import Definition, Options, Problem, contains, with_bounds
from optiswarm.engine.problems.cec.components import components
from optiswarm.engine.problems.cec.evaluation import Evaluator
from optiswarm.engine.problems.cec.recipes import LEVY, Recipe


@dataclass(frozen=True, kw_only=True)
class CecFunction(Definition):
    recipe: Recipe

    def build(self, dimension: int, options: Options) -> Problem:
        variables = with_bounds([Variable(-100.0, 100.0)] * dimension, options.bounds)
        first = components(self.recipe, dimension)[0]
        optimum = first.shift
        if self.recipe.parts[0].ingredient is LEVY:  # lowest where the rotated point is 1, not 0
            optimum = optimum + np.linalg.solve(first.matrix, np.ones(dimension))
        evaluator = partial(Evaluator, self.recipe, dimension)
        if not contains(variables, optimum.tolist()):
            return Problem(Space(variables), evaluator)
        return Problem(Space(variables), evaluator, best_known=self.recipe.optimum, optimum=tuple(optimum.tolist()))


def definitions(
    recipes: Iterable[Recipe], reference: str, dimensions: tuple[int, ...], default_dimension: int
) -> tuple[CecFunction, ...]:
    return tuple(
        CecFunction(
            name=f"cec{recipe.year}-f{recipe.number}",
            title=f"CEC{recipe.year} F{recipe.number}: {recipe.title}",
            suite=f"cec{recipe.year}",
            reference=reference,
            default_dimension=default_dimension,
            dimensions=dimensions,
            dimensions_because="The organisers' constants cover the whole suite at no other.",
            recipe=recipe,
        )
        for recipe in recipes
    )
