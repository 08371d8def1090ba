"""What it takes to accept a large model, and one with ten times the data: python -m benchmarks.model_size

The targets are about a second for a 200 x 200 transport model and for a fit to 50,000 rows, and ratios of about 10.
Accepting is all that POST /v1/jobs does between reading the body and storing the job. The peer is Python's own
reading of the same tables, with `csv` and `float`.
"""

import csv
import gc
import json
import time
import tracemalloc
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from benchmarks.service import service
from optiswarm.config.limits import Limits
from optiswarm.inputs.base import parse
from optiswarm.requests.job import JobSpec

Model = dict[str, Any]

# Ten times the transport model is past the default limits. The POST is measured under those.
RAISED = Limits(formula_variables=400_000, formula_work=50_000_000, evaluation_work=10**10, coordinates=10**8)
REPEATS = 5
_seeds = count()  # the service keeps the models that it has read, so no two are alike


def _table(header: list[str], rows: Any) -> str:
    return "\n".join(",".join(map(str, row)) for row in (header, *rows))


def transport(scale: int) -> Model:
    rng = np.random.default_rng(next(_seeds))
    depots, shops = [f"depot {k}" for k in range(200 * scale)], [f"shop {k}" for k in range(200)]
    costs = rng.uniform(1, 100, (len(depots), len(shops))).round(2).tolist()
    return {
        "tables": {
            "depots": _table(["depot", "stock"], ((name, 120) for name in depots)),
            "shops": _table(["shop", "need"], ((name, 100) for name in shops)),
            # In another order than the others, so that labels must be matched.
            "cost": _table(["depot", *shops[::-1]], ([n, *row] for n, row in zip(depots[::-1], costs, strict=True))),
        },
        "variables": [{"name": "ship", "size": ["depots", "shops"], "lower": 0}],
        "minimize": "sum(cost * ship)",
        "constraints": {"supply": "sum(ship, axis=1) <= depots.stock", "demand": "sum(ship, axis=0) >= shops.need"},
    }


def fit(scale: int) -> Model:
    t = np.linspace(0, 10, 50_000 * scale)
    y = 3 * np.exp(-0.4 * t) + 1 + np.random.default_rng(next(_seeds)).normal(0, 0.05, len(t))
    return {
        "tables": {"readings": _table(["t", "y"], np.column_stack([t, y]).round(6).tolist())},
        "variables": [{"name": name} for name in "abc"],
        "minimize": "sum((a*exp(-b*readings.t) + c - readings.y)^2)",
    }


def accept(model: Model) -> None:
    parse(JobSpec, {"problem": model}).accept(RAISED)


def read_plainly(model: Model) -> None:
    for text in model["tables"].values():
        _, *rows = csv.reader(text.splitlines())
        np.array([[float(cell) for cell in row if not cell[0].isalpha()] for row in rows])


def seconds(work: Callable[[Model], object], model: Model) -> float:
    gc.collect()
    start = time.perf_counter()
    work(model)
    return time.perf_counter() - start


def megabytes(model: Model) -> float:
    tracemalloc.start()
    accept(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    with service(workers=0) as deployment:

        def post(model: Model) -> None:
            deployment.client.post("/v1/jobs", json={"problem": model}).raise_for_status()

        for make in (transport, fit):
            turns = (post, 1), (accept, 1), (read_plainly, 1), (accept, 10)  # so that all meet the same noise
            times = [[seconds(work, make(scale)) for work, scale in turns] for _ in range(REPEATS)]
            posting, took, peer, large = np.min(times, axis=0)
            memory, more_memory = (megabytes(make(scale)) for scale in (1, 10))
            print(f"{make.__name__}: a body of {len(json.dumps(make(1))) / 1e6:.1f} MB")
            print(f"  POST /v1/jobs answers in {posting:.3f} s")
            print(f"  accepting takes {took:.3f} s and {memory:.1f} MB")
            print(f"  {took / peer:.1f} times as long as reading its tables plainly")
            print(
                f"  ten times the data: {large / took:.1f} times the time, {more_memory / memory:.1f} times the memory"
            )


if __name__ == "__main__":
    main()
