"""Whether the points around a stationary one bear out that it is a local optimum.

Slopes also balance at a saddle, at a maximum along the constraints and on a plain, and seem to beside a pole.
"""

from collections.abc import Iterator

import numpy as np

from optiswarm.engine.methods.solving.context import Candidate, SolveContext
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.methods.solving.projection import shortest_solution
from optiswarm.engine.numerics.arrays import Flags, Vector

_NEAR = 1e-3  # of a variable's size
_BINDS_WITHIN = 1e-9
_MOST_DIRECTIONS = 20  # among which the one that curves down most is looked for
_NEWTON_STEPS = 6


def has_no_better_neighbour(context: SolveContext, best: Candidate, prices: Vector) -> bool:
    functions, x, rng = context.functions, best.x, np.random.default_rng(0)
    steps = _NEAR * functions.sizes(x) * rng.normal(size=(10, len(x)))
    around = [functions.allowed(x + step) for step in (*steps, *-steps)]
    rises = _rises(context, best, [*around, *_along_constraints(functions, x, prices)])
    return not rises or (min(rises) >= -1e-12 * functions.at(x).size and max(rises) > 0)


def is_beside_a_pole(context: SolveContext, best: Candidate) -> bool:
    """The objective is undefined where tiny variables are 0, or it hangs on the last digits of the point."""
    functions, x = context.functions, best.x
    beside = np.where(np.abs(x) < 1e-12 * functions.usual, 0.0, x)
    aside = functions.at(functions.allowed(np.where(beside == x, x, 1e3 * x))).value
    if not np.isfinite(functions.at(beside).value) and aside - best.value > 1e-3 * abs(best.value):
        return True
    if not context.model.is_smooth:  # a step would look the same
        return False
    standing, downhill = functions.at(x), -np.sign(functions.slopes(x)[0]) * np.abs(x) * functions.is_real

    def change(share: float) -> float:
        return float(np.nan_to_num(functions.at(functions.allowed(x + share * downhill)).value - standing.value))

    # Near a smooth optimum, a step that is far shorter changes far less.
    telling = max(1e-3 * abs(change(-_NEAR)), 1e-3 * abs(change(_NEAR)), 1e-6 * standing.size)
    shares = [share for share in 10.0 ** -np.arange(7, 16) if change(share) < -telling]
    better = (context.judge(functions.allowed(x + share * downhill)) for share in shares)
    return any(each and each.is_feasible for each in better) or change(-1e-15) > telling


def _rises(context: SolveContext, best: Candidate, points: list[Vector]) -> list[float]:
    judged = (context.without_round_off(context.judge(each)) for each in points if (each != best.x).any())
    return [each.value - best.value for each in judged if each and each.exact]


def _along_constraints(functions: Functions, x: Vector, prices: Vector) -> Iterator[Vector]:
    """A random step leaves the constraints that bind. These keep to all of them, and then to those with a price."""
    standing, sizes = functions.at(x), functions.sizes(x)
    reach = standing.terms + _NEAR * (abs(functions.slopes(x)[1]) @ sizes)
    binding = functions.is_equality | (standing.excess >= -_BINDS_WITHIN * reach)
    inside = functions.is_real & (np.minimum(x - functions.lower, functions.upper - x) > 1e-11 * sizes)
    priced = functions.is_equality | (prices != 0)
    surfaces = [_Surface(functions, x, binding, inside)]
    loose = inside | (functions.is_real & surfaces[0].is_balanced())
    if (priced != binding).any() or (loose != inside).any():
        surfaces.append(_Surface(functions, x, priced, loose))
    for surface in surfaces:
        for direction in surface.directions():
            yield from (surface.reached(length * direction) for length in (_NEAR, -_NEAR))


class _Surface:
    """Where some constraints stay as they are at a point, and only the free variables move. Steps are in sizes."""

    def __init__(self, functions: Functions, x: Vector, held: Flags, free: Flags) -> None:
        self._functions, self._x, self._held, self._units = functions, x, held, functions.sizes(x) * free
        gradient, jacobian = functions.slopes(x)
        self._normals = jacobian[held] * self._units
        self._pulls = shortest_solution(self._normals.T, -gradient * self._units) if held.any() else np.zeros(0)

    def is_balanced(self) -> Flags:
        """The variables that nothing presses against a bound."""
        gradient = self._functions.slopes(self._x)[0]
        return np.abs(self._slopes(self._x)) <= 1e-6 * np.abs(gradient)

    def directions(self) -> list[Vector]:
        """A random one, and that in which the Lagrangian curves down most, as Lanczos's method finds it."""
        basis, bends = list[Vector](), []
        step = np.random.default_rng(0).normal(size=len(self._x))
        while len(basis) < _MOST_DIRECTIONS:
            length = np.linalg.norm(step)
            for _ in range(2):
                step = self._tangent(step - sum((each @ step) * each for each in basis))
            if not np.linalg.norm(step) > 1e-7 * length:
                break
            basis.append(step / np.linalg.norm(step))
            ahead, behind = (self._slopes(self._x + each * self._units * basis[-1]) for each in (1e-6, -1e-6))
            step = np.nan_to_num((ahead - behind) * self._units)
            bends.append(step)
        if not basis:
            return []
        curvature = np.array(basis) @ np.array(bends).T
        return [basis[0], np.linalg.eigh(curvature + curvature.T)[1][:, 0] @ np.array(basis)]

    def reached(self, step: Vector) -> Vector:
        """Back on the surface, and inside any other constraint that the step has crossed."""
        functions, held = self._functions, self._held
        x = functions.allowed(self._x + step * self._units)
        for _ in range(_NEWTON_STEPS):
            standing = functions.at(x)
            held = held | (standing.excess > standing.allowance)
            misses = (standing.excess + 1e-15 * standing.terms * ~functions.is_equality)[held]
            if not standing.is_defined or (np.abs(misses) <= 1e-15 * standing.terms[held]).all():
                break
            x = functions.allowed(
                x - self._units * shortest_solution(functions.slopes(x)[1][held] * self._units, misses)
            )
        return x

    def _tangent(self, step: Vector) -> Vector:
        step = step * (self._units > 0)
        return step - shortest_solution(self._normals, self._normals @ step) if self._held.any() else step

    def _slopes(self, x: Vector) -> Vector:
        """Of the Lagrangian."""
        gradient, jacobian = self._functions.slopes(x)
        return gradient + jacobian[self._held].T @ self._pulls
