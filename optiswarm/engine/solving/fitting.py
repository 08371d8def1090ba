"""Least squares: a trust region with the exact Jacobian, from many starts."""

from contextlib import suppress
from typing import Any

import numpy as np

from optiswarm.engine.formulas.derivatives import Derivatives
from optiswarm.engine.formulas.machine import Machine
from optiswarm.engine.formulas.program import Program
from optiswarm.engine.formulas.report import values_at
from optiswarm.engine.formulas.squares import Squares
from optiswarm.engine.formulas.structure import number
from optiswarm.engine.formulas.tree import in_order, numbers_of
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module
from optiswarm.engine.solving.convexity import bound_of_squares
from optiswarm.engine.solving.functions import finite_slopes, row_lengths
from optiswarm.engine.solving.ledger import Ledger
from optiswarm.engine.solving.projection import offer
from optiswarm.engine.solving.starts import plain_point, random_point

MOST_DENSE = 10_000_000  # entries of the Jacobian
_LONG, _SHORT = 3000, 60  # evaluations, from a caller's start or a promising point, and from any other
_AGREEING = 8  # starts that reach the best fit, before it is believed
_DRAWS = 4  # for each start, of which the best is taken
_LARGEST = 1e100  # of a residual, whose square must not overflow


class Residuals:
    def __init__(self, dimension: int, squares: Squares) -> None:
        program = Program(dimension)
        outputs = program.flat_rows([number(0), *squares.residuals])
        self._machine, self._derivatives = Machine(program.code(), outputs), Derivatives(dimension, squares.residuals)
        self.count = len(outputs) - 1
        self.is_dense = self.count * dimension <= MOST_DENSE and dimension <= 500

    def at(self, x: Vector) -> Vector:
        return self._machine(x[None])[1][0]

    def slopes(self, x: Vector) -> Any:
        entries = finite_slopes(self._derivatives.entries(x))
        return self._derivatives.dense(entries) if self.is_dense else self._derivatives.sparse(entries)


class _SpentError(Exception):
    """The fit has had its share."""


def fit(ledger: Ledger, share: float, from_best_only: bool = False) -> None:
    functions, squares = ledger.functions, ledger.functions.squares
    if squares is None or len(functions.is_equality) or not functions.is_real.any():
        return
    fitter = _Fitter(ledger, squares, share)
    with suppress(_SpentError):
        given = [] if from_best_only else list(ledger.plan.start.reshape(-1, len(functions.lower)))
        if squares.is_linear and fitter.residuals.is_dense and not from_best_only:
            given = [fitter.direct_solution()]
        for x in given or [ledger.best.x if ledger.best else plain_point(ledger)]:
            fitter.solve(x, _LONG)
        if not (from_best_only or squares.is_linear):
            fitter.from_many_starts(given)
    if ledger.best and not functions.is_discrete.any():
        _conclude_if_sure(ledger, squares, fitter.residuals)


