"""Least squares: a trust region with the exact Jacobian, from many starts.

Parameters that the residuals are linear in need no guess: given the others, they can be solved for. Doing so at every
step is variable projection (Golub and Pereyra 1973), here with Kaufman's (1975) simpler Jacobian.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from optiswarm.engine.methods.exact.convexity import bound_of_squares
from optiswarm.engine.methods.local.starts import data_point, plain_point, random_point
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.solving.functions import finite_slopes, row_lengths
from optiswarm.engine.methods.solving.projection import offer
from optiswarm.engine.modelling.evaluating.derivatives import Derivatives, TooLargeError
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.evaluating.report import values_at
from optiswarm.engine.modelling.fits.linear_parameters import linear_parameters
from optiswarm.engine.modelling.fits.squares import Squares
from optiswarm.engine.modelling.operations.elementwise import SUBTRACT
from optiswarm.engine.modelling.tree.node import Degree, Node, in_order, numbers_of
from optiswarm.engine.modelling.tree.structure import number
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module

MOST_DENSE = 10_000_000  # entries of the Jacobian
_LONG, _SHORT = 3000, 60  # evaluations, from a caller's start or a promising point, and from any other
_AGREEING = 8  # starts that reach the best fit, before it is believed
_DRAWS = 4  # for each start, of which the best is taken
_MOST_PROJECTED = 50  # parameters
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


class _Fitted(NamedTuple):
    x: Vector
    values: Vector
    solved: Flags  # the linear parameters that were solved for

    def total(self) -> float:
        return float(self.values @ self.values)


class _SpentError(Exception):
    """The fit has had its share."""


def fit(context: SolveContext, share: float, from_best_only: bool = False) -> None:
    functions, squares = context.functions, context.functions.squares
    if squares is None or len(functions.is_equality) or not functions.is_real.any():
        return
    fitter = _Fitter(context, squares, share)
    with suppress(_SpentError):
        given = [] if from_best_only else list(context.plan.start.reshape(-1, len(functions.lower)))
        if squares.is_linear and fitter.residuals.is_dense and not from_best_only:
            given = [fitter.direct_solution()]
        is_search = not (from_best_only or squares.is_linear)
        for x in given or [context.best.x if context.best else plain_point(context)]:
            if given:  # whose linear parameters may say which of several fits is meant
                fitter.solve(x, _LONG)
            if not (given and squares.is_linear):
                fitter.settle(x, _SHORT if is_search and squares.main and not given else _LONG)
        if is_search:
            fitter.from_many_starts(given)
    if context.best and not functions.is_discrete.any():
        _conclude_if_sure(context, squares, fitter.residuals)


class _Fitter:
    def __init__(self, context: SolveContext, squares: Squares, share: float) -> None:
        self._context, self._free = context, context.functions.is_real
        self.residuals = Residuals(len(self._free), squares)
        n = int(self._free.sum())
        self._each = 2e-4 + 1e-8 * context.plan.problem.work + 5e-9 * self.residuals.count * n * min(n, 100)
        self._effort = share * max(context.effort(1.0), 5.0, min(150 * self._each, 20.0))
        self._floor = (1 - share) * context.left
        self._least = np.inf
        self._inputs = _inputs_of(squares, len(self._free))
        self._misfit: Vector | None = None  # the residuals of the best fit
        can_project = self.residuals.is_dense and n <= _MOST_PROJECTED and not squares.is_linear
        self._linear = linear_parameters(squares.residuals, self._free & can_project)

    def direct_solution(self) -> Vector:
        """Of a linear fit. Columns that doubles can hardly tell apart may be better left out."""
        allowed, origin = self._context.functions.allowed, self._context.functions.allowed(np.zeros(len(self._free)))
        values, slopes = self._values(origin), self.residuals.slopes(origin) * self._free
        if not np.isfinite(values).all():
            return origin
        found = [allowed(origin - _solution(slopes, values, cut)) for cut in (1e-16, 1e-14, 1e-12, 1e-9)]
        return min(found, key=lambda x: np.linalg.norm(self._values(x)))

    def from_many_starts(self, given: list[Vector]) -> None:
        context, starts, agreeing = self._context, 0, 0
        fewest = 4 * max((self._free & ~self._linear).sum(), min(self._free.sum(), 3)) ** 2
        while agreeing < _AGREEING or starts < fewest:
            near = given[starts % len(given)] if given and starts % 3 else context.best.x if context.best else None
            before = self._least
            if self._inputs and starts % 4 == 0:
                start = self._from_the_data(plain_point(context) if near is None else near)
            else:
                drawn = [self._projected(random_point(context, near)) for _ in range(_DRAWS if starts % 2 else 1)]
                start = min(drawn, key=_Fitted.total).x
            total, x = self.solve(start, _SHORT, projects=True)
            if total < before * (1 - 1e-7):
                total, agreeing = self.settle(x), 0
            starts, agreeing = starts + 1, agreeing + bool(total <= self._least * (1 + 1e-6) + 1e-24)

    def _from_the_data(self, around: Vector) -> Vector:
        """The best of many draws. The later ones change a part of the best so far, such as a peak's width."""
        context, curved = self._context, self._free & ~self._linear
        drawn: list[_Fitted] = []
        for k in range(8 * _DRAWS):
            numbers, is_shift = self._inputs[context.rng.integers(len(self._inputs))]
            x = min(drawn, key=_Fitted.total).x if k >= 5 * _DRAWS else around
            is_drawn = curved & (context.rng.random(len(x)) < (0.4 if k >= 5 * _DRAWS or k % 2 else 1))
            drawn.append(
                self._projected(np.where(is_drawn, data_point(context, x, numbers, is_shift, self._misfit), x))
            )
        return min(drawn, key=_Fitted.total).x

    def settle(self, x: Vector, most_evaluations: int = _LONG) -> float:
        """The last steps move all parameters, since a bound or round-off can stop the projected ones short."""
        if self._linear.any():
            x = self.solve(x, most_evaluations, projects=True)[1]
        return self.solve(x, most_evaluations)[0]

    def _projected(self, x: Vector, is_a_step: bool = False) -> _Fitted:
        """With the best linear parameters. They begin from 0, since those of another point may be far too large."""
        functions, solved = self._context.functions, self._linear.copy()
        x = np.where(solved, np.clip(0, functions.lower, functions.upper), x)
        values = self._values(x, is_a_step)
        if not (solved.any() and np.isfinite(values).all()):
            return _Fitted(x, values, solved)
        self._effort -= 0.5 * self._each
        slopes = self.residuals.slopes(x)
        while solved.any():  # one that would pass a bound is held there
            wanted = x.copy()
            wanted[solved] -= _solution(slopes[:, solved], values)
            if not np.isfinite(wanted).all():
                break
            allowed = np.clip(wanted, functions.lower, functions.upper)
            if not (is_held := allowed != wanted).any():
                return _Fitted(wanted, _unless_huge(self.residuals.at(wanted)), solved)
            values = values + slopes[:, is_held] @ (allowed - x)[is_held]
            x, solved = np.where(is_held, allowed, x), solved & ~is_held
        return _Fitted(x, _unless_huge(self.residuals.at(x)), solved)

    def _values(self, x: Vector, is_a_step: bool = False) -> Vector:
        if self._effort <= 0 or self._context.left <= max(self._floor, 1):
            raise _SpentError
        self._context.spend()
        self._effort -= self._each * (1 if is_a_step else 0.2)
        return _unless_huge(self.residuals.at(x))

    def solve(self, x: Vector, most_evaluations: int, projects: bool = False) -> tuple[float, Vector]:
        functions, projects = self._context.functions, projects and bool(self._linear.any())
        free = self._free & ~self._linear if projects else self._free
        best = last = _Fitted(x, np.full(1, np.inf), np.zeros_like(free))
        # SciPy's tests for bounds and for small steps are absolute, so each parameter is counted in its own size.
        sizes = np.where(x != 0, np.abs(x), functions.usual)[free]

        def values(u: Vector) -> Vector:
            nonlocal best, last
            moved = x.copy()
            moved[free] = u * sizes
            moved = np.clip(moved, functions.lower, functions.upper)
            last = self._projected(moved, True) if projects else _Fitted(moved, self._values(moved, True), best.solved)
            best = min(best, last, key=_Fitted.total)
            return last.values

        def slopes(_: Vector) -> Any:
            """SciPy asks for them where it last asked for the values."""
            whole = self.residuals.slopes(last.x)
            own = whole[:, free] * sizes
            return own - whole[:, last.solved] @ _solution(whole[:, last.solved], own) if last.solved.any() else own

        lower, upper = functions.lower[free] / sizes, functions.upper[free] / sizes
        try:
            if not free.any():
                values(sizes)
            with suppress(ValueError, np.linalg.LinAlgError):  # the model is undefined at this start
                scipy_module("optimize").least_squares(
                    values,
                    x[free] / sizes,
                    slopes,
                    (np.where(lower < -1e12, -np.inf, lower), np.where(upper > 1e12, np.inf, upper)),
                    x_scale="jac",
                    ftol=1e-15 if most_evaluations == _LONG else 1e-9,
                    xtol=1e-15,
                    gtol=None,
                    max_nfev=most_evaluations,
                )
        except _SpentError:
            self._note(best)
            raise
        self._note(best)
        return best.total(), best.x

    def _note(self, found: _Fitted) -> None:
        if found.total() < self._least:
            self._least, self._misfit = found.total(), found.values
            offer(self._context, found.x)


