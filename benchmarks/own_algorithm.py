"""What a researcher's function pays for a batch of 30, beside the bare evaluator: python -m benchmarks.own_algorithm"""

import time
import timeit
from statistics import median

import numpy as np

from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import evaluation_rng
from optiswarm.own_algorithm.problem import Problem
from optiswarm.requests.job import problem_of

BATCH, CALLS, TURNS, TARGET = 30, 2000, 41, 2
PROBLEMS = {
    "sphere, 5 variables": {"name": "sphere", "dimension": 5},
    "sphere": "sphere",
    "rastrigin": "rastrigin",
    "quartic, which is noisy": "quartic-noise",
    "cec2017-f5": "cec2017-f5",
    "spring": "spring",
    "welded-beam": "welded-beam",
    "pressure-vessel, which is discrete": "pressure-vessel",
}


def microseconds(spec: object, reach: float) -> tuple[float, float]:
    """Bare and counted, in turns. With a `reach` above 1, some points are outside the box."""
    built = problem_of({"problem": spec})
    problem = Problem(built, Stop(evaluations=10**10), 1, BATCH)
    unit = np.random.default_rng(1).uniform(0, reach, (BATCH, problem.dimension))
    points = problem.lower + unit * (problem.upper - problem.lower)
    names = {"problem": problem, "points": points, "allowed": problem.repair(points)}
    names |= {"evaluate": built.evaluator(), "rng": evaluation_rng(1)}
    sides = [
        timeit.Timer(call, timer=time.process_time, globals=names)
        for call in ("evaluate(allowed, rng)", "problem(points)")
    ]
    turns = [[side.timeit(CALLS) / CALLS * 1e6 for side in sides] for _ in range(TURNS)]
    bare, counted = map(median, zip(*turns, strict=True))
    return bare, counted


def main() -> None:
    for where, reach in (("inside the box", 1.0), ("partly outside", 1.1)):
        print(where)
        for name, spec in PROBLEMS.items():
            bare, counted = microseconds(spec, reach)
            verdict = "met" if counted <= TARGET * bare else "MISSED"
            print(
                f"  {name:36} {counted:5.2f} us, bare {bare:5.2f}  x {counted / bare:4.2f}   at most {TARGET} {verdict}"
            )


if __name__ == "__main__":
    main()
