"""`auto` with no settings on a file of models, beside SCIP alone or, for fits, SciPy's least_squares.

    python benchmarks/known_models.py models.jsonl [--seeds 3] [--only solved|hard] [--every 4] [--names a b]

Each line of the file is JSON with `name`, `request` (a body for POST /v1/jobs) and `optimum`, which is null for a hard
model. A line with `certified`, which gives each parameter's `standard_error`, is a fit.
"""

import argparse
import json
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt
from scipy.optimize import least_squares

from optiswarm.backends.scip.adapter import Builder
from optiswarm.config.limits import Limits
from optiswarm.engine.core.run import Report
from optiswarm.engine.methods.choice import SHARED_SOLVERS
from optiswarm.engine.methods.exact.translation import translate
from optiswarm.engine.methods.fitting.least_squares import Residuals
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.methods.staged.run import SolvingRun
from optiswarm.requests.job import JobSpec

EQUAL_WITHIN = 1e-4  # of max(1, |value|). SCIP's points may break a constraint by 1e-6, and ours may not.


def ours(request: dict[str, Any], seed: int) -> tuple[Plan, Report, float, float]:
    """The plan, the run's report, its value to minimise, and its seconds.

    The worker and its solver take turns, so these are CPU time.
    """
    plan = JobSpec.model_validate(JobSpec.model_validate(request).accept(Limits()).spec).as_kind().plan
    run, began = SolvingRun(plan, seed, SHARED_SOLVERS), time.perf_counter()
    run.advance()
    report = run.report()
    best, sign = report.best, -1 if plan.problem.maximize else 1
    return plan, report, sign * best.value if best and not best.violation else np.inf, time.perf_counter() - began


def scip_alone(plan: Plan, seconds: float) -> tuple[float, float]:
    """With its default settings. Its point is judged with its own tolerance."""
    assert plan.problem.model
    functions = Functions(plan.problem.model)
    translation, model = translate(functions, None), pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    columns = Builder(model, translation.formulation).columns
    try:
        model.optimize()
    except Exception as error:
        print(f"SCIP failed: {error}")
    if not model.getNSols():
        return np.inf, model.getSolvingTime()
    standing = functions.at(translation.point(np.array([model.getBestSol()[each] for each in columns])))
    excess = np.where(functions.is_equality, np.abs(standing.excess), standing.excess)
    is_feasible = standing.is_defined and (excess <= 1e-4 * np.maximum(standing.terms, 1)).all()
    return standing.value if is_feasible else np.inf, model.getSolvingTime()


def scipy_alone(plan: Plan) -> tuple[float, float]:
    """With its default settings, from the request's start or else the middle of the box."""
    assert plan.problem.model
    functions, began = Functions(plan.problem.model), time.perf_counter()
    assert functions.squares
    start = plan.start[0] if len(plan.start) else (functions.lower + functions.upper) / 2
    try:
        found = least_squares(
            Residuals(len(start), functions.squares).at, start, bounds=(functions.lower, functions.upper)
        )
    except ValueError:
        return np.inf, time.perf_counter() - began
    return 2 * found.cost, time.perf_counter() - began


def measure(model: dict[str, Any], seed: int, tally: Counter[str]) -> None:
    plan, run, value, seconds = ours(model["request"], seed)
    status, sign, note = run.assessment.status, -1 if plan.problem.maximize else 1, ""
    is_fit, optimum = "certified" in model, model["optimum"]
    peer, peer_seconds = scipy_alone(plan) if is_fit else scip_alone(plan, seconds if optimum is None else 60)
    if optimum is None:
        margin = EQUAL_WITHIN * max(1, min(abs(value), abs(peer), 1e300))
        outcomes = ["better" if value < peer - margin else "worse" if peer < value - margin else "equal"]
    else:
        most = optimum * (1 + 1e-6) + 1e-20 if is_fit else sign * optimum + 1e-3 * max(1, abs(optimum))
        outcomes = ["right" if value <= most else "wrong", "peer right" if peer <= most else "peer wrong"]
    if is_fit and run.assessment.fit and outcomes[0] == "right":
        certified = sorted(each["standard_error"] for each in model["certified"].values())  # terms may swap places
        note = f"standard errors off by {np.abs(np.sort(run.assessment.fit.standard_errors) / certified - 1).max():.0e}"
    tally.update([*outcomes, status])
    tally.update({"seconds": round(seconds, 1), "peer's seconds": round(peer_seconds, 1)})
    tally["longest"] = max(tally["longest"], round(seconds))
    figures = f"{sign * value:<16.9g}{seconds:5.1f} s   peer {sign * peer:<16.9g}{peer_seconds:5.1f} s"
    print(f"{model['name']:22}{outcomes[0]:7}{status:10}{figures}  {note}", *run.warnings, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", choices=("solved", "hard"))
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--names", nargs="*")
    options, tally = parser.parse_args(), Counter[str]()
    models = [json.loads(line) for line in options.file.read_text().splitlines()]
    models = [each for each in models if options.only in (None, "hard" if each["optimum"] is None else "solved")]
    ours({"problem": {"variables": [{"name": "x"}], "minimize": "exp(x) - x"}}, 0)  # loads kernels and solvers
    for model in models[:: options.every]:
        for seed in range(options.seeds if not options.names or model["name"] in options.names else 0):
            measure(model, seed, tally)
    print(", ".join(f"{name}: {count:g}" for name, count in sorted(tally.items())))


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
