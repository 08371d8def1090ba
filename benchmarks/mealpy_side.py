"""For each line of JSON, makes a run with mealpy and writes what it cost and found."""

import json
import sys
import time

import mealpy
import minionpy
import numpy as np

FUNCTIONS = {
    "sphere": (lambda x: np.sum(x * x), 100),
    "rastrigin": (lambda x: np.sum(x * x - 10 * np.cos(2 * np.pi * x) + 10), 5.12),
}


def cec2017(number: int, dimension: int) -> tuple:
    compiled = minionpy.CEC2017Functions(number, dimension)
    return lambda x: compiled([x.tolist()])[0], 100


def run(optimizer: str, problem: str, dimension: int, population: int, iterations: int, seed: int) -> dict:
    function, reach = FUNCTIONS.get(problem) or cec2017(int(problem.removeprefix("cec2017-f")), dimension)
    module, name = optimizer.split(".")
    model = getattr(getattr(mealpy, module), name)(epoch=iterations, pop_size=population)
    bounds = mealpy.FloatVar(lb=[-reach] * dimension, ub=[reach] * dimension)
    began = time.perf_counter()
    best = model.solve({"obj_func": function, "bounds": bounds, "minmax": "min", "log_to": None}, seed=seed)
    return {"seconds": time.perf_counter() - began, "value": best.target.fitness, "evaluations": model.nfe_counter}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(run(**json.loads(line))), flush=True)
