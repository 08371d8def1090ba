"""Our own checks of what a solver says about a model."""

from dataclasses import replace

import numpy as np

from optiswarm.backends.messages import Expression, Formulation
from optiswarm.engine.numerics.arrays import Vector

_ROUND_OFF = 1e-11
_NEAR_POLE = 1e-7


def dual_bound(f: Formulation, duals: Vector, point: Vector) -> tuple[float, float]:
    """What the cost cannot fall below, by weak duality, and the size of that number's terms."""
    sides = np.where(duals > 0, f.least, f.most)
    duals, sides = np.where(np.isfinite(sides), duals, 0), np.where(np.isfinite(sides), sides, 0)
    reduced, terms = _reduced_costs(f, duals)
    cheapest = np.where(np.abs(reduced) <= _ROUND_OFF * terms, point, np.where(reduced > 0, f.lower, f.upper))
    return float(duals @ sides + reduced @ cheapest), float(np.abs(duals) @ np.abs(sides) + terms @ np.abs(point))


def _reduced_costs(f: Formulation, duals: Vector) -> tuple[Vector, Vector]:
    """With the sizes of their terms."""
    pulls, count = f.entries * duals[f.rows], len(f.cost)
    return f.cost - np.bincount(f.columns, pulls, count), np.abs(f.cost) + np.bincount(f.columns, np.abs(pulls), count)


def least_gain(f: Formulation, duals: Vector) -> float:
    """The smallest rate, round-off aside, at which a bound or a row holds a linear program's cost up."""
    reduced, terms = _reduced_costs(f, duals)
    rates = np.abs(np.append(reduced[np.abs(reduced) > _ROUND_OFF * terms], duals))
    return float(rates[rates > _ROUND_OFF].min(initial=np.inf))


def directions(f: Formulation) -> Formulation:
    """Its points are the directions in which the formulation's points can move for ever."""
    return replace(
        f,
        lower=np.where(np.isfinite(f.lower), 0.0, -1.0),
        upper=np.where(np.isfinite(f.upper), 0.0, 1.0),
        integer=np.zeros_like(f.integer),
        least=np.where(np.isfinite(f.least), 0.0, -np.inf),
        most=np.where(np.isfinite(f.most), 0.0, np.inf),
    )


def gains_for_ever(f: Formulation, direction: Vector) -> bool:
    cone = directions(f)
    direction = np.clip(direction, cone.lower, cone.upper)
    products = f.entries * direction[f.columns]
    moves, terms = (np.bincount(f.rows, each, len(f.least)) for each in (products, np.abs(products)))
    stays = (moves >= cone.least - 1e-13 * terms) & (moves <= cone.most + 1e-13 * terms)
    return bool(stays.all() and f.cost @ direction < -_ROUND_OFF * (np.abs(f.cost) @ np.abs(direction)))


def is_near_pole(f: Formulation, point: Vector) -> bool:
    """SCIP stays 1e-9 away from a division by 0 or a logarithm of 0, and calls that optimal where nearer is better."""
    distances = [np.inf]

    def value(expression: Expression) -> float:
        kind, *operands = expression
        if kind == "column":
            return np.float64(point[operands[0]])
        if kind == "sum":
            return np.float64(operands[0]) + sum(weight * value(each) for weight, each in operands[1])
        first = value(operands[0])
        if kind == "log" or (kind == "power" and operands[1] < 0):
            distances.append(abs(first))
        if kind == "product":
            return first * value(operands[1])
        return first ** operands[1] if kind == "power" else getattr(np, kind)(first)

    for curve in f.curves.values():
        value(curve)
    return min(distances) < _NEAR_POLE
