"""Fills the kernel cache by running everything once."""

import numpy as np

from optiswarm.engine.algorithms.registry import FOR_ONE_OBJECTIVE, FOR_SEVERAL_OBJECTIVES
from optiswarm.engine.fronts.thinning import thin_front
from optiswarm.engine.methods.choice import SHARED_SOLVERS
from optiswarm.engine.numerics.random import new_rng
from optiswarm.engine.problems.base import Options
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.requests.job import JobSpec

# With a constraint, an integer and three objectives, it reaches the kernels that `zdt1` does not.
_TRADE_OFF = {
    "variables": [{"name": "x", "lower": 0, "upper": 1}, {"name": "n", "type": "integer", "lower": 0, "upper": 9}],
    "objectives": {"a": {"minimize": "x^2 + n"}, "b": {"maximize": "x * n"}, "c": {"minimize": "(x - 1)^2"}},
    "constraints": ["x + n <= 7"],
}


def compile_everything() -> None:
    _compile_thinning()
    for definition in PROBLEMS:
        built = definition.instance(Options())
        built.evaluator()(built.space.upper[None].copy(), new_rng(0))
    # Long enough for each algorithm to take its rare branches too.
    jobs: list[tuple[str, object, int]] = [
        (name, problem, 30_000) for name in FOR_ONE_OBJECTIVE for problem in ("spring", "gear-train", "step")
    ]
    jobs += [("zoa", name, 100) for name in PROBLEMS.names if PROBLEMS.find(name).default_objectives == 1]
    jobs.append(("auto", {"variables": [{"name": "x", "lower": 0, "upper": 1}], "minimize": "cbrt(x - 0.5)^2"}, 1000))
    for name in FOR_SEVERAL_OBJECTIVES:
        budget = 30 if name == "surrogate" else 1000  # its surrogates are slow to fit
        jobs += [(name, "zdt1", budget), (name, _TRADE_OFF, budget)]
    for algorithm, problem, evaluations in jobs:
        spec = JobSpec.model_validate(
            {"algorithm": algorithm, "problem": problem, "stop": {"evaluations": evaluations}}
        )
        spec.as_kind().open_run(0, None, SHARED_SOLVERS).advance()


def _compile_thinning() -> None:
    for objectives in (2, 3, 4):
        front = np.random.default_rng(0).dirichlet(np.ones(objectives), 20)
        thin_front(front, 5, None, quickly=False)
        thin_front(front, 15, None, quickly=True)
