"""The best of 100 evaluations, one at a time, against Optuna's TPE and GP samplers and SciPy's COBYQA.

python -m benchmarks.expensive [design | held-out] [SEED]
"""

import sys
import time

import numpy as np
from scipy.stats import rankdata

from benchmarks.expensive_peers import BUDGET, PEERS, Record, stored
from benchmarks.expensive_problems import TASKS
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.surrogates.proposer import Observations, Proposer


def search(task, seed):
    """The best score, and the CPU time that it took."""
    bounds = zip(task.lower, task.upper, task.integer, strict=True)
    space = Space([Variable(float(low), float(high), integer=bool(whole)) for low, high, whole in bounds])
    width, record, began = len(task.evaluate(task.upper)), Record(task), time.process_time()
    proposer = Proposer(space, width - 1, seed, BUDGET)
    points, results = np.empty((BUDGET, space.dimension)), np.empty((BUDGET, width))
    for i in range(BUDGET):
        points[i] = proposer.propose(Observations(points[:i], results[:i, 0], results[:i, 1:]), points[:0])
        results[i] = record(points[i])
    return record.best, time.process_time() - began


def ranks(scores):
    """Values tie if they are within 1e-8 of each other, or within that share of their size."""

    def beats(one, other):
        return one[0] < other[0] or (one[0] == other[0] and one[1] < other[1] - 1e-8 * max(1, abs(other[1])))

    return rankdata([sum(beats(other, one) for other in scores) for one in scores])


def main(half=None, seed=1):
    peers, rows, seconds = stored(), {}, []
    for task in TASKS:
        if any((peer, task.row, task.name) not in peers for peer in PEERS):
            print(f"{task.row:13}{task.name:24} left out: run benchmarks.expensive_peers first")
        elif half in (None, "held-out" if task.held_out else "design"):
            lines = [peers[peer, task.row, task.name] for peer in PEERS]
            best, spent = search(task, int(seed))
            scores = [best, *((float(line["violation"]), float(line["value"])) for line in lines)]
            rows.setdefault(task.row, []).append(ranks(scores))
            seconds.append([spent, *(float(line["cpu_seconds"]) for line in lines)])
            shown = (f"{'infeasible' if violation else format(value, '.9g'):>16}" for violation, value in scores)
            print(f"{task.row:13}{task.name:24}", *shown, flush=True)
    print("\n| problems | Optiswarm |", " | ".join(PEERS), "|\n|---|---|---|---|---|")
    for row, each in (*((f"{row} ({len(each)})", each) for row, each in rows.items()), ("CPU seconds a run", seconds)):
        print(f"| {row} |", " | ".join(f"{mean:.2f}" for mean in np.mean(each, axis=0)), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
