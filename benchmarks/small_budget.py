"""`auto` beside the `cma` package with restarts, at 1,000 evaluations for each of five variables.

    python -m benchmarks.small_budget [design] [held-out]

A run's score is the share of 51 targets that its error reaches: from 100 down to 1e-8, five to each power of ten.
"""

import sys
from functools import partial
from typing import Any

import cma
import numpy as np

from benchmarks.small_budget_problems import DESIGN, DIMENSION, HELD_OUT, problem_of
from optiswarm.engine.methods.choice import open_external_run, open_run
from optiswarm.engine.methods.tuning.terms import Terms, key_of
from optiswarm.engine.numerics.random import new_rng
from optiswarm.requests.job import JobSpec

BUDGET = 1000 * DIMENSION
TARGETS = np.logspace(2, -8, 51)
INSTANCES = range(200, 205)  # none of these was used while designing


def plan_of(problem: dict[str, Any], structure: bool) -> Any:
    algorithm = {"name": "auto", "parameters": {"structure": structure}}
    stop = {"evaluations": BUDGET, "target": TARGETS[-1]}
    return JobSpec.model_validate({"algorithm": algorithm, "problem": problem, "stop": stop}).as_kind().plan


def error_of_auto(problem: dict[str, Any], seed: int, structure: bool = False) -> float:
    run = open_run(plan_of(problem, structure), seed)
    run.advance()
    return run.report().best.value


def error_of_cma(problem: dict[str, Any], seed: int) -> float:
    """Each restart doubles the population, and begins at a random point with a step of a fifth of the range."""
    evaluate, rng, values = plan_of(problem, False).problem.evaluator(), np.random.default_rng(seed), [np.inf]
    options = {"bounds": [-5, 5], "popsize": 8, "ftarget": TARGETS[-1], "verbose": -9}
    while len(values) <= BUDGET and min(values) > TARGETS[-1]:
        strategy = cma.CMAEvolutionStrategy(rng.uniform(-4, 4, DIMENSION), 2, options | {"seed": seed + len(values)})
        while len(values) <= BUDGET and not strategy.stop():
            found = evaluate(np.array(points := strategy.ask()), new_rng(0))[0].tolist()
            strategy.tell(points, found)
            values += found
        options["popsize"] *= 2
    return min(values[: BUDGET + 1])


def error_through_ask_and_tell(problem: dict[str, Any], seed: int) -> float:
    evaluate, values = plan_of(problem, False).problem.evaluator(), [np.inf]
    request = {"problem": {"variables": problem["variables"], "external": {}}, "stop": {"evaluations": BUDGET}}
    spec = JobSpec.model_validate(request)
    none, told = np.empty((0, DIMENSION)), {}
    run = open_external_run(spec.as_kind().plan, Terms(None, False, 1, none, np.empty((0, 1))), seed)
    while run.stop_reason is None and min(values) > TARGETS[-1]:
        points = run.propose(none, None, lambda asked: [told.get(key_of(point)) for point in asked])
        if len(points):
            results = evaluate(points, new_rng(0))[0][:, None]
            told.update(zip(map(key_of, points), results, strict=True))
            run.take(points, results)
            values.append(results.min())
    return min(values)


SOLVERS = {
    "cma": (error_of_cma, INSTANCES),
    "black box": (error_of_auto, INSTANCES),
    "ask, tell": (error_through_ask_and_tell, INSTANCES),
    "formulas": (partial(error_of_auto, structure=True), INSTANCES[:1]),  # its solvers take seconds
}


def share_reached(error: float) -> float:
    return 100 * float((error <= TARGETS).mean())


def compare(title: str, names: list[str]) -> None:
    print(f"\n{title:28}", *(f"{solver:>10}" for solver in SOLVERS))
    rows = []
    for name in names:
        errors = [[solve(problem_of(name, k), k) for k in instances] for solve, instances in SOLVERS.values()]
        rows.append([np.mean(list(map(share_reached, each))) for each in errors])
        print(f"{name:28}", *(f"{share:10.1f}" for share in rows[-1]), flush=True)
    print(f"{'all':28}", *(f"{share:10.1f}" for share in np.mean(rows, axis=0)))


if __name__ == "__main__":
    sets = {"design": DESIGN, "held-out": HELD_OUT}
    for chosen in sys.argv[1:] or sets:
        compare(chosen, list(sets[chosen]))
