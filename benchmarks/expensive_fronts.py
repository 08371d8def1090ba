"""The hypervolume after 100 evaluations, asked and told one at a time, against Optuna's TPE.

python -m benchmarks.expensive_fronts [design | held-out | all] [SEEDS]     about a minute for each half and seed
"""

import sys
import time

import numpy as np

from benchmarks.expensive_fronts_peers import BUDGET, TASKS, stored, volume
from optiswarm.config.limits import Limits
from optiswarm.engine.methods.choice import open_external_run
from optiswarm.engine.methods.tuning.terms import key_of
from optiswarm.requests.job import JobSpec


def search(task, seed, budget=BUDGET, **terms):
    """The points that `auto` asks for. It is not told the reference point."""
    variables = [
        {"name": f"x{j}", "type": "integer" if whole else "real", "lower": 0, "upper": float(upper)}
        for j, (upper, whole) in enumerate(zip(task.upper, task.integer, strict=True))
    ]
    external = {"goals": ["minimize"] * task.problem.n_obj, "constraints": task.problem.n_ieq_constr, **terms}
    request = {"problem": {"variables": variables, "external": external}, "stop": {"evaluations": budget}}
    spec = JobSpec.model_validate(JobSpec.model_validate(request).accept(Limits()).spec)
    run, memory, asked = open_external_run(spec.as_kind().plan, spec.as_kind().terms, seed), {}, []
    none = np.zeros((0, len(variables)))
    while run.stop_reason is None:
        points = run.propose(none, terms.get("parallel"), lambda points: [memory.get(key_of(x)) for x in points])
        results = np.hstack(task.evaluate(points))
        results[~np.isfinite(results).all(axis=1)] = np.nan
        memory.update(zip(map(key_of, points), results, strict=True))
        asked += list(points)
        run.take(points, results)
    return asked


def main(half="held-out", seeds=1):
    peers, rows = stored(), []
    print("Median hypervolume, as a share of NSGA-II's at 20,000 evaluations\n")
    print("| problem | Optiswarm | Optuna TPE | CPU seconds a run | TPE's |\n|---|---|---|---|---|")
    for task in TASKS:
        if half in ("all", "held-out" if task.held_out else "design"):
            peer, began = peers[task.name], time.process_time()
            ours = [volume(task, search(task, seed + 1), peer["reference"]) for seed in range(int(seeds))]
            shares = np.median(ours) / peer["long_run"], np.median(peer["tpe"]) / peer["long_run"]
            rows.append([*shares, (time.process_time() - began) / len(ours), peer["tpe_cpu_seconds"]])
            print(f"| {task.name} |", " | ".join(f"{each:.3f}" for each in rows[-1]), "|", flush=True)
    print("| mean |", " | ".join(f"{each:.3f}" for each in np.mean(rows, axis=0)), "|")
    print(f"\nAhead on {sum(row[0] > row[1] for row in rows)} of {len(rows)} problems.")


if __name__ == "__main__":
    main(*sys.argv[1:])
