"""Warnings about an answer that only round-off or the tolerance has made, whichever algorithm found it."""

from collections.abc import Sequence

import numpy as np

from optiswarm.engine.modelling.checking.cancellation import Cancellation, ordinary_points
from optiswarm.engine.modelling.evaluating.report import sides_at, values_at
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.operations.steps import has_steps
from optiswarm.inputs.names import quoted

_LARGE = 1e-3  # a tolerance, beside a constraint's terms
_VISIBLE = 1e-6  # an error, beside a value
_ROUND_OFF, _LAST_DIGITS = 1e-12, 1e-14


def doubts_about(model: Model, x: Sequence[float]) -> list[str]:
    """Of a point that counts as feasible."""
    return [*_of_round_off(model, x), *_of_strictness(model, x), *_of_tolerance(model, x)]


def _of_round_off(model: Model, x: Sequence[float]) -> list[str]:
    (value, broken), doubts = Cancellation(model).truth_at(np.array(x, float)), []
    advice = "Bound the variables away from this point, or write the formula so that its terms do not cancel."
    if value is not None:
        computed = values_at(x, model.objectives[:1])[0].item()
        if abs(computed - value) > _VISIBLE * abs(value):
            doubts.append(
                f"The objective's true value at this point is {value:.9g}, and round-off turns it into {computed:.9g}. "
                f"{advice}"
            )
    if broken:
        name = quoted(model.constraint_names[broken[0]])
        doubts.append(
            f"The constraint {name} holds at this point only through round-off, and is really broken. {advice}"
        )
    return doubts


def _of_strictness(model: Model, x: Sequence[float]) -> list[str]:
    """A real variable rightly ends one last digit beyond a strict limit, unless a condition then takes it for a tie."""
    is_strict = np.isin(model.symbols, ("<", ">"))
    if not (is_strict.any() and (model.space.stepped.all() or has_steps(model.roots))):
        return []
    left, right, terms = sides_at(model, x)
    is_rounded = [not (each.left.whole and each.right.whole) for each in model.constraints]
    is_tie = is_strict & np.repeat(is_rounded, [each.excess.size for each in model.constraints])
    is_tie &= np.abs(left - right) < _LAST_DIGITS * terms
    return [
        f"The strict constraint {quoted(model.constraint_names[k])} holds only by its last digits, so its sides may "
        "really be equal. Write it with <= or >= and the least distance that you mean."
        for k in np.flatnonzero(is_tie)[:1]
    ]


def _of_tolerance(model: Model, x: Sequence[float]) -> list[str]:
    if not model.is_equality.any():
        return []
    left, right, terms = sides_at(model, x)
    misses = np.abs(left - right)
    is_loose = model.is_equality & (model.tolerance > _LARGE * terms) & (misses > _VISIBLE * terms)
    if is_loose.any():  # the terms of sin(x) == 0 vanish where it holds
        is_loose &= ~(misses <= _ROUND_OFF * sides_at(model, ordinary_points(model.space)[0].tolist())[2])
    if not is_loose.any():
        return []
    k, others = int(np.argmax(np.where(is_loose, misses / np.maximum(terms, misses + 1e-300), 0))), is_loose.sum() - 1
    return [
        f"The constraint {quoted(model.constraint_names[k])} holds only within the `tolerance` of {model.tolerance:g}, "
        f"which is large beside its terms: its sides are {left[k]:.6g} and {right[k]:.6g}. "
        f"{f'That goes for {others:,} more too. ' if others else ''}Lower `tolerance`, or use smaller units."
    ]
