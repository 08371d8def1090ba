"""What passes between a worker and its solver process."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.int64]

# ("column", j), ("sum", constant, ((weight, expression), ...)), ("product", a, b), ("power", a, exponent),
# or (name, a) for exp, log, sin, cos and abs.
Expression = tuple[Any, ...]
# "points": good ones, and no proof. "glance": a proof only if it comes readily.
# "precision": a proof with tighter tolerances.
Aim = Literal["proof", "points", "glance", "precision"]
Status = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]


@dataclass(frozen=True)
class Solver:
    """What a solver says about itself. The worker reads this, and never loads the solver's library."""

    name: str  # in an answer's `used` and `method`
    title: str  # in warnings
    adapter: str  # the module with its `solve(task, send)`
    takes: set[str]  # all that a task may need, such as a formulation's `needs`
    shares_process: bool = False  # with the others that say so. Libraries can clash, but each process must be started.
    # For a solver of formulations:
    gap: float = 0.0  # relative; how far short of the optimum its tolerances can leave its bound
    most_parts: int = 1  # to split a model into, where its answer lives on those tolerances
    largest_number: float = np.inf  # in a model that it is trusted on
    is_misled_by_far_limits: bool = False


@dataclass(frozen=True)
class Formulation:
    """Minimise cost x, where each row of the matrix times x, plus the row's curve, lies from `least` to `most`."""

    cost: Vector
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    starts: Indices  # the matrix by rows (CSR)
    columns: Indices
    entries: Vector
    least: Vector
    most: Vector
    curves: dict[int, Expression]  # by row

    @property
    def needs(self) -> set[str]:
        has = {"reals": not self.integer.all(), "integers": self.integer.any(), "curves": self.curves}
        return {name for name in has if has[name]}

    @property
    def rows(self) -> Indices:
        """Of each entry."""
        return np.repeat(np.arange(len(self.least)), np.diff(self.starts))

    def holding(self, columns: NDArray[np.bool_], at: Vector) -> "Formulation":
        return replace(self, lower=np.where(columns, at, self.lower), upper=np.where(columns, at, self.upper))


@dataclass(frozen=True)
class Task:
    formulation: Formulation
    effort: float  # the most to spend. It is counted from nodes and iterations, and a unit takes about a second.
    seed: int = 0
    start: Vector | None = None  # a feasible point; NaN for a column that the solver must fill in
    cutoff: float | None = None  # only what costs less is wanted
    aim: Aim = "proof"
    effort_for_a_point: float = 0.0  # it goes on up to this for as long as it has no point
    gap: float = 1e-6  # relative; it is as good as closed


@dataclass(frozen=True)
class Report:
    """Of a better point or bound while `status` is None, and else of the end."""

    effort: float
    bound: float = -np.inf
    point: Vector | None = None
    status: Status | None = None  # "unbounded" may also be infeasible
    duals: Vector | None = None  # of the rows of a linear program


Send = Callable[[Report], None]
