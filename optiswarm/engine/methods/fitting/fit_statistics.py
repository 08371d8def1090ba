"""How well a least-squares fit pins its parameters down."""

import math
from collections.abc import Iterator

import numpy as np

from optiswarm.engine.core.assessment import FitStatistics
from optiswarm.engine.methods.fitting.least_squares import Residuals
from optiswarm.engine.methods.solving.functions import Functions, as_dense, row_lengths
from optiswarm.engine.modelling.fits.residuals import Residual
from optiswarm.engine.modelling.fits.squares import Squares
from optiswarm.engine.modelling.tree.node import Node, in_order
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector

_ALIKE_WITHIN = 1e-14  # the least singular value of columns of length 1 that still tells them apart
_SLIGHT = 0.1  # of a standard error: how far a penalty may move the answer
_FAINT = 1e-4  # of the other rows' weights and squares: rows with less of both were meant to be left out


def fit_statistics(functions: Functions, squares: Squares, x: Vector) -> FitStatistics | None:
    """The covariance is s^2 (J'J)^-1, where s^2 is the sum of squares over the degrees of freedom."""
    free = functions.is_real
    if not free.any() or (squares.observed is None and squares.observations <= free.sum()):
        return None  # a sum of squares, but no fit
    residuals, errors = Residuals(len(x), squares), np.full(len(x), np.nan)
    values, unknowns = residuals.at(x), int(free.sum())
    is_penalty = np.repeat(squares.penalties, [each.node.size for each in squares.parts])
    is_faint = _faint_rows(squares, values)
    is_data = np.concatenate([each.weights != 0 for each in squares.parts]) & ~is_penalty & ~is_faint
    warnings = [f"Rows with next to no weight are not counted as observations: {is_faint.sum():,}."] * bool(
        is_faint.any()
    )
    spread, pull, doubt = np.full(unknowns, np.nan), None, None
    if residuals.is_dense:
        slopes = residuals.slopes(x)[:, free]
        lengths = row_lengths(slopes[is_data].T)
        allowed = _allowed_moves(functions, x, lengths)
        axes, is_alike = _error_axes(slopes[is_data] / lengths @ allowed, allowed)
        spread, unknowns = np.where(is_alike, np.nan, np.linalg.norm(axes, axis=0) / lengths), len(axes)
        pull = slopes[is_penalty] / lengths @ axes.T
        warnings += _left_open(np.array(functions.model.space.headings)[free][is_alike])
        if _is_switched_off(squares, is_data & (values == 0) & ~slopes.any(axis=1)):
            doubt = "The variables decide which rows count, so there are no standard errors: they would mislead."
    else:
        doubt = "There are too many parameters and observations to work out standard errors."
    freedom = max(int(is_data.sum()) - unknowns, 0)
    deviation = math.sqrt(values[is_data] @ values[is_data] / freedom) if freedom else math.nan
    if not freedom:
        doubt = "There are no more observations than parameters, so the errors cannot be estimated."
    elif pull is not None and (
        np.linalg.norm(pull) > _SLIGHT or np.linalg.norm(values[is_penalty] @ pull) > _SLIGHT * deviation
    ):
        doubt = (
            "A penalty, such as a ridge term, pulls the answer away from what the data alone say, so there are no "
            "standard errors: they would mislead. To get them, leave the penalty out or make it smaller."
        )
    if doubt:
        warnings.append(doubt)
    else:
        errors[free] = deviation * spread
    return FitStatistics(errors, deviation, freedom, warnings + _limits_reached(functions, x))


def _by_part(squares: Squares, rows: np.ndarray) -> Iterator[tuple[Residual, np.ndarray]]:
    return zip(squares.parts, np.split(rows, np.cumsum([each.node.size for each in squares.parts])[:-1]), strict=True)


def _faint_rows(squares: Squares, values: Vector) -> Flags:
    """A weight of 1e-9 often stands for 0. A real weight, however small, leaves a residual as large as the others."""
    found = []
    for part, own in _by_part(squares, values):
        is_light = part.weights <= _FAINT**2 * part.weights.max()
        is_faint = is_light & (part.weights != 0)
        found.append(is_faint & (is_faint.any() and (own[is_faint] ** 2).max() < _FAINT * np.mean(own[~is_light] ** 2)))
    return np.concatenate(found)


def _is_switched_off(squares: Squares, is_idle: Flags) -> bool:
    """Whether a row is 0 and stays 0 nearby, other than where a curve has to pass through its data."""
    return any(
        own.any() and not part.observed and not all(each.operation.is_smooth(each) for each in _varying(part.bare))
        for part, own in _by_part(squares, is_idle)
    )


def _varying(node: Node) -> list[Node]:
    return [each for each in in_order([node]) if not each.is_constant]


def _left_open(names: np.ndarray) -> list[str]:
    if len(names) > 1:
        return [
            f"The data cannot tell {_listed(names)} apart: other values fit as well. Fix one, or simplify the curve."
        ]
    return [f"The data do not determine {name}: other values fit as well." for name in names]


def _allowed_moves(functions: Functions, x: Vector, lengths: Vector) -> Matrix:
    """A basis of the moves that keep the equalities."""
    if not functions.is_equality.any():
        return np.eye(len(lengths))
    normals = as_dense(functions.slopes(x)[1][functions.is_equality])[:, functions.is_real] / lengths
    _, sizes, directions = np.linalg.svd(normals / row_lengths(normals)[:, None])
    return directions[np.count_nonzero(sizes > 1e-10) :].T


def _error_axes(slopes: Matrix, moves: Matrix) -> tuple[Matrix, Flags]:
    """Rows A such that A'A is the covariance for s = 1, and the parameters that the data leave open."""
    if not slopes.size:
        return np.zeros((0, len(moves))), np.linalg.norm(moves, axis=1) > 1e-4
    _, sizes, directions = np.linalg.svd(np.linalg.qr(slopes, mode="r"))
    rank = np.count_nonzero(sizes > _ALIKE_WITHIN * sizes[0])
    directions = directions @ moves.T
    return directions[:rank] / sizes[:rank, None], np.linalg.norm(directions[rank:], axis=0) > 1e-4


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