def _inputs_of(squares: Squares, dimension: int) -> list[tuple[Vector, Flags]]:
    """The lists of data as the curve uses them, each with the parameters that are subtracted from it."""
    main, program = squares.main, Program(dimension)
    shifts: dict[Node, Flags] = {}
    for node in in_order([main.fitted] if main and main.fitted else []):
        for data, other in (node.operands, node.operands[::-1]) if len(node.operands) == 2 else ():
            if data.is_constant and data.size > 2 and not other.is_constant:
                is_shift = shifts.setdefault(data, np.zeros(dimension, bool))
                if node.operation is SUBTRACT and other.degree == Degree.LINEAR:
                    rows = program.flat_rows([other])
                    is_shift[rows[rows < dimension]] = True
    finite = [(numbers_of(data)[np.isfinite(numbers_of(data))], is_shift) for data, is_shift in shifts.items()]
    return [each for each in finite if len(each[0]) and np.ptp(each[0])]


def _unless_huge(values: Vector) -> Vector:
    return values if np.abs(values).max() < _LARGEST else np.full_like(values, np.inf)


def _solution(matrix: Matrix, wanted: Vector, cut: float = 1e-15) -> Vector:
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    return (np.linalg.lstsq(matrix / lengths, wanted, rcond=cut)[0].T / lengths).T


