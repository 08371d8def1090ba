"""From POST to result with no settings: python -m benchmarks.solving_speed

A 200 x 200 transport model beside scipy.optimize.linprog (target: at most 5 times as long), and the can and the spring
as formulas beside the same job with `structure` off, which is only a search (target: no slower).
"""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import eye_array, kron, vstack

from benchmarks.service import service
from tests.harness.calls import WAIT

SIZE = 200
CAN = {
    "variables": [{"name": "r", "lower": 1, "upper": 20}, {"name": "h", "lower": 1, "upper": 40}],
    "minimize": "2*pi*r^2 + 2*pi*r*h",
    "constraints": ["pi*r^2*h >= 330"],
}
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

Post = Callable[[dict[str, Any]], tuple[float, dict[str, Any]]]


def transport(post: Post, seed: int) -> tuple[float, float]:
    rng = np.random.default_rng(seed)
    cost = rng.uniform(1, 100, (SIZE, SIZE)).round(2)
    stock, need = rng.integers(80, 160, SIZE), rng.integers(50, 130, SIZE)
    problem = {
        "data": {"cost": cost.tolist(), "stock": stock.tolist(), "need": need.tolist()},
        "variables": [{"name": "ship", "size": [SIZE, SIZE], "lower": 0}],
        "minimize": "sum(cost * ship)",
        "constraints": {"supply": "sum(ship, axis=1) <= stock", "demand": "sum(ship, axis=0) >= need"},
    }
    seconds, result = post({"problem": problem})
    rows = vstack([kron(eye_array(SIZE), np.ones((1, SIZE))), -kron(np.ones((1, SIZE)), eye_array(SIZE))])
    began = time.perf_counter()
    found = linprog(cost.ravel(), rows, np.append(stock, -need))
    assert np.isclose(result["best"]["value"], found.fun, rtol=1e-10)
    return seconds, time.perf_counter() - began


def report(name: str, pairs: list[tuple[float, float]]) -> None:
    ours, theirs = map(median, zip(*pairs[1:], strict=True))
    print(f"{name}: {ours:.3f} s against {theirs:.3f} s, ratio {ours / theirs:.2f}; the first took {pairs[0][0]:.2f} s")


def main() -> None:
    with service(workers=1) as deployment:

        def post(request: dict[str, Any]) -> tuple[float, dict[str, Any]]:
            began = time.perf_counter()
            job = deployment.client.post("/v1/jobs", json=request, headers=WAIT).json()
            return time.perf_counter() - began, job["result"]

        report("transport", [transport(post, seed) for seed in range(8)])
        for name, problem in (("can", CAN), ("spring", SPRING)):
            blind = {"problem": problem, "algorithm": {"parameters": {"structure": False}}}
            report(name, [(post({"problem": problem})[0], post(blind)[0]) for _ in range(16)])


if __name__ == "__main__":
    main()
