"""The cost of one CEC2017 evaluation (D 30, batches of 30) beside minionpy's C++. Target: 3 times as fast."""

import timeit
from collections.abc import Callable
from statistics import geometric_mean, median

import minionpy
import numpy as np

from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.cec2017.evaluation import Evaluator
from optiswarm.engine.problems.cec2017.recipes import NUMBERS

BATCH, DIMENSION = 30, 30


def microseconds_a_point(call: Callable[[], object]) -> float:
    return median(timeit.repeat(call, number=50, repeat=7)) / 50 / BATCH * 1e6


def compare(number: int) -> tuple[float, float, float]:
    points, rng = np.random.default_rng(number).uniform(-100, 100, (BATCH, DIMENSION)), new_rng(0)
    ours, theirs, listed = Evaluator(number, DIMENSION), minionpy.CEC2017Functions(number, DIMENSION), points.tolist()
    difference = np.abs(ours(points, rng)[0] / theirs(listed) - 1).max()
    return microseconds_a_point(lambda: ours(points, rng)), microseconds_a_point(lambda: theirs(listed)), difference


def main() -> None:
    rows = {number: compare(number) for number in NUMBERS}
    for number, (ours, theirs, difference) in rows.items():
        print(f"F{number:<3} {ours:6.3f} us  minionpy {theirs:6.3f} us  differ by {difference:.0e}")
    ours, theirs = (geometric_mean(row[side] for row in rows.values()) for side in (0, 1))
    print(f"geometric mean: {ours:.3f} us against {theirs:.3f} us, {theirs / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
