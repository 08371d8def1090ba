"""Which algorithms owe their results to the optimum lying at the centre."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from optiswarm.engine.problems.base import Problem

MEASURED = Path(__file__).with_name("centre_bias.json")  # written by scripts/measure_centre_bias.py
BIASED_ABOVE = 10
_NEAR = 0.02  # of a variable's range


@cache
def measured_ratios() -> dict[str, float]:
    return json.loads(MEASURED.read_text(encoding="utf-8"))


def is_flattered(algorithm: str, problem: Problem) -> bool:
    """Whether the algorithm is biased, and the optimum is at the centre of the box or at the origin."""
    if problem.optimum is None or measured_ratios().get(algorithm, 1) <= BIASED_ABOVE:
        return False
    lower, upper = problem.space.lower, problem.space.upper
    centres = ((lower + upper) / 2, 0)
    return any((np.abs(np.subtract(problem.optimum, at)) <= _NEAR * (upper - lower)).all() for at in centres)


def warning(algorithms: list[str]) -> str:
    subject = f"{', '.join(algorithms)} {'drifts' if len(algorithms) == 1 else 'drift'}"
    return f'{subject} towards the centre, where the optimum lies. For a fair test give the problem "shift": 1.'