def has_settled(context: SolveContext) -> bool:
    """Whether the best point is where data put it, however large its parameters are, and not on its way outwards."""
    squares = context.functions.squares
    if not (context.best and squares and squares.main):
        return False
    if squares.is_linear:
        return True
    with suppress(TooLargeError, np.linalg.LinAlgError):
        x, residuals = context.best.x, Residuals(len(context.best.x), squares)
        return residuals.is_dense and _cannot_gain(context, x, residuals.at(x), residuals.slopes(x))
    return False


def _conclude_if_sure(context: SolveContext, squares: Squares, residuals: Residuals) -> None:
    assert context.best
    if residuals.is_dense:
        x = context.best.x
        values, slopes = residuals.at(x), residuals.slopes(x)
        round_off = 1e-15 * (np.abs(slopes) @ np.abs(x))
        is_zero = (np.abs(values) <= round_off).all() and _is_negligible(context, squares, residuals, x)
        is_clear = squares.is_linear and np.linalg.norm(round_off) <= 1e-6 * np.linalg.norm(values)
        if is_zero or (is_clear and _cannot_gain(context, x, values, slopes)):
            context.findings.bound = bound_of_squares(context, 1.0 if is_zero else 1e-10)
            context.conclude("proven")


def _is_negligible(context: SolveContext, squares: Squares, residuals: Residuals, x: Vector) -> bool:
    """No sum of squares is below 0. But huge parameters that cancel make any residual look like round-off."""
    if (main := squares.main) and main.observed and main.fitted:
        used = main.places[main.weights != 0]
        both = values_at(x.tolist(), [main.observed, main.fitted])
        observed, fitted = (each[used] for each in np.broadcast_arrays(*both))
        return bool(np.linalg.norm(observed - fitted) <= 1e-12 * np.linalg.norm(observed))
    usual = min(float(np.linalg.norm(residuals.at(plain_point(context)))), 1.0)
    return bool(np.linalg.norm(residuals.at(x)) <= 1e-11 * usual)


def _cannot_gain(context: SolveContext, x: Vector, values: Vector, slopes: Matrix) -> bool:
    """With linear residuals the sum is convex, so that is a proof, if doubles can tell the parameters apart."""
    functions, gradient = context.functions, slopes.T @ values
    near = 1e-12 * functions.sizes(x)
    is_held = ((x - functions.lower <= near) & (gradient > 0)) | ((functions.upper - x <= near) & (gradient < 0))
    free = slopes[:, functions.is_real & ~is_held]
    if not free.size:
        return True
    left, sizes, _ = np.linalg.svd(free / row_lengths(free.T), full_matrices=False)
    return bool(sizes[-1] > 1e-9 * sizes[0] and np.linalg.norm(values @ left) <= 1e-5 * np.linalg.norm(values))
