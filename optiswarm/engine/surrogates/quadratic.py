"""Quadratic models of several functions around one point, from however many points lie near it.

A function is taken to be a Taylor series with random coefficients, and the model is the expected value of its first
two terms. So few points give the least curvature that explains them, as in Powell's methods, and enough points give
a quadratic exactly. Far points count for less, by as much as the likelihood says that the higher terms matter.
"""

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module

# The variance of the second-order terms, its ratio from each order to the next, and that of a rough part.
_SHAPES = (
    (1e-9, 0, 0),
    (1, 0, 0),
    (0.01, 0.01, 0),
    (1, 1e-5, 0),
    (1, 1e-3, 0),
    (1, 0.03, 0),
    (0.3, 0.3, 0),
    (3, 0.3, 0),
    (3, 3, 0),
    (100, 1e-5, 0),
    (100, 0.01, 0),
    (100, 1, 0),
    (1, 0.03, 1e-3),
    (1, 0.03, 0.05),
)
_ROUNDING = 1e-14
_AXES = 1.0  # how much likelier curvature along the axes is than across them


def _terms(one: Matrix, other: Matrix) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """The kernels of the orders 1 to 4."""
    dots = one @ other.T
    squares = dots * dots
    round_part = np.outer((one**2).sum(axis=1), (other**2).sum(axis=1))
    along = one.shape[1] * _AXES
    second = squares + along * one**2 @ (other**2).T + round_part
    third = dots * (squares + round_part) + along * one**3 @ (other**3).T
    return dots, second, third, squares * (squares + round_part) + along * one**4 @ (other**4).T


def _kernel(terms: tuple[Matrix, Matrix, Matrix, Matrix], shape: tuple[float, float, float]) -> Matrix:
    curved, ratio, _ = shape
    return terms[0] + curved * (terms[1] + ratio * (terms[2] + ratio * terms[3]))


class Quadratics:
    """`changes` has a column for each function: its values at the `offsets` from the centre, less the centre's."""

    def __init__(self, offsets: Matrix, changes: Matrix) -> None:
        lapack = scipy_module("linalg.lapack")
        count, dimension = offsets.shape
        self._reach = reach = float(np.median(np.linalg.norm(offsets, axis=1)))
        self._offsets = x = offsets / reach
        sizes = np.maximum(np.abs(changes).max(axis=0), 1e-300)
        terms, squares = _terms(x, x), (x * x).sum(axis=1)
        fits, costs = [], []
        for shape in _SHAPES:
            curved, ratio, rough = shape
            kernel = _kernel(terms, shape)
            rest = curved * ratio**3 * squares**5 + 0.01 * curved * ratio * squares**3 + rough * np.sqrt(squares)
            scales = np.sqrt(kernel.diagonal() + rest)
            kernel /= np.outer(scales, scales)
            np.fill_diagonal(kernel, 1 + _ROUNDING * count)
            root, failed = lapack.dpotrf(kernel, lower=True)
            if failed:
                continue
            whitened = lapack.dtrtrs(root, changes / sizes / scales[:, None], lower=True)[0]
            variances = (whitened**2).mean(axis=0) + 1e-300
            costs.append(0.5 * count * np.log(variances) + np.log(root.diagonal() * scales).sum())
            fits.append((shape, root, scales, whitened, np.sqrt(variances) * sizes))
        self.gradients = np.zeros((changes.shape[1], dimension))
        self.hessians = np.zeros((changes.shape[1], dimension, dimension))
        self._fits = [fits[k] for k in np.argmin(costs, axis=0)] if fits else []
        for k, (shape, root, scales, whitened, _) in enumerate(self._fits):
            weights = lapack.dtrtrs(root, whitened[:, k], lower=True, trans=1)[0] / scales * sizes[k]
            along = dimension * _AXES * weights @ x**2 + weights @ squares
            self.gradients[k] = weights @ x / reach
            self.hessians[k] = 2 * shape[0] * ((x.T * weights) @ x + np.diag(along)) / reach**2

    def changes(self, offset: Vector) -> Vector:
        return (self.gradients + 0.5 * self.hessians @ offset) @ offset

    def slopes(self, offset: Vector) -> Matrix:
        return self.gradients + self.hessians @ offset

    def errors(self, offset: Vector) -> tuple[Vector, Vector]:
        """By how much each function is expected to exceed its model there, and the standard deviation of that."""
        solve = scipy_module("linalg.lapack").dtrtrs
        x = offset[None] / self._reach
        across, own = _terms(x, self._offsets), _terms(x, x)
        expected, deviations = np.zeros(len(self.gradients)), np.zeros(len(self.gradients))
        for k, (shape, root, scales, whitened, deviation) in enumerate(self._fits):
            explained = solve(root, _kernel(across, shape)[0] / scales, lower=True)[0]
            size = deviation[k] / np.sqrt((whitened[:, k] ** 2).mean() + 1e-300)
            expected[k] = explained @ whitened[:, k] * size
            deviations[k] = deviation[k] * np.sqrt(max(_kernel(own, shape).item() - explained @ explained, 0))
        return expected - self.changes(offset), deviations
