"""The spring as formulas beside the built-in one (target: at most 3 times the cost), and ask and tell over HTTP
beside Optuna's CMA-ES sampler on SQLite (target: 100 times the trials a second, and no growth with the trials).
"""

import tempfile
import time
import timeit
from functools import partial

import numpy as np
import optuna

from benchmarks.service import service
from optiswarm.engine.numerics.random import new_rng
from optiswarm.spec.job import problem_of

DIMENSION = 10
SPRING = {
    "variables": [
        {"name": "d", "lower": 0.05, "upper": 2},
        {"name": "D", "lower": 0.25, "upper": 1.3},
        {"name": "N", "lower": 2, "upper": 15},
    ],
    "minimize": "(N + 2)*D*d^2",
    "constraints": [
        "1 - D^3*N/(71785*d^4) <= 0",
        "(4*D^2 - d*D)/(12566*(D*d^3 - d^4)) + 1/(5108*d^2) - 1 <= 0",
        "1 - 140.45*d/(D^2*N) <= 0",
        "(d + D)/1.5 - 1 <= 0",
    ],
}


def spring() -> None:
    for batch in (30, 1000):
        costs = []
        for problem in map(problem_of, ({"problem": SPRING}, {"problem": "spring"})):
            points = np.random.default_rng(0).uniform(problem.space.lower, problem.space.upper, (batch, 3))
            call = partial(problem.evaluator(), points, new_rng(0))
            costs.append(min(timeit.repeat(call, number=500, repeat=9)) / 500 / batch * 1e9)
        print(f"batches of {batch}: {costs[0]:.0f} ns a point against {costs[1]:.0f}, ratio {costs[0] / costs[1]:.2f}")


def optuna_rate(population: int, trials: int = 300) -> float:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        sampler = optuna.samplers.CmaEsSampler(seed=1, popsize=population)
        study = optuna.create_study(storage=f"sqlite:///{folder}/study.db", sampler=sampler)
        space = {f"x{j}": optuna.distributions.FloatDistribution(-5, 5) for j in range(DIMENSION)}
        began = time.perf_counter()
        for _ in range(trials):
            trial = study.ask(space)
            study.tell(trial, sum(x * x for x in trial.params.values()))
        return trials / (time.perf_counter() - began)


def ask_and_tell() -> None:
    problem = {"variables": [{"name": "x", "size": DIMENSION, "lower": -5, "upper": 5}], "external": {}}
    with service() as deployment:
        api = deployment.client
        for population, rounds in ((10, 1000), (100, 300)):
            algorithm = {"name": "cma-es", "population": population, "parameters": {"population_growth": 1}}
            links = api.post(
                "/v1/jobs", json={"problem": problem, "algorithm": algorithm, "stop": {"evaluations": 10**6}}
            ).json()["links"]
            times = []
            for _ in range(rounds + 3):  # the first ones load kernels
                began = time.perf_counter()
                trials = api.post(links["ask"], json={"count": population}).json()["trials"]
                results = [{"id": trial["id"], "value": sum(x * x for x in trial["x"])} for trial in trials]
                api.post(links["tell"], json={"results": results}).raise_for_status()
                times.append(time.perf_counter() - began)
            ours, theirs = population / np.mean(times[3:]), optuna_rate(population)
            growth = np.median(times[-50:]) / np.median(times[3:53])
            print(
                f"population {population}: {ours:,.0f} trials a second, Optuna {theirs:.1f}, ratio {ours / theirs:.0f}"
            )
            print(f"  a call after {rounds * population:,} trials costs {growth:.2f} times the first ones")


if __name__ == "__main__":
    spring()
    ask_and_tell()
