"""Least squares with large sparse matrices, whose rows have length 1 and may repeat or contradict each other."""

from typing import Any

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.lazy_scipy import scipy_module

_DAMPING = 1e-13
_REFINEMENTS = 4


def augmented_factors(matrix: Any) -> Any:
    """Of [[I, A^T], [A, 0]], slightly damped. Unlike A A^T, it stays sparse when one variable stands in every row."""
    from scipy.sparse import block_array, csr_array, eye_array

    (rows, columns), matrix = matrix.shape, csr_array(matrix)
    system = block_array([[eye_array(columns), matrix.T], [matrix, -_DAMPING * eye_array(rows)]], format="csc")
    # With the usual pivoting, a full row is soon chosen and then fills all the others.
    return scipy_module("sparse.linalg").splu(system, diag_pivot_thresh=1e-4)


def balancing_pulls(normals: Any, wanted: Vector, most_spare: int) -> tuple[Vector, Matrix] | None:
    """The weights of the rows that come closest to `wanted`, and a basis of at most so many weights that cancel."""
    (m, n), factors = normals.shape, augmented_factors(normals)
    # What is left of random weights, once their effect has been taken away, cancels.
    pulls = np.column_stack((np.zeros(m), np.random.default_rng(0).normal(size=(m, most_spare))))
    aims = np.column_stack((wanted, np.zeros((n, most_spare))))
    for _ in range(_REFINEMENTS):
        pulls += factors.solve(np.vstack((aims - normals.T @ pulls, np.zeros_like(pulls))))[n:]
    left, sizes, _ = np.linalg.svd(pulls[:, 1:], full_matrices=False)
    spare = left[:, sizes > 1e-6]
    return (pulls[:, 0], spare) if np.abs(normals.T @ spare).max(initial=0) < 1e-12 else None
