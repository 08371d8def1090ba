"""Runs the bare engine."""

from typing import Any

from optiswarm.engine.methods.search.loop import Search
from optiswarm.requests.job import JobSpec


def search(algorithm: Any, problem: Any, seed: int, **stop: float) -> Search:
    finished = Search(
        JobSpec.model_validate({"algorithm": algorithm, "problem": problem, "stop": stop}).as_kind().plan, seed
    )
    finished.advance()
    return finished
