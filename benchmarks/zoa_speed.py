"""ZOA on sphere (D 30, 30 agents, 500 iterations) beside mealpy. Target: 100 times as fast."""

import time
from statistics import median

from benchmarks.peers import in_mealpy
from optiswarm.engine.search import Search
from optiswarm.spec.job import JobSpec

SEEDS = range(7)


def ours(seed: int) -> dict[str, float]:
    began = time.perf_counter()
    spec = JobSpec.model_validate({"algorithm": "zoa", "problem": "sphere", "stop": {"iterations": 500}})
    search = Search(spec.plan(), seed)
    search.run()
    return {"seconds": time.perf_counter() - began, "value": search.best.value, "evaluations": search.evaluations}


if __name__ == "__main__":
    work = {"optimizer": "ZOA.OriginalZOA", "problem": "sphere", "dimension": 30, "population": 30, "iterations": 500}
    ours(0)  # loads the kernels
    sides = {"optiswarm": [ours(seed) for seed in SEEDS], "mealpy": in_mealpy([work | {"seed": s} for s in SEEDS])}
    seconds = {name: median(run["seconds"] for run in runs) for name, runs in sides.items()}
    for name, runs in sides.items():
        value = median(run["value"] for run in runs)
        print(
            f"{name:10} {seconds[name] * 1000:8.1f} ms  {runs[0]['evaluations']} evaluations  median value {value:.1e}"
        )
    print(f"{seconds['mealpy'] / seconds['optiswarm']:.0f} times as fast")
