"""The spring as formulas beside the built-in one (target: at most 3 times the cost), and ask and tell over HTTP
beside Optuna's CMA-ES sampler on SQLite (target: 100 times the trials a second, and no growth with the trials).
"""

import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from statistics import median

import httpx
import numpy as np
import optuna

from benchmarks.service import service
from benchmarks.solving_speed import SPRING
from optiswarm.engine.numerics.random import new_rng
from optiswarm.requests.job import problem_of
from tests.harness.calls import submit

DIMENSION = 10


def spring() -> None:
    for batch in (30, 1000):
        costs = []
        for problem in map(problem_of, ({"problem": SPRING}, {"problem": "spring"})):
            points = np.random.default_rng(0).uniform(problem.space.lower, problem.space.upper, (batch, 3))
            call = partial(problem.evaluator(), points, new_rng(0))
            costs.append(min(timeit.repeat(call, number=500, repeat=9)) / 500 / batch * 1e9)
        print(f"batches of {batch}: {costs[0]:.0f} ns a point against {costs[1]:.0f}, ratio {costs[0] / costs[1]:.2f}")


def optuna_round(folder: str, population: int) -> Callable[[], None]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.CmaEsSampler(seed=1, popsize=population)
    study = optuna.create_study(storage=f"sqlite:///{folder}/study-{population}.db", sampler=sampler)
    space = {f"x{j}": optuna.distributions.FloatDistribution(-5, 5) for j in range(DIMENSION)}

    def one_batch() -> None:
        for _ in range(population):
            trial = study.ask(space)
            study.tell(trial, sum(x * x for x in trial.params.values()))

    return one_batch


def our_round(api: httpx.Client, population: int) -> Callable[[], None]:
    problem = {"variables": [{"name": "x", "size": DIMENSION, "lower": -5, "upper": 5}], "external": {}}
    algorithm = {"name": "cma-es", "population": population, "parameters": {"population_growth": 1}}
    links = submit(api, {"problem": problem, "algorithm": algorithm, "stop": {"evaluations": 10**6}})["links"]

    def one_batch() -> None:
        trials = api.post(links["ask"], json={"count": population}).json()["trials"]
        results = [{"id": trial["id"], "value": sum(x * x for x in trial["x"])} for trial in trials]
        api.post(links["tell"], json={"results": results}).raise_for_status()

    return one_batch


def ask_and_tell() -> None:
    times = partial(timeit.repeat, number=1)
    with service() as deployment, tempfile.TemporaryDirectory() as folder:
        for population, turns in ((10, 30), (100, 6)):
            ours, theirs, own, peer = our_round(deployment.client, population), optuna_round(folder, population), [], []
            for _ in range(turns):  # in turns, so that both meet the same noise
                own += times(ours, repeat=50)
                peer += times(theirs, repeat=1)
            rate, theirs_rate = population / median(own), population / median(peer)
            print(f"population {population}: {rate:,.0f} trials a second, Optuna {theirs_rate:.1f}")
            print(f"  ratio {rate / theirs_rate:.0f}")
            fresh = our_round(deployment.client, population)
            late, early = np.median([[*times(ours, repeat=1), *times(fresh, repeat=1)] for _ in range(50)], axis=0)
            print(f"  a call after {len(own) * population:,} trials costs {late / early:.2f} times a new job's")


if __name__ == "__main__":
    spring()
    ask_and_tell()
