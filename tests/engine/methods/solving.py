"""Solves a request in this process, as a worker would."""

from optiswarm.config.limits import Limits
from optiswarm.engine.methods.choice import open_run
from optiswarm.requests.job import JobSpec


def variable(name, lower=None, upper=None, **more):
    bounds = {key: value for key, value in (("lower", lower), ("upper", upper)) if value is not None}
    return {"name": name, **bounds, **more}


def plan_of(problem, **request):
    return (
        JobSpec.model_validate(JobSpec.model_validate({"problem": problem, **request}).accept(Limits()).spec)
        .as_kind()
        .plan
    )


def solve(variables, seed=1, request=None, **problem):
    run = open_run(plan_of({"variables": variables, **problem}, **(request or {})), seed)
    run.advance()
    return run.report()
