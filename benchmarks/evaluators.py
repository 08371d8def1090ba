"""How busy 12 evaluators of uneven speed are, and whether they converge: python -m benchmarks.evaluators

The target for `parallel` is 90%. Busy is the time inside the function, as a share of all 12 evaluators' time from the
first call to the start of the last one: after that the budget has no trial left to give an idle evaluator.
"""

import argparse
import random
import sys
import time
from typing import Any

import numpy as np

from benchmarks.service import service
from optiswarm_client import Client

EVALUATORS, LEAST_BUSY = 12, 0.9
OPTIMUM, WEIGHTS = np.array([1.3, -2.1, 3.2, 0.7]), np.array([1, 3, 10, 30])
BOUNDS = [(-5, 5)] * len(OPTIMUM)
LEAST_GAIN = 100  # over random search with the same budget


def bowl(x: np.ndarray) -> float:
    return float(WEIGHTS @ (x - OPTIMUM) ** 2)


def measure(client: Client, evaluations: int, mean_seconds: float, **how: Any) -> tuple[float, float, float, float]:
    """The busy share, that share to the very end, the seconds taken, and the best value."""
    calls, durations = [], random.Random(1)

    def slow_bowl(x: np.ndarray) -> float:
        began = time.monotonic()
        time.sleep(mean_seconds * durations.lognormvariate(-0.32, 0.8))  # a mean of 1; a twentieth exceed 2.7
        calls.append((began, time.monotonic()))
        return bowl(x)

    best = client.minimize(slow_bowl, BOUNDS, workers=EVALUATORS, evaluations=evaluations, seed=1, **how)
    starts, ends = np.array(calls).T

    def busy_until(moment: float) -> float:
        return float((np.minimum(ends, moment) - starts).sum() / (EVALUATORS * (moment - starts.min())))

    return busy_until(starts.max()), busy_until(ends.max()), ends.max() - starts.min(), best.value


def main() -> None:
    parser = argparse.ArgumentParser(description="How busy 12 evaluators of uneven speed are.")
    parser.add_argument("--evaluations", type=int, default=180)
    parser.add_argument("--seconds", type=float, default=4, help="the mean time of an evaluation")
    given = parser.parse_args()
    with service() as deployment, Client(deployment.url) as client:
        client.minimize(bowl, BOUNDS, evaluations=40)  # so that no kernel is compiled during the measurement
        by_chance = client.minimize(bowl, BOUNDS, algorithm="random-search", evaluations=given.evaluations, seed=1)
        print(f"{'':14}{'busy':>6}{'to the end':>12}{'seconds':>9}{'best':>11}")
        rows = {}
        for name, how in {"parallel=True": {"parallel": True}, f"batch={EVALUATORS}": {"batch": EVALUATORS}}.items():
            rows[name] = measure(client, given.evaluations, given.seconds, **how)
            print("{:14}{:6.1%}{:12.1%}{:9.0f}{:11.3g}".format(name, *rows[name]), flush=True)
        print(f"{'random search':41}{by_chance.value:11.3g}")
    busy, *_, best = rows["parallel=True"]
    if busy < LEAST_BUSY or best > by_chance.value / LEAST_GAIN:
        sys.exit(f"Missed: parallel should be {LEAST_BUSY:.0%} busy, and {LEAST_GAIN} times as near as random search.")


if __name__ == "__main__":
    main()
