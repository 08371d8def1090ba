"""How good `auto` and `cma-es` are, beside their peers.

    python -m benchmarks.auto_quality [cec2017] [engineering] [expensive] [cma]

cec2017_peers.csv holds the errors of five of minionpy 1.9.1's algorithms at D 30, with points clipped to the box.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import cma
import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import rankdata

from benchmarks.engine import search
from optiswarm.engine.algorithms.cma_es import CmaEs, CmaEsParameters
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.core.stops import Stop
from optiswarm.engine.methods.search.loop import Plan, Search
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Options, Problem
from optiswarm.engine.problems.registry import PROBLEMS, SUITES
from optiswarm.engine.problems.transforms import rotation

CEC2017 = [definition.name for definition in SUITES.find("cec2017")]
SEEDS = range(1000, 1025)  # none of these was used while designing


def grid(function: Callable[..., float], *axes: Sequence[Any]) -> np.ndarray:
    with Pool() as pool:
        return np.reshape(pool.starmap(function, product(*axes), 1), [len(axis) for axis in axes])


def floored(error: float) -> float:
    return error if error >= 1e-8 else 0.0


def error_of(solver: str, name: str, dimension: int, budget: int, seed: int) -> float:
    problem = PROBLEMS.find(name).instance(Options(dimension))
    if solver not in ("cma", "scipy"):
        best = search(solver, {"name": name, "dimension": dimension}, seed, evaluations=budget).best
        return floored(best.value - problem.best_known)
    evaluate, values = problem.evaluator(), []

    def objective(points: Any) -> np.ndarray:
        found = evaluate(np.array(points, dtype=float, order="C"), new_rng(0))[0]
        values.extend(found)
        return found

    if solver == "scipy":
        box, generations = [(-100, 100)] * dimension, budget // (15 * dimension)
        differential_evolution(lambda x: objective([x])[0], box, maxiter=generations, polish=False, tol=0, rng=seed)
    while len(values) < budget:
        strategy = new_cma(dimension, 100, seed + len(values))
        while len(values) < budget and not strategy.stop():
            strategy.tell(points := strategy.ask(), objective(points).tolist())
    return floored(min(values[:budget]) - problem.best_known)


def new_cma(dimension: int, reach: float, seed: int) -> cma.CMAEvolutionStrategy:
    start = np.random.default_rng(seed).uniform(-reach, reach, dimension)
    return cma.CMAEvolutionStrategy(start, reach / 2, {"bounds": [-reach, reach], "seed": seed, "verbose": -9})


def cec2017() -> None:
    peers: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
    with Path(__file__).with_name("cec2017_peers.csv").open() as file:
        for row in csv.DictReader(file):
            peers[int(row["evaluations"]), row["problem"]][row["algorithm"]] = float(row["mean_error"])
    for budget in (30_000, 300_000):
        ours = grid(error_of, ["auto"], CEC2017, [30], [budget], SEEDS[:15]).mean(axis=-1).ravel()
        rows = [
            {"auto": float(f"{error:.6g}"), **peers[budget, name]} for name, error in zip(CEC2017, ours, strict=True)
        ]
        ranks = rankdata([list(row.values()) for row in rows], axis=1)
        print(f"\nmean error at {budget:,} evaluations\n{'':12}", *(f"{name:>10}" for name in rows[0]))
        for name, row in zip(CEC2017, rows, strict=True):
            print(f"{name:12}", *(f"{error:10.6g}" for error in row.values()))
        odd = np.array([int(name.rpartition("f")[2]) % 2 == 1 for name in CEC2017])
        for title, chosen in (("mean rank", odd | ~odd), ("  odd", odd), ("  even", ~odd)):
            print(f"{title:12}", *(f"{rank:10.2f}" for rank in ranks[chosen].mean(axis=0)))


def design_value(name: str, seed: int) -> float:
    best = search("auto", name, seed, evaluations=10_000 * PROBLEMS.find(name).default_dimension).best
    return best.value if best.violation == 0 else np.inf


def engineering() -> None:
    print()
    for design in SUITES.find("engineering"):
        values = grid(design_value, [design.name], SEEDS)[0]
        close = (np.abs(values / design.instance(Options()).best_known - 1) <= 1e-6).sum()
        feasible = np.isfinite(values).sum()
        print(f"{design.name:18} feasible {feasible}/25, within 1e-6 {close}/25, median {np.median(values):.10g}")


def expensive() -> None:
    print()
    for dimension in (10, 30):
        solvers = ("auto", "cma", "scipy")
        errors = np.median(
            grid(error_of, solvers, CEC2017, [dimension], [100 * dimension], SEEDS[:7]), axis=-1
        ).squeeze()
        ranks = ", ".join(
            f"{name} {rank:.2f}" for name, rank in zip(solvers, rankdata(errors, axis=0).mean(axis=1), strict=True)
        )
        wins = ", ".join(f"{solvers[k]} on {(errors[0] < errors[k]).sum()}" for k in (1, 2))
        print(f"D {dimension}, {100 * dimension} evaluations: mean ranks {ranks}; of 29 functions auto beats {wins}")


SMOOTH = {
    "sphere": lambda x: ((x - 1) ** 2).sum(axis=1),
    "rotated ellipsoid": lambda x: ((x - 1) @ rotation(1, x.shape[1])) ** 2 @ np.logspace(0, 6, x.shape[1]),
    "Rosenbrock": lambda x: (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1),
}


def evaluations_to_target(solver: str, name: str, dimension: int, seed: int) -> float:
    """Infinite for a run that needs a restart."""
    if solver == "cma":
        strategy = new_cma(dimension, 5, seed)
        while not strategy.stop() and strategy.best.f > 1e-8:
            strategy.tell(points := strategy.ask(), SMOOTH[name](np.array(points)).tolist())
        return strategy.countevals if strategy.best.f <= 1e-8 else np.inf
    space = Space([Variable(-5.0, 5.0)] * dimension)
    problem = Problem(space, lambda: lambda x, _: (SMOOTH[name](x), np.empty((len(x), 0))))
    stop = Stop(evaluations=10**6, target=1e-8)
    ours = Search(Plan(problem, CmaEs, CmaEsParameters(), CmaEs.default_population(dimension), stop), seed)
    ours.advance()
    return np.inf if ours.algorithm.restarts else ours.evaluations


def against_cma() -> None:
    print()
    for name, dimension in product(SMOOTH, (10, 30)):
        ours, theirs = np.median(
            grid(evaluations_to_target, ["ours", "cma"], [name], [dimension], SEEDS[:7]), axis=-1
        ).ravel()
        print(f"{name:18} D {dimension}: {ours:6.0f} evaluations to 1e-8, cma {theirs:6.0f}, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    parts = {"cec2017": cec2017, "engineering": engineering, "expensive": expensive, "cma": against_cma}
    for part in sys.argv[1:] or parts:
        parts[part]()
