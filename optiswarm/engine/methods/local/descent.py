"""Local solves with exact derivatives. Integer and discrete variables stay as they are."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from optiswarm.engine.methods.solving.context import Candidate, SolveContext
from optiswarm.engine.methods.solving.functions import as_dense, row_lengths
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.methods.solving.tightening import box_at
from optiswarm.engine.numerics.arrays import Flags, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module

_UNDEFINED = 1e30  # sends a line search back
_MOST_FOR_SQP = 5e7  # operations in one of its iterations
_MOST_FOR_SQP_FROM_AFAR = 1e6
_ROUNDS = 8
_FARTHEST = 1e3  # that a round may move, in a variable's own size. Beyond that its scaling means nothing.
_RESERVE = 10  # evaluations, for the point that it ends at


class _SpentError(Exception):
    """This descent has had its share."""


def descend(context: SolveContext, x: Vector, effort: float, rounds: int = _ROUNDS) -> tuple[Candidate | None, float]:
    """Returns where it ended and the effort that it took. Each round scales the model anew, where the last ended."""
    found, spent, deadline = None, 0.0, context.deadline_for(effort)
    for _ in range(rounds if context.functions.is_real.any() else 0):
        scaled = _Scaled(context, x, effort - spent, deadline)
        if not scaled.is_defined:
            break
        with suppress(_SpentError):
            scaled.minimise()
        spent += scaled.spent
        last, found = found, offer(context, scaled.reached)
        if found is None or (last and found.rank >= last.rank):
            return last, spent
        moved = np.abs(found.x - x) > 1e-4 * np.maximum(np.abs(x), np.abs(found.x))
        if spent >= effort or not moved.any() or (last and not _gains(found, last)):
            break
        x = found.x
    return found, spent


def _gains(new: Candidate, old: Candidate) -> bool:
    return new.violation < 0.5 * old.violation or new.value < old.value - 1e-9 * abs(old.value)


class _Scaled:
    """The model about a point, in units that make its steps and its slopes about 1."""

    def __init__(self, context: SolveContext, x: Vector, effort: float, deadline: float) -> None:
        self._deadline = deadline
        self._box = box = box_at(context.functions, x)
        x = np.clip(x, box.lower, box.upper)
        self._context, self._functions, self._x, self._effort = context, context.functions, x, effort
        functions, self.reached, self.spent = context.functions, x, 0.0
        self._free = free = box.lower < box.upper
        self._sizes = functions.sizes(x)[free]
        self._start = x[free] / self._sizes
        self._bounds = np.column_stack((box.lower[free], box.upper[free])) / self._sizes[:, None]
        self._bounds = np.clip(self._bounds, self._start[:, None] - _FARTHEST, self._start[:, None] + _FARTHEST)
        context.spend()
        standing, (gradient, jacobian) = functions.at(x), functions.slopes(x)
        self.is_defined = standing.is_defined
        self._rows = box.rows
        self._is_equality = functions.is_equality[self._rows]
        self._normals = jacobian[self._rows][:, free] * self._sizes
        self._lengths = row_lengths(self._normals)
        misses = standing.excess[self._rows] / self._lengths
        self._distance = np.where(self._is_equality, np.abs(misses), misses).max(initial=0)
        steepness = float(np.linalg.norm(gradient[free] * self._sizes))
        self._unit = min(max(steepness, 1e-6 * abs(standing.value)), 1e300) or 1.0
        self._level = standing.value
        self._each = 5e-5 + 2e-8 * context.plan.problem.work
        self._known: dict[str, tuple[bytes, Any]] = {}

    def minimise(self) -> None:
        n, m = len(self._start), len(self._lengths)
        if not n:
            return
        # Far from feasible its subproblems have no solution, and one iteration can then take many seconds.
        most = _MOST_FOR_SQP if self._distance < 1e-3 else _MOST_FOR_SQP_FROM_AFAR
        if n * n * (n + m) <= most and (m or n <= 50):
            self._by_sqp(1e-4 + 4e-9 * n * n * (n + m))
        else:
            self._by_multipliers()

    def _point(self, u: Vector) -> Vector:
        x = self._x.copy()
        x[self._free] = u * self._sizes
        return np.clip(x, self._box.lower, self._box.upper)

    def _once(self, name: str, u: Vector, compute: Callable[[Vector], Any]) -> Any:
        key = u.tobytes()
        if self._known.get(name, (None,))[0] != key:
            self._known[name] = key, compute(self._point(u))
        return self._known[name][1]

    def _values(self, u: Vector) -> tuple[float, Vector]:
        def compute(x: Vector) -> tuple[float, Vector]:
            if self.spent >= self._effort or self._context.left <= _RESERVE or not np.isfinite(x).all():
                raise _SpentError
            if self._context.pacer.now() > self._deadline:
                self._context.warn_of_clock("A local solve")
                self.spent = self._effort
                raise _SpentError
            self._context.spend()
            self.spent += self._each
            standing = self._functions.at(x)
            if not standing.is_defined:
                return _UNDEFINED, np.zeros(len(self._lengths))
            return (standing.value - self._level) / self._unit, standing.excess[self._rows] / self._lengths

        return self._once("values", u, compute)

    def _slopes(self, u: Vector) -> tuple[Vector, Any]:
        def compute(x: Vector) -> tuple[Vector, Any]:
            gradient, jacobian = self._functions.slopes(x)
            normals = jacobian[self._rows][:, self._free] * self._sizes / self._lengths[:, None]
            return gradient[self._free] * self._sizes / self._unit, normals

        return self._once("slopes", u, compute)

    def _by_sqp(self, effort: float) -> None:
        def gradient(u: Vector) -> Vector:
            self.reached = self._point(u)  # it asks for slopes only where it has moved to
            self.spent += effort
            return self._slopes(u)[0]

        def constraint(kind: str, rows: Flags) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda u: -self._values(u)[1][rows],
                "jac": lambda u: -as_dense(self._slopes(u)[1])[rows],
            }

        kinds = {"eq": self._independent_equalities(), "ineq": ~self._is_equality}
        result = scipy_module("optimize").minimize(
            lambda u: self._values(u)[0],
            self._start,
            method="SLSQP",
            jac=gradient,
            bounds=self._bounds,
            constraints=[constraint(kind, rows) for kind, rows in kinds.items() if rows.any()],
            options={"ftol": 1e-15, "maxiter": 100 + 3 * len(self._start)},
        )
        self.spent += effort * max(result.nit - result.njev, 0) * 3  # iterations in which it could not move
        if result.fun < _UNDEFINED:
            self.reached = self._point(result.x)

    def _independent_equalities(self) -> Flags:
        """SLSQP gives up on equalities that repeat each other."""
        chosen, rows = np.zeros(len(self._lengths), bool), np.flatnonzero(self._is_equality)
        if len(rows):
            triangle, order = scipy_module("linalg").qr(
                (as_dense(self._normals)[rows] / self._lengths[rows, None]).T, mode="r", pivoting=True
            )
            chosen[rows[order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-11)]]] = True
        return chosen

    def _by_multipliers(self) -> None:
        """An augmented Lagrangian on L-BFGS-B (Nocedal and Wright 2006, section 17.4)."""
        u, multipliers, penalty, error = self._start, np.zeros(len(self._lengths)), 10.0, np.inf

        def pulls(u: Vector) -> Vector:
            pull = multipliers + penalty * self._values(u)[1]
            return np.where(self._is_equality, pull, np.maximum(pull, 0))

        def lagrangian(u: Vector) -> tuple[float, Vector]:
            pull, (gradient, normals) = pulls(u), self._slopes(u)
            self.spent += 1e-4 + 5e-7 * len(u)
            return self._values(u)[0] + float(pull @ pull) / (2 * penalty), gradient + normals.T @ pull

        def note(u: Vector) -> None:
            self.reached = self._point(u)

        for _ in range(30):
            options = {"ftol": 1e-15, "gtol": 1e-11, "maxiter": 150 if len(multipliers) else 5000}
            u = (
                scipy_module("optimize")
                .minimize(
                    lagrangian, u, method="L-BFGS-B", jac=True, bounds=self._bounds, callback=note, options=options
                )
                .x
            )
            pull = pulls(u)
            last, error, multipliers = error, np.abs(pull - multipliers).max(initial=0) / penalty, pull
            if error < (1e-5 if self._distance > 1e-3 else 1e-11):  # from afar, the next round takes over
                return
            penalty *= 5 if error > 0.25 * last else 1
