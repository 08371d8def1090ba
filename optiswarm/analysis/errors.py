"""Errors: how far values fall short of a problem's optimum."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optiswarm.analysis.fairness import listing
from optiswarm.analysis.samples import Sample
from optiswarm.analysis.summary import summarise
from optiswarm.analysis.ties import TIED_WITHIN
from optiswarm.engine.core.history import History
from optiswarm.engine.numerics.arrays import Vector
from optiswarm.replies.comparison import Comparison


def add_errors(comparison: Comparison, samples: Sequence[Sample]) -> None:
    """The tests and ranks stay those of the values, whose size says what is round-off."""
    comparison["errors"] = True
    for cell, sample in zip(comparison["cells"], _in_order_of(comparison, samples), strict=True):
        if sample.best_known is not None:
            cell["optimum"] = sample.best_known
            cell["error"] = summarise(sample_of_errors(sample).feasible_values.tolist())
    if unknown := list(dict.fromkeys(sample.problem for sample in samples if sample.best_known is None)):
        comparison["warnings"].append(f"No optimum is known for {listing(unknown)}, so values stand for errors there.")


def _in_order_of(comparison: Comparison, samples: Sequence[Sample]) -> list[Sample]:
    by_cell = {(sample.problem, sample.algorithm): sample for sample in samples}
    return [by_cell[cell["problem"], cell["algorithm"]] for cell in comparison["cells"]]


def sample_of_errors(sample: Sample) -> Sample:
    if sample.best_known is None:
        return sample
    scores = sample.scores.copy()
    scores.imag = _less(scores.imag, -sample.best_known if sample.maximize else sample.best_known)
    return replace(sample, scores=scores, maximize=False, best_known=0.0)


def history_of_errors(history: History, optimum: float, maximize: bool) -> History:
    rows = history.rows.copy()
    rows[:, 2] = _less(-history.value, -optimum) if maximize else _less(history.value, optimum)
    return History(rows)


def _less(values: Vector, optimum: float) -> Vector:
    """A value that is tied with the optimum has no error."""
    errors = values - optimum
    return np.where(np.abs(errors) <= TIED_WITHIN * abs(optimum), 0.0, errors)
