"""How well a least-squares fit pins its parameters down."""

import math
from dataclasses import dataclass

import numpy as np

from optiswarm.engine.formulas.squares import Squares
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.solving.fitting import Residuals
from optiswarm.engine.solving.functions import Functions, as_dense, row_lengths

_ALIKE_WITHIN = 1e-11  # the least singular value of columns of length 1 that still tells them apart


@dataclass(frozen=True)
class FitStatistics:
    standard_errors: Vector  # NaN where there is none
    deviation: float
    degrees_of_freedom: int
    warnings: list[str]


def fit_statistics(functions: Functions, squares: Squares, x: Vector) -> FitStatistics | None:
    """The covariance is s^2 (J'J)^-1, where s^2 is the sum of squares over the degrees of freedom."""
    free = functions.is_real
    if not free.any() or (squares.observed is None and squares.observations <= free.sum()):
        return None  # a sum of squares, but no fit
    residuals, warnings, errors = Residuals(len(x), squares), [], np.full(len(x), np.nan)
    headings = np.array(functions.model.space.headings)
    values, unknowns, spread = residuals.at(x), int(free.sum()), np.full(free.sum(), np.nan)
    if residuals.is_dense:
        slopes = residuals.slopes(x)[:, free]
        lengths = row_lengths(slopes.T)
        allowed = _allowed_moves(functions, x, lengths)
        spread, is_alike, unknowns = _spread(slopes / lengths @ allowed, allowed)
        spread = np.where(is_alike, np.nan, spread / lengths)
        if is_alike.any():
            names = _listed(headings[free][is_alike])
            warnings.append(
                f"The data cannot tell {names} apart: other values fit as well. Fix one, or simplify the curve."
                if is_alike.sum() > 1
                else f"The data do not determine {names}: other values fit as well."
            )
    else:
        warnings.append("There are too many parameters and observations to work out standard errors.")
    freedom = max(squares.observations - unknowns, 0)
    deviation = math.sqrt(values @ values / freedom) if freedom else math.nan
    errors[free] = deviation * spread
    if not freedom:
        warnings.append("There are no more observations than parameters, so the errors cannot be estimated.")
    return FitStatistics(errors, deviation, freedom, warnings + _limits_reached(functions, x))


def _allowed_moves(functions: Functions, x: Vector, lengths: Vector) -> Matrix:
    """A basis of the moves that keep the equalities."""
    if not functions.is_equality.any():
        return np.eye(len(lengths))
    normals = as_dense(functions.slopes(x)[1][functions.is_equality])[:, functions.is_real] / lengths
    _, sizes, directions = np.linalg.svd(normals / row_lengths(normals)[:, None])
    return directions[np.count_nonzero(sizes > 1e-10) :].T


def _spread(slopes: Matrix, moves: Matrix) -> tuple[Vector, Flags, int]:
    """Each parameter's standard error for s = 1, whether the data leave it open, and the rank."""
    if not slopes.size:
        return np.zeros(len(moves)), np.zeros(len(moves), bool), 0
    _, sizes, directions = np.linalg.svd(np.linalg.qr(slopes, mode="r"))
    rank = np.count_nonzero(sizes > _ALIKE_WITHIN * sizes[0])
    directions = directions @ moves.T
    spread = np.linalg.norm(directions[:rank] / sizes[:rank, None], axis=0)
    return spread, np.linalg.norm(directions[rank:], axis=0) > 1e-4, int(rank)


def _limits_reached(functions: Functions, x: Vector) -> list[str]:
    near = 1e-9 * np.maximum(np.abs(x), 1e-3 * functions.usual)
    rests = functions.is_real & ((x - functions.lower <= near) | (functions.upper - x <= near))
    standing, warnings = functions.at(x), []
    binds = ~functions.is_equality & (standing.excess >= -1e-7 * standing.terms)
    if rests.any():
        names = _listed(np.array(functions.model.space.headings)[rests])
        warnings.append(
            f"{names} {'rest' if rests.sum() > 1 else 'rests'} on a bound. The data may call for a value beyond it, "
            "and the standard errors take no account of the bound."
        )
    if binds.any():
        names = _listed(np.array(functions.model.constraint_names)[binds])
        warnings.append(f"The fit is held by {names}, which the standard errors take no account of.")
    return warnings


def _listed(names: np.ndarray) -> str:
    shown = [*names[:7], f"{len(names) - 7:,} more"] if len(names) > 8 else list(names)
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"
