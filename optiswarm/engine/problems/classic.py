"""The classic suite: its boxes and optima, and how a function is shifted and rotated."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.blocks import Block, get, new_block, put, rotate, take_points, write
from optiswarm.engine.numerics.compiling import kernel, specialise
from optiswarm.engine.numerics.lanes import WIDTH, Lanes
from optiswarm.engine.numerics.random import Rng, uniform
from optiswarm.engine.problems import low_dimensional as low
from optiswarm.engine.problems import scalable
from optiswarm.engine.problems.base import (
    Bounds,
    Definition,
    Evaluate,
    Options,
    Problem,
    contains,
    no_constraints,
    with_bounds,
)
from optiswarm.engine.problems.transforms import moved_optimum, rotation

Formula = Callable[[Block], Lanes]
formula: Formula  # in `_evaluate`, the function that it is specialised for

_YAO = "[@yao1999]"
_EDBO = "[@lu2023], in the function's standard form"


@dataclass(frozen=True, kw_only=True)
class Classic(Definition):
    formula: Formula
    bounds: Bounds  # one pair for all variables, or one for each
    optimum: tuple[float, ...]  # likewise
    value: float = 0.0  # at the optimum
    value_per_dimension: float = 0.0

    def build(self, dimension: int, options: Options) -> Problem:
        bounds = options.bounds or self.bounds
        alike = dimension if len(bounds) == 1 else 1
        variables = with_bounds([Variable(0, 0)] * (dimension // alike), bounds) * alike
        space = Space(variables)
        origin = np.resize(np.array(self.optimum, dtype=float), dimension)
        optimum = origin if options.shift is None else moved_optimum(options.shift, origin, space)
        evaluator = partial(self._evaluator, origin, optimum, options)
        if not contains(variables, optimum.tolist()):
            return Problem(space, evaluator)
        best_known = self.value + self.value_per_dimension * dimension
        return Problem(space, evaluator, best_known=best_known, optimum=tuple(optimum.tolist()))

    def _evaluator(self, origin: Vector, optimum: Vector, options: Options) -> Evaluate:
        """z = R (x - optimum) + origin, so the function turns about its optimum and keeps its value there."""
        dimension = len(origin)
        transform = np.empty((0, dimension))  # the optimum, the origin, then R, as far as they are needed
        if options.shift is not None or options.rotate is not None:
            matrix = transform if options.rotate is None else rotation(options.rotate, dimension)
            transform = np.vstack((optimum, origin, matrix))
        run, scratch, noisy = _kernel_for(self.formula), new_block(2, dimension), self.noisy

        def evaluate(points: Matrix, rng: Rng) -> tuple[Vector, Matrix]:
            values = np.empty(len(points))
            run(points, transform, scratch, values)
            if noisy:
                _add_noise(rng, values)
            return values, no_constraints(len(points))

        return evaluate


def _evaluate(points: Matrix, transform: Matrix, scratch: Block, values: Vector) -> None:
    for first in range(0, len(points), WIDTH):
        z = scratch[0]
        take_points(points, first, z)
        if len(transform):
            for j in range(len(z)):
                put(z, j, get(z, j) - transform[0, j])
            if len(transform) > 2:
                rotate(transform[2:], z, scratch[1])
                z = scratch[1]
            for j in range(len(z)):
                put(z, j, get(z, j) + transform[1, j])
        write(values, first, formula(z))  # noqa: F821


@cache
def _kernel_for(function: Formula) -> Callable[..., None]:
    return specialise(_evaluate, "formula", function)


@kernel
def _add_noise(rng: Rng, values: Vector) -> None:
    for i in range(len(values)):
        values[i] += uniform(rng)


def _scalable(name: str, title: str, function: Formula, reach: float, at: float = 0.0, **more: object) -> Classic:
    fields: dict = {"bounds": [(-reach, reach)], "reference": _YAO, "default_dimension": 30, **more}
    return Classic(
        name=name, title=title, suite="classic", transformable=True, formula=function, optimum=(at,), **fields
    )


def _fixed(name: str, title: str, function: Formula, bounds: Bounds, value: float, *optimum: float) -> Classic:
    return Classic(
        name=name,
        title=title,
        suite="classic",
        reference=_YAO,
        transformable=True,
        default_dimension=len(optimum),
        dimensions=(len(optimum),),
        formula=function,
        bounds=bounds,
        optimum=optimum,
        value=value,
    )


# fmt: off
CLASSIC = (
    _scalable("sphere", "Sphere", scalable.sphere, 100),
    _scalable("schwefel-2.22", "Schwefel 2.22", scalable.schwefel_2_22, 10),
    _scalable("schwefel-1.2", "Schwefel 1.2", scalable.schwefel_1_2, 100),
    _scalable("schwefel-2.21", "Schwefel 2.21", scalable.schwefel_2_21, 100),
    _scalable("rosenbrock", "Rosenbrock", scalable.rosenbrock, 30, at=1, least_dimension=2),
    _scalable("step", "Step", scalable.step, 100),
    _scalable("offset-sphere", "Step without its floor", scalable.offset_sphere, 100, at=-0.5),
    _scalable("quartic-noise", "Quartic with noise", scalable.quartic, 1.28, noisy=True),
    _scalable("schwefel-2.26", "Schwefel 2.26", scalable.schwefel_2_26, 500, at=scalable.SCHWEFEL_OPTIMUM,
              value_per_dimension=-scalable.SCHWEFEL_DEPTH),
    _scalable("rastrigin", "Rastrigin", scalable.rastrigin, 5.12),
    _scalable("ackley", "Ackley", scalable.ackley, 32),
    _scalable("griewank", "Griewank", scalable.griewank, 600),
    _scalable("penalized-1", "Generalized penalized 1", scalable.penalized_1, 50, at=-1),
    _scalable("penalized-2", "Generalized penalized 2", scalable.penalized_2, 50, at=1),
    _fixed("foxholes", "Shekel's foxholes", low.foxholes, [(-65.536, 65.536)],
           0.99800383779445, -31.97833, -31.97833),
    _fixed("kowalik", "Kowalik", low.kowalik, [(-5, 5)],
           3.07485987805606e-4, 0.192833453, 0.190836239, 0.123117296, 0.135765990),
    _fixed("six-hump-camel", "Six-hump camel", low.six_hump_camel, [(-5, 5)],
           -1.0316284534898774, 0.0898420131, -0.7126564030),
    _fixed("branin", "Branin", low.branin, [(-5, 10), (0, 15)], 5 / (4 * math.pi), math.pi, 2.275),
    _fixed("goldstein-price", "Goldstein-Price", low.goldstein_price, [(-2, 2)], 3, 0, -1),
    _fixed("hartmann-3", "Hartmann 3", low.hartmann_3, [(0, 1)],
           -3.8627821478207554, 0.11461434, 0.55564885, 0.85254695),
    _fixed("hartmann-6", "Hartmann 6", low.hartmann_6, [(0, 1)],
           -3.322368011415515, 0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053),
    _fixed("shekel-5", "Shekel 5", low.shekel_5, [(0, 10)],
           -10.153199679058229, 4.00003715, 4.00013328, 4.00003715, 4.00013328),
    _fixed("shekel-7", "Shekel 7", low.shekel_7, [(0, 10)],
           -10.402940566818662, 4.00057291, 4.00068937, 3.99948971, 3.99960616),
    _fixed("shekel-10", "Shekel 10", low.shekel_10, [(0, 10)],
           -10.536409816692045, 4.00074653, 4.00059293, 3.99966340, 3.99950980),
    _scalable("bent-cigar", "Bent cigar", scalable.bent_cigar, 100, reference=_EDBO),
    _scalable("zakharov", "Zakharov", scalable.zakharov, 10, bounds=[(-5, 10)], reference=_EDBO),
    _scalable("alpine", "Alpine", scalable.alpine, 10, reference=_EDBO),
)
# fmt: on
