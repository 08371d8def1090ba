"""What a kind of job must say of itself."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from optiswarm.backends.process import SolverPool
from optiswarm.config.limits import Limits
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.run import Best, Report, Run
from optiswarm.fields.job import JobFields, ProblemSpec
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.replies.fronts import Objective
from optiswarm.replies.results import StoredDesign


@dataclass(frozen=True, kw_only=True)
class Accepted:
    """A request that passed every check, with what the store needs to know of it."""

    kind: str
    method: str | None
    spec: dict[str, Any]  # with every default filled in
    algorithm: str
    problem: str
    dimension: int = 0  # the length of an answer's `x`. Unless it is 0, the spec's `build` must name those variables.
    constraints: int = 0
    maximize: bool = False
    objectives: list[Objective] | None = None  # where there are several
    front_coordinates: int = 0
    seconds_per_run: float = 0.0  # a first guess, which only sizes the first slices
    warnings: list[str] = field(default_factory=list)


class Kind:
    """An instance is one job: before it is accepted, or as it was stored, with its method."""

    name: ClassVar[str]  # jobs store it, so it never changes
    spec: ClassVar[type[ProblemSpec]]
    worked_by: ClassVar[Literal["service", "evaluators", "uploader"]] = "service"
    routes: ClassVar[tuple[str, ...]] = ()  # beside those that every job has
    not_in_experiments: ClassVar[tuple[str, str] | None] = None  # the pointer and the advice, if it cannot be a cell

    def __init__(self, job: JobFields, method: str | None = None) -> None:
        self.job, self.method = job, method

    @staticmethod
    def claims(problem: dict[str, Any]) -> bool:
        """Whether a request's `problem`, which is not validated yet, is meant as one of this kind."""
        raise NotImplementedError

    @staticmethod
    def source(problem: str) -> str | None:
        """What a paper that uses the problem of this name should cite."""
        return None

    def accept(self, limits: Limits) -> Accepted:
        """Check everything that could stop the job from running, fill in the defaults, and choose the method."""
        raise NotImplementedError

    def open_run(self, seed: int, saved: bytes | None, solvers: SolverPool) -> Run:
        """Begin a run, or resume it from its checkpoint."""
        raise NotImplementedError

    def describe(self, index: int, report: Report) -> StoredRun:
        best = report.best
        front = self.stored_front(report) if best else None
        return StoredRun(
            run=index,
            stop_reason=report.stop_reason,
            value=best.value if best else None,
            violation=best.violation if best else None,
            evaluations=report.evaluations,
            iterations=report.iterations,
            seconds=report.seconds,
            fraction=report.fraction,
            design=self.design(best, report, front) if best else None,
            history=report.history.to_bytes(report.attachment),
            front=None if front is None else front.to_bytes(),
            scores_seen=report.scores_seen,
            failure=self.failure if report.stop_reason and not best else None,
        )

    def design(self, best: Best, report: Report, front: Front | None) -> StoredDesign:
        """A run's answer. `x` and `constraints` stay, as [] where they do not apply, since every client needs them."""
        design: StoredDesign = {"x": best.x, "constraints": best.constraints}
        if report.used:
            design["used"] = report.used
        if report.standard_error is not None:
            design["standard_error"] = report.standard_error
        if report.warnings:
            design["warnings"] = list(report.warnings)
        if found := report.assessment:
            design["optimality"] = {
                "status": found.status,
                "bound": found.bound,
                "gap": found.gap,
                "conflict": found.conflict,
                "method": found.method,
            }
            if found.conflict_details is not None:
                design["optimality"]["conflict_details"] = found.conflict_details
        return design

    def explain(self, design: StoredDesign, report: Report) -> None:
        """Add what only the job's best run shows, so that the others are spared the time and the storage."""

    def stored_front(self, report: Report) -> Front | None:
        return None

    @property
    def failure(self) -> str | None:
        """What is known of why a run found no point."""
        return None