class _Fitter:
    def __init__(self, ledger: Ledger, squares: Squares, share: float) -> None:
        self._ledger, self._free = ledger, ledger.functions.is_real
        self.residuals = Residuals(len(self._free), squares)
        n = int(self._free.sum())
        self._each = 2e-4 + 1e-8 * ledger.plan.problem.work + 5e-9 * self.residuals.count * n * min(n, 100)
        self._effort = share * max(ledger.effort(1.0), 5.0, min(150 * self._each, 20.0))
        self._floor = (1 - share) * ledger.left
        self._least = np.inf
        beneath = in_order([squares.fitted]) if squares.fitted else []
        self._inputs = [numbers_of(each).ravel() for each in beneath if each.is_constant and each.size > 2]
        self._linear: list[int] | None = None

    def direct_solution(self) -> Vector:
        """Of a linear fit. Columns that doubles can hardly tell apart may be better left out."""
        allowed, origin = self._ledger.functions.allowed, self._ledger.functions.allowed(np.zeros(len(self._free)))
        values, slopes = self._values(origin), self.residuals.slopes(origin) * self._free
        if not np.isfinite(values).all():
            return origin
        found = [allowed(origin - _solution(slopes, values, cut)) for cut in (1e-16, 1e-14, 1e-12, 1e-9)]
        return min(found, key=lambda x: np.linalg.norm(self._values(x)))

    def _from_the_data(self, x: Vector) -> Vector:
        """A parameter is often a place among the data, a width within them, or the inverse of such a width."""
        rng, functions, n = self._ledger.rng, self._ledger.functions, len(x)
        numbers = self._inputs[rng.integers(len(self._inputs))]
        widths = np.ptp(numbers) * 10 ** -rng.uniform(0, 2.3, n)
        drawn = np.choose(rng.choice(3, n, p=(0.45, 0.45, 0.1)), (rng.choice(numbers, n), widths, 1 / widths))
        is_drawn = self._free & (functions.lower <= drawn) & (drawn <= functions.upper)
        return np.where(is_drawn & (rng.random(n) < rng.choice((0.4, 1))), drawn, x)

    def from_many_starts(self, given: list[Vector]) -> None:
        ledger, starts, agreeing = self._ledger, 0, 0
        while agreeing < _AGREEING or starts < 4 * self._free.sum() ** 2:
            near = given[starts % len(given)] if given and starts % 3 else ledger.best.x if ledger.best else None
            before = self._least
            drawn = [self._with_linear_part(random_point(ledger, near)) for _ in range(_DRAWS if starts % 2 else 1)]
            if self._inputs and starts % 4 == 3:
                around = plain_point(ledger) if near is None else near
                drawn = [self._with_linear_part(self._from_the_data(around)) for _ in range(8 * _DRAWS)]
            total, x = self.solve(min(drawn, key=lambda x: np.linalg.norm(self._values(x))), _SHORT)
            if total < before * (1 - 1e-7):
                total, agreeing = self.solve(x, _LONG)[0], 0
            starts, agreeing = starts + 1, agreeing + bool(total <= self._least * (1 + 1e-6) + 1e-24)

    def _with_linear_part(self, x: Vector) -> Vector:
        """Parameters that the residuals are linear in need no guess: given the others, they can be solved for."""
        functions, residuals = self._ledger.functions, self.residuals
        if not residuals.is_dense or len(x) > 50:
            return x
        here, slopes = self._values(x), residuals.slopes(x)
        if self._linear is None and np.isfinite(here).all():
            self._linear = self._linear_parameters(x, slopes)
        if not (np.isfinite(here).all() and self._linear):
            return x
        solved = x.copy()
        solved[self._linear] -= _solution(slopes[:, self._linear], here)
        return functions.allowed(solved) if np.isfinite(solved).all() else x

    def _linear_parameters(self, x: Vector, slopes: Matrix) -> list[int]:
        linear: list[int] = []
        for j in np.flatnonzero(self._free).tolist():
            moved, together = x.copy(), [*linear, j]
            moved[together] = 1.37 * x[together] + 0.01
            if slopes[:, j].any() and np.allclose(
                self.residuals.slopes(moved)[:, together], slopes[:, together], 1e-12, 0
            ):
                linear = together
        return linear

    def _values(self, x: Vector, is_a_step: bool = False) -> Vector:
        if self._effort <= 0 or self._ledger.left <= max(self._floor, 1):
            raise _SpentError
        self._ledger.spend()
        self._effort -= self._each * (1 if is_a_step else 0.2)
        values = self.residuals.at(x)
        return values if np.abs(values).max() < _LARGEST else np.full_like(values, np.inf)

    def solve(self, x: Vector, most_evaluations: int) -> tuple[float, Vector]:
        free, functions = self._free, self._ledger.functions
        least, reached = np.inf, x
        # SciPy's tests for bounds and for small steps are absolute, so each parameter is counted in its own size.
        sizes = np.where(x != 0, np.abs(x), functions.usual)[free]

        def point(u: Vector) -> Vector:
            moved = x.copy()
            moved[free] = u * sizes
            return np.clip(moved, functions.lower, functions.upper)

        def values(u: Vector) -> Vector:
            nonlocal least, reached
            found = self._values(point(u), is_a_step=True)
            if found @ found < least:
                least, reached = float(found @ found), point(u)
            return found

        lower, upper = functions.lower[free] / sizes, functions.upper[free] / sizes
        try:
            with suppress(ValueError, np.linalg.LinAlgError):  # the model is undefined at this start
                scipy_module("optimize").least_squares(
                    values,
                    x[free] / sizes,
                    lambda u: self.residuals.slopes(point(u))[:, free] * sizes,
                    (np.where(lower < -1e12, -np.inf, lower), np.where(upper > 1e12, np.inf, upper)),
                    x_scale="jac",
                    ftol=1e-15 if most_evaluations == _LONG else 1e-9,
                    xtol=1e-15,
                    gtol=None,
                    max_nfev=most_evaluations,
                )
        except _SpentError:
            self._note(least, reached)
            raise
        self._note(least, reached)
        return least, reached

    def _note(self, total: float, x: Vector) -> None:
        if total < self._least:
            self._least = total
            offer(self._ledger, x)


def _solution(matrix: Matrix, wanted: Vector, cut: float = 1e-15) -> Vector:
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    return np.linalg.lstsq(matrix / lengths, wanted, rcond=cut)[0] / lengths


def _conclude_if_sure(ledger: Ledger, squares: Squares, residuals: Residuals) -> None:
    assert ledger.best
    if residuals.is_dense:
        x = ledger.best.x
        values, slopes = residuals.at(x), residuals.slopes(x)
        round_off = 1e-15 * (np.abs(slopes) @ np.abs(x))
        is_zero = (np.abs(values) <= round_off).all() and _is_negligible(ledger, squares, residuals, x)
        is_clear = squares.is_linear and np.linalg.norm(round_off) <= 1e-6 * np.linalg.norm(values)
        if is_zero or (is_clear and _cannot_gain(ledger, x, values, slopes)):
            ledger.findings.bound = bound_of_squares(ledger, 1.0 if is_zero else 1e-10)
            ledger.conclude("proven")


def _is_negligible(ledger: Ledger, squares: Squares, residuals: Residuals, x: Vector) -> bool:
    """No sum of squares is below 0. But huge parameters that cancel make any residual look like round-off."""
    if squares.observed and squares.fitted:
        observed, fitted = values_at(x.tolist(), [squares.observed, squares.fitted])
        return bool(np.linalg.norm(observed - fitted) <= 1e-12 * np.linalg.norm(observed))
    usual = min(float(np.linalg.norm(residuals.at(plain_point(ledger)))), 1.0)
    return bool(np.linalg.norm(residuals.at(x)) <= 1e-11 * usual)


def _cannot_gain(ledger: Ledger, x: Vector, values: Vector, slopes: Matrix) -> bool:
    """With linear residuals the sum is convex, so that is a proof, if doubles can tell the parameters apart."""
    functions, gradient = ledger.functions, slopes.T @ values
    near = 1e-12 * functions.sizes(x)
    is_held = ((x - functions.lower <= near) & (gradient > 0)) | ((functions.upper - x <= near) & (gradient < 0))
    free = slopes[:, functions.is_real & ~is_held]
    if not free.size:
        return True
    left, sizes, _ = np.linalg.svd(free / row_lengths(free.T), full_matrices=False)
    return bool(sizes[-1] > 1e-9 * sizes[0] and np.linalg.norm(values @ left) <= 1e-5 * np.linalg.norm(values))
