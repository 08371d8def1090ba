"""The `mi-zoa` preset through the service on two workers, beside an estimate for mealpy; then ten times the runs.

Targets: the study within 2 minutes and its comparison within 1 s; ten times the runs at about ten times the
time and storage, with the API's memory flat.
"""

import time
from statistics import mean

import psutil

from benchmarks.peers import mealpy
from benchmarks.service import service
from tests.harness.calls import finish, get


def measure(runs: int) -> dict[str, float]:
    with service() as deployment:
        api = deployment.client
        get(api, finish(api, {"preset": "mi-zoa", "runs": 1}, "/v1/experiments"), "comparison")  # loads the kernels

        def stored() -> int:
            with deployment.database().reading() as connection:
                return connection.exec_driver_sql("PRAGMA page_count").scalar() * 4096

        before, began = stored(), time.perf_counter()
        study = finish(api, {"preset": "mi-zoa", "runs": runs, "seed": 1}, "/v1/experiments")
        ended = time.perf_counter()
        get(api, study, "comparison")
        return {
            "seconds": ended - began,
            "comparison seconds": time.perf_counter() - ended,
            "stored MB": (stored() - before) / 1e6,
            "API MB": psutil.Process(deployment.api.pid).memory_info().rss / 1e6,
            "evaluations": study["progress"]["evaluations"],
        }


def mealpy_seconds_an_evaluation() -> float:
    """From one run of each algorithm that it has, on three of the functions, evaluated by minionpy's C++."""
    work = {"dimension": 30, "population": 30, "iterations": 800, "seed": 1}
    optimizers = ("ZOA.OriginalZOA", "GA.BaseGA", "HHO.OriginalHHO")
    with mealpy() as run:
        runs = [run(optimizer=each, problem=f"cec2017-f{k}", **work) for each in optimizers for k in (1, 12, 22)]
    return mean(each["seconds"] / each["evaluations"] for each in runs)


if __name__ == "__main__":
    tenth, whole = measure(5), measure(50)
    for name in whole:
        print(
            f"{name:20} 5 runs {tenth[name]:14,.2f}   50 runs {whole[name]:14,.2f}   x {whole[name] / tenth[name]:.2f}"
        )
    estimate = mealpy_seconds_an_evaluation() * whole["evaluations"] / 2
    print(f"mealpy on two cores: about {estimate / 60:.0f} minutes, {estimate / whole['seconds']:.0f} times as long")
