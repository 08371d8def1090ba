"""The data of a least-squares job beside its fitted curve."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optiswarm.engine.modelling.evaluating.report import values_at
from optiswarm.engine.modelling.fits.curves import input_of, on_fine_grid
from optiswarm.engine.modelling.fits.residuals import Residual
from optiswarm.engine.modelling.fits.squares import squares_of
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.inputs.errors import ConflictError, NotFoundError
from optiswarm.replies.results import FitPoints
from optiswarm.requests.job import problem_of
from optiswarm.store.jobs import Job

MOST_POINTS = 2000


def fit_points(job: Job) -> FitPoints:
    model = problem_of(job.spec).model
    squares = squares_of(model) if model and not job.objectives else None
    if not (model and squares and squares.main):
        raise NotFoundError("This job fits no curve to data. Its objective would be like sum((y - a * x)^2).")
    if not job.result:
        raise ConflictError("This job has no result yet. Ask again when it has one.")
    return points_at(model, squares.main, job.result["best"]["x"])


def points_at(model: Model, residual: Residual, best: Sequence[float]) -> FitPoints:
    assert residual.observed
    assert residual.fitted
    observed, fitted = np.broadcast_arrays(*values_at(best, [residual.observed, residual.fitted]))
    rows = np.unique(residual.places[residual.weights != 0])
    source = input_of(model, residual.fitted)
    order = rows if source is None else rows[np.argsort(source.values[rows], kind="stable")]
    shown = order[np.unique(np.linspace(0, len(order) - 1, min(len(order), MOST_POINTS)).round().astype(int))]
    curve = source and on_fine_grid(residual.fitted, source, rows, best)
    return {
        "observations": len(rows),
        "rows": shown.tolist(),
        "x_name": source.name if source else None,
        "x": _finite(source.values[shown]) if source else None,
        "observed": _finite(observed[shown]),
        "fitted": _finite(fitted[shown]),
        "residuals": _finite((observed - fitted)[shown]),
        "curve_x": curve[0].tolist() if curve else None,
        "curve_y": curve[1].tolist() if curve else None,
    }


def _finite(numbers: Vector) -> list[Any]:
    return [each if math.isfinite(each) else None for each in numbers.tolist()]
