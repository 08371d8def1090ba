"""What a solver says about itself. The worker reads this, and never loads the solver's library."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Solver:
    name: str  # in an answer's `used` and `method`
    title: str  # in warnings
    adapter: str  # the module with its `solve(task, send)`
    takes: set[str]  # all that a task may need, such as a formulation's `needs`
    shares_process: bool = False  # with the others that say so. Libraries can clash, but each process must be started.
    # For a solver of formulations:
    gap: float = 0.0  # relative; how far short of the optimum its tolerances can leave its bound
    most_parts: int = 1  # to split a model into, where its answer lives on those tolerances
    largest_number: float = math.inf  # in a model that it is trusted on
    is_misled_by_far_limits: bool = False
