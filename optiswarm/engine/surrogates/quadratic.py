"""Quadratic surrogates of several functions around one point, from however many points lie near it.

A function is taken to be a Taylor series with random coefficients, and the fit is its expected value. So few points
give the least curvature that explains them, as in Powell's methods, and enough points give a quadratic exactly. Terms
of the third and fourth order take up what a quadratic cannot explain, so that far points do not spoil the slope.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module


class _Prior(NamedTuple):
    curved: float  # the variance of the second-order terms, against the first
    ratio: float  # of the variance of each higher order to the one below
    rough: float  # the variance of a part that no series describes


_PRIORS = (
    _Prior(1e-9, 0, 0),
    _Prior(0.01, 0.01, 0),
    _Prior(0.3, 0.3, 0),
    *(_Prior(1, ratio, 0) for ratio in (0, 1e-5, 1e-3, 0.03)),
    _Prior(3, 0.3, 0),
    _Prior(3, 3, 0),
    *(_Prior(100, ratio, 0) for ratio in (1e-5, 0.01, 1)),
    _Prior(1, 0.03, 1e-3),
    _Prior(1, 0.03, 0.05),
)
_ROUNDING = 1e-14


def _orders(one: Matrix, other: Matrix) -> tuple[Matrix, ...]:
    """The kernels of the orders 1 to 4. Round shapes, and shapes along the axes, are likelier than others."""
    dots, a, b, along = one @ other.T, one * one, other * other, one.shape[1]
    squares = dots * dots
    even = squares + np.outer(a.sum(axis=1), b.sum(axis=1))
    return (
        dots,
        even + along * a @ b.T,
        dots * even + along * (a * one) @ (b * other).T,
        squares * even + along * (a * a) @ (b * b).T,
    )


def _kernel(orders: tuple[Matrix, ...], prior: _Prior) -> Matrix:
    return orders[0] + prior.curved * (orders[1] + prior.ratio * (orders[2] + prior.ratio * orders[3]))


class _Fit(NamedTuple):
    frame: Matrix
    points: Matrix
    prior: _Prior
    root: Matrix  # of the kernel, once divided by the scales on both sides
    scales: Vector
    whitened: Matrix
    deviations: Vector


class Quadratics:
    """`changes` has a column for each function: its values at the `offsets` from the centre, less the centre's.

    The nearest offset comes first. Each function takes the prior, and the frame of coordinates, that best predict its
    near values from its far ones.
    """

    def __init__(self, offsets: Matrix, changes: Matrix, frames: Sequence[Matrix]) -> None:
        lapack = scipy_module("linalg.lapack")
        (count, dimension), sizes = offsets.shape, np.maximum(np.abs(changes).max(axis=0), 1e-300)
        near, targets = slice(-2 * (dimension + 2), None), changes[::-1] / sizes
        fits, costs = [], []
        for frame in frames:
            frame = frame / np.median(np.linalg.norm(offsets @ frame, axis=1))
            x = offsets[::-1] @ frame
            orders, squares = _orders(x, x), (x * x).sum(axis=1)
            for prior in _PRIORS:
                kernel, third = _kernel(orders, prior), prior.curved * prior.ratio * squares**3
                # What the series leaves out counts as noise.
                rest = third * (0.01 + (prior.ratio * squares) ** 2) + prior.rough * np.sqrt(squares)
                scales = np.sqrt(kernel.diagonal() + rest)
                kernel /= np.outer(scales, scales)
                np.fill_diagonal(kernel, 1 + _ROUNDING * count)
                root, failed = lapack.dpotrf(kernel, lower=True)
                if not failed:
                    whitened = lapack.dtrtrs(root, targets / scales[:, None], lower=True)[0]
                    deviations = np.sqrt((whitened[near] ** 2).mean(axis=0) + 1e-300)
                    costs.append(np.log(deviations) + np.log(root.diagonal() * scales)[near].mean())
                    fits.append(_Fit(frame, x, prior, root, scales, whitened, deviations * sizes))
        if not fits or not np.isfinite(costs).all():
            raise np.linalg.LinAlgError("No surrogate fits these points.")
        self._fits = chosen = [fits[k] for k in np.argmin(costs, axis=0)]
        solved = [lapack.dtrtrs(fit.root, fit.whitened[:, k], lower=True, trans=1)[0] for k, fit in enumerate(chosen)]
        weights = np.array(solved) / [fit.scales for fit in chosen] * sizes[:, None]
        self._expand(weights)

    def _expand(self, weights: Matrix) -> None:
        """The series' coefficients. In each array the first index is the function's."""
        self._frames = frames = np.array([fit.frame for fit in self._fits])
        self._points = x = np.array([fit.points for fit in self._fits])
        curved, ratio, _ = np.array([fit.prior for fit in self._fits]).T[:, :, None]
        second, dimension = weights * curved, x.shape[2]
        self._third, self._fourth = second * ratio, second * ratio**2
        self._squares = (x * x).sum(axis=2)
        self._cubes = dimension * np.einsum("kn,knj->kj", self._third, x * x * x)
        self._quartics = dimension * np.einsum("kn,knj->kj", self._fourth, (x * x) ** 2)
        along = np.einsum("kn,knj->kj", second, dimension * x * x + self._squares[:, :, None])
        bends = (x.mT * second[:, None]) @ x + along[:, None] * np.eye(dimension)
        self.gradients = np.einsum("kij,kj->ki", frames, np.einsum("kn,knj->kj", weights, x))
        self.hessians = 2 * frames @ bends @ frames.mT

    def predict(self, offset: Vector) -> tuple[Vector, Matrix]:
        """Each function's change from the centre, and its gradient."""
        bend = self.hessians @ offset
        x = offset @ self._frames
        xx, dots = x * x, (self._points @ x[:, :, None])[:, :, 0]
        even = dots * dots + xx.sum(axis=1)[:, None] * self._squares
        odd = (self._third + self._fourth * dots) * dots
        higher = (odd * even).sum(axis=1) + ((self._cubes + self._quartics * x) * x * xx).sum(axis=1)
        pulls = (self._third + 2 * self._fourth * dots) * even + 2 * odd * dots
        slopes = (pulls[:, None] @ self._points)[:, 0] + 2 * (odd * self._squares).sum(axis=1)[:, None] * x
        slopes += (3 * self._cubes + 4 * self._quartics * x) * xx
        changes = (self.gradients + 0.5 * bend) @ offset + higher
        return changes, self.gradients + bend + (self._frames @ slopes[:, :, None])[:, :, 0]

    def deviations(self, offset: Vector) -> Vector:
        """The standard deviation of each prediction."""
        solve = scipy_module("linalg.lapack").dtrtrs
        deviations = np.zeros(len(self._fits))
        for k, fit in enumerate(self._fits):
            x = offset[None] @ fit.frame
            kernel = _kernel(_orders(x, np.vstack((fit.points, x))), fit.prior)[0]
            explained = solve(fit.root, kernel[:-1] / fit.scales, lower=True)[0]
            deviations[k] = fit.deviations[k] * np.sqrt(max(kernel[-1] - explained @ explained, 0))
        return deviations
