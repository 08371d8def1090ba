"""Our median beside a peer's, on sphere and Rastrigin (D 30, 30 agents) at equal evaluations.

DE and PSO have the same settings on both sides. mealpy's TLBO moves learners one after another, where
ours moves them together. pygmo's GWO goes far lower on sphere than ours, which is at the published 1e-27.
mealpy's ZOA, WOA and HHO have other rules than their authors' programs, and are left out.
"""

from statistics import median

import numpy as np
import pygmo

from benchmarks.peers import in_mealpy
from optiswarm.engine.search import Search
from optiswarm.spec.job import JobSpec

DIMENSION, POPULATION, ITERATIONS = 30, 30, 500
SEEDS, MEALPY_SEEDS = range(11), range(3)
PYGMO = {
    "de": lambda seed: pygmo.de(ITERATIONS, F=0.5, CR=0.9, variant=7, ftol=0, xtol=0, seed=seed),
    "pso": lambda seed: pygmo.pso_gen(ITERATIONS, 0.7298, 1.49618, 1.49618, 0.5, variant=1, neighb_type=1, seed=seed),
    "gwo": lambda seed: pygmo.gwo(ITERATIONS, seed=seed),
}
MEALPY = {"tlbo": ("TLO.OriginalTLO", ITERATIONS // 2)}


class Sphere:
    def fitness(self, x: np.ndarray) -> list[float]:
        return [x @ x]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-100] * DIMENSION, [100] * DIMENSION


def ours(algorithm: str, problem: str, evaluations: int, seed: int) -> float:
    spec = JobSpec.model_validate(
        {
            "algorithm": {"name": algorithm, "population": POPULATION},
            "problem": {"name": problem, "dimension": DIMENSION},
            "stop": {"evaluations": evaluations},
        }
    )
    search = Search(spec.plan(), seed)
    search.run()
    return search.best.value


def in_pygmo(algorithm: str, problem: str, seed: int) -> dict:
    function = Sphere() if problem == "sphere" else pygmo.rastrigin(DIMENSION)
    agents = pygmo.algorithm(PYGMO[algorithm](seed)).evolve(pygmo.population(function, POPULATION, seed=seed + 1000))
    return {"value": agents.champion_f[0], "evaluations": agents.problem.get_fevals()}


def compare(algorithm: str, problem: str, peer: str, runs: list[dict]) -> None:
    evaluations = runs[0]["evaluations"]
    own = median(ours(algorithm, problem, evaluations, seed) for seed in SEEDS)
    theirs = median(run["value"] for run in runs)
    print(f"{algorithm:5} {problem:10} {evaluations:6} evaluations  optiswarm {own:8.1e}  {peer:6} {theirs:8.1e}")


if __name__ == "__main__":
    for problem in ("sphere", "rastrigin"):
        for algorithm in PYGMO:
            compare(algorithm, problem, "pygmo", [in_pygmo(algorithm, problem, seed) for seed in SEEDS])
        for algorithm, (optimizer, iterations) in MEALPY.items():
            work = {"optimizer": optimizer, "problem": problem, "dimension": DIMENSION, "population": POPULATION}
            runs = in_mealpy([work | {"iterations": iterations, "seed": seed} for seed in MEALPY_SEEDS])
            compare(algorithm, problem, "mealpy", runs)
