"""Runs the peers of `benchmarks.expensive` once, and adds their results to expensive_peers.csv.

python -m benchmarks.expensive_peers     needs optuna, scipy and torch, but not Optiswarm
"""

import csv
import math
import time
import warnings
from pathlib import Path

import numpy as np

from benchmarks.expensive_problems import TASKS

RESULTS = Path(__file__).with_name("expensive_peers.csv")
PEERS = ("Optuna TPE", "Optuna GP", "SciPy COBYQA")
BUDGET = 100


class Record:
    """Evaluates a task, and keeps the best of the first BUDGET points by violation and then by value."""

    def __init__(self, task):
        self.task, self.results = task, {}

    def __call__(self, x):
        x = np.clip(np.where(self.task.integer, np.round(x), x), self.task.lower, self.task.upper)
        with np.errstate(all="ignore"):
            return self.results.setdefault(tuple(x), np.array(self.task.evaluate(x), float))

    @property
    def best(self):
        """A violation of up to 1e-6 counts as none, since COBYQA comes to a constraint from outside."""
        results = [each for each in list(self.results.values())[:BUDGET] if np.isfinite(each).all()]
        scores = [(float(np.maximum(each[1:], 0).sum()), float(each[0])) for each in results]
        return min(((excess if excess > 1e-6 else 0.0, value) for excess, value in scores), default=(math.inf,) * 2)


def run_cobyqa(task, record):
    """From the centre, with the variables scaled to their bounds; then from random points while budget is left."""
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    def results(unit):  # its own `scale` option does not serve with constraints
        return record(task.lower + (unit + 1) / 2 * (task.upper - task.lower))

    rng, start = np.random.default_rng(1), np.zeros(len(task.lower))
    limits = [NonlinearConstraint(lambda x: results(x)[1:], -np.inf, 0)] if task.row == "constrained" else []
    bounds, options = Bounds(start - 1, start + 1), {"maxfev": BUDGET, "final_tr_radius": 1e-8}
    while len(record.results) < BUDGET:
        minimize(lambda x: results(x)[0], start, method="COBYQA", bounds=bounds, constraints=limits, options=options)
        start = rng.uniform(-1, 1, len(start))


def run_optuna(task, record, peer):
    import optuna

    def objective(trial):
        x = [
            trial.suggest_int(f"x{j}", int(low), int(high)) if whole else trial.suggest_float(f"x{j}", low, high)
            for j, (low, high, whole) in enumerate(zip(task.lower, task.upper, task.integer, strict=True))
        ]
        value, *limits = record(np.array(x, float)).tolist()
        trial.set_user_attr("limits", limits)
        return value

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    options = {"constraints_func": lambda trial: trial.user_attrs["limits"]} if task.row == "constrained" else {}
    if peer == "Optuna GP":
        sampler = optuna.samplers.GPSampler(seed=1, deterministic_objective=True, **options)
    else:
        sampler = optuna.samplers.TPESampler(seed=1, **options)
    optuna.create_study(sampler=sampler).optimize(objective, n_trials=BUDGET)


def stored():
    with RESULTS.open() as file:
        return {(line["peer"], line["row"], line["problem"]): line for line in csv.DictReader(file)}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if not RESULTS.exists():
        RESULTS.write_text("peer,row,problem,violation,value,cpu_seconds\n")
    done = stored()
    for task in TASKS:
        for peer in PEERS:
            if (peer, task.row, task.name) not in done:
                record, began = Record(task), time.process_time()
                run_cobyqa(task, record) if peer == "SciPy COBYQA" else run_optuna(task, record, peer)
                with RESULTS.open("a") as file:
                    print(
                        peer,
                        task.row,
                        task.name,
                        *record.best,
                        f"{time.process_time() - began:.2f}",
                        sep=",",
                        file=file,
                    )
