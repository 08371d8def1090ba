"""What a run on a model has spent and found. Every method reports here, and none is believed."""

import json
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np

from optiswarm.backends.process import SolverPool
from optiswarm.engine.core.assessment import ConflictPart
from optiswarm.engine.core.bookkeeper import Bookkeeper
from optiswarm.engine.core.checkpoint import State, nest, unnest
from optiswarm.engine.core.history import HistoryWriter
from optiswarm.engine.core.scores import violations
from optiswarm.engine.core.stops import Stop, StopReason
from optiswarm.engine.methods.search.loop import Plan
from optiswarm.engine.methods.solving.budget import default_evaluations, total_effort
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.modelling.checking.cancellation import Cancellation
from optiswarm.engine.modelling.operations.steps import has_steps
from optiswarm.engine.modelling.syntax.comparisons import A_HAIR
from optiswarm.engine.numerics.arrays import Flags, Vector
from optiswarm.engine.numerics.random import new_rng

EXACT_WITHIN = 1e-9  # of an equality's terms. Projection gets far closer; this only tells whether it has worked.
_EDGE = 1e-12  # of a strict inequality's terms
_START_UP, _OVERRUN = 10.0, 2.0  # seconds, and seconds for a unit of effort
_CALL_START_UP, _CALL_OVERRUN = 8.0, 4.0


class RunEndedError(Exception):
    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Pacer(Protocol):
    def now(self) -> float:
        """The seconds that the run has had."""

    def breathe(self, meanwhile: Callable[[], AbstractContextManager[Any]] = ...) -> None:
        """The run may pause here, but only this process could continue it."""

    def rest(self, saved: Callable[[], State]) -> None:
        """The run may pause here, and any process can continue the stage from `saved`."""


@dataclass(frozen=True)
class Candidate:
    x: Vector
    value: float  # to minimise
    violation: float
    constraints: Vector  # as the evaluator gives them
    exact: bool  # it is feasible without the tolerance for equalities, and not by its last digits

    @property
    def rank(self) -> tuple[float, bool, float]:
        return self.violation, not self.exact, self.value

    @property
    def is_feasible(self) -> bool:
        return self.violation == 0


@dataclass
class Findings:
    bound: float = -math.inf  # no point has a lower value
    margin: float = 0.0  # how far below the bound a value must be to refute it
    verdict: Literal["proven", "infeasible", "unbounded"] | None = None
    conflict: list[str] | None = None
    conflict_details: list[ConflictPart] | None = None
    method: str | None = None  # that gave the verdict, or else found the best point
    solvers_are_done: bool = False  # they cannot take the model, have failed, or have said all that they can
    solvers_are_wrong: bool = False  # a point has beaten their bound
    warnings: list[str] = field(default_factory=list)


class SolveContext(Bookkeeper):
    _SAVED = (*Bookkeeper._SAVED, "improved_at")

    def __init__(self, plan: Plan, pacer: Pacer, solvers: SolverPool) -> None:
        assert plan.problem.model
        super().__init__(plan.stop, plan.problem.maximize)
        self.plan, self.model, self.pacer, self.solvers = plan, plan.problem.model, pacer, solvers
        self.functions, self.cancellation = Functions(self.model), Cancellation(self.model)
        self.best: Candidate | None = None
        self.findings = Findings()
        self.used: dict[str, int] = {}
        self.history = HistoryWriter()
        self.scores_seen: set[tuple[float, float]] = set()  # they tell a corrected point from a lost one
        self.method = "sample"  # at work now
        self.rng = np.random.default_rng(0)  # each stage gets its own
        self.resumed: State = {}  # what the stage at hand saved when it last rested

    # The budget

    def spend(self, evaluations: int = 1) -> None:
        """Call it before evaluating."""
        self.check_stops(evaluations)
        self.pacer.breathe(nullcontext)
        self.count(evaluations)

    def count(self, evaluations: int) -> None:
        self.evaluations += evaluations
        self.used[self.method] = self.used.get(self.method, 0) + evaluations

    def check_stops(self, wanted: int = 1) -> None:
        if self.stop.seconds:
            self.seconds = self.pacer.now()
        if reason := self.limit_reached(wanted=wanted):
            raise RunEndedError(reason)

    def share(self, share: float) -> Stop:
        """Of what is left, in each of the caller's limits."""
        stop = self.stop
        paced_by_time = stop.seconds and not (stop.evaluations or stop.iterations)
        return Stop(
            evaluations=stop.evaluations and max(math.ceil(share * self.left), 1),
            iterations=stop.iterations and max(math.ceil(share * (stop.iterations - self.iterations)), 1),
            seconds=max(share * (stop.seconds - self.pacer.now()), 1e-6) if stop.seconds and paced_by_time else None,
        )

    @cached_property
    def nominal(self) -> int:
        """The budget, or the usual one if the run is limited in another way."""
        return self.stop.evaluations or default_evaluations(self.plan.problem)

    @cached_property
    def rate(self) -> float:
        """The evaluations that a unit of a solver's effort counts as."""
        return self.nominal / total_effort(self.plan.problem, self.nominal)

    @cached_property
    def deadline(self) -> float:
        """The run's seconds after which solvers are stopped, since their counts of work can miss some of it."""
        return self.stop.seconds or _START_UP + _OVERRUN * self.nominal / self.rate

    def deadline_for(self, effort: float) -> float:
        """For one call, so that it cannot take the time of all that follow."""
        return self.pacer.now() + _CALL_START_UP + _CALL_OVERRUN * effort

    def warn_of_clock(self, method: str) -> None:
        self.warn(f"{method} took too long and was stopped, so this run may not repeat from its seed.")

    def effort(self, share: float) -> float:
        """This share of what is left, for a solver."""
        stop = self.stop
        if stop.seconds and not stop.evaluations:
            return share * max(stop.seconds - self.pacer.now(), 0.0)
        return share * max(self.nominal - self.evaluations, 0) / self.rate

    # Points

    def judge(self, x: Vector) -> Candidate | None:
        """By the evaluator that every algorithm uses. None where the model is undefined."""
        values, constraints = self._evaluate(x[None], self._no_noise)
        violation = float(violations(constraints)[0])
        if not math.isfinite(values[0] + violation):
            return None
        value = self.sign * float(values[0])
        return Candidate(x.copy(), value, violation, constraints[0], violation == 0 and self._is_exact(x))

    def _is_exact(self, x: Vector) -> bool:
        functions, rows = self.functions, self.functions.is_equality
        if self._is_on_a_strict_edge(x):
            return False
        if not rows.any():
            return True
        standing = functions.at(x)
        errors, terms = np.abs(standing.excess[rows]), standing.terms[rows]
        if (errors <= EXACT_WITHIN * terms).all():
            return True
        # The terms of sin(x) == 0 vanish where it holds, but its slope does not.
        steepness = functions.steepness(x)[rows]
        return bool((errors <= EXACT_WITHIN * (terms + steepness) + 1e-30).all())

    def _is_on_a_strict_edge(self, x: Vector) -> bool:
        """One last digit above 0.3, the constraint x > 0.3 holds and the condition x > 0.3 does not."""
        if not self._strict_beside_steps.any():
            return False
        standing = self.functions.at(x)
        return bool((standing.excess - A_HAIR > -_EDGE * standing.terms)[self._strict_beside_steps].any())

    @cached_property
    def _strict_beside_steps(self) -> Flags:
        model = self.model
        is_strict = np.isin(model.symbols, ("<", ">"))
        return is_strict & bool(is_strict.any() and self.functions.is_real.any() and has_steps(model.roots))

    def without_round_off(self, candidate: Candidate | None) -> Candidate | None:
        """With its true value, or None if it is feasible only because terms cancel."""
        if not (candidate and candidate.is_feasible):
            return candidate
        if candidate.exact and self._is_on_a_strict_edge(candidate.x):
            candidate = replace(candidate, exact=False)
        value, broken = self.cancellation.truth_at(candidate.x)
        return None if broken else candidate if value is None else replace(candidate, value=self.sign * value)

    def is_better(self, candidate: Candidate) -> bool:
        return self.best is None or candidate.rank < self.best.rank

    def keep(self, candidate: Candidate | None) -> bool:
        """Make it the best point, if it is."""
        if candidate:
            self.scores_seen.add((candidate.violation, self.sign * candidate.value))
        candidate = self.without_round_off(candidate) if candidate and self.is_better(candidate) else None
        if not (candidate and self.is_better(candidate)):
            return False
        self.best, self.improved_at, findings = candidate, self.evaluations, self.findings
        findings.method = self.method
        if candidate.exact and candidate.value < findings.bound - findings.margin:
            findings.bound, findings.solvers_are_wrong = -math.inf, True
        self.record()
        if candidate.exact and candidate.value <= self.target:
            raise RunEndedError("target")
        return True

    def conclude(self, verdict: Literal["proven", "infeasible", "unbounded"]) -> None:
        self.findings.verdict, self.findings.method = verdict, self.method
        # Of the reasons that release 0.2.0 knows, this one alone claims neither success nor a spent budget.
        raise RunEndedError("target" if verdict == "proven" else "stall_evaluations")

    def warn(self, text: str) -> None:
        if text not in self.findings.warnings:
            self.findings.warnings.append(text)

    def record(self, last: bool = False) -> None:
        """A point that needs the tolerance waits for the end, since an exact one with a worse value may follow."""
        best, history = self.best, self.history
        is_due = self.improved_at > history.recorded_at and self.evaluations > history.due_at
        if best is None or not (last or (is_due and best.exact == best.is_feasible)):
            return
        if history.recorded_at == self.evaluations:
            del history.numbers[-4:]
        history.add(self.evaluations, self.iterations, self.sign * best.value, best.violation)

    def forget_best(self) -> None:
        self.best, self.history.numbers = None, []

    @cached_property
    def _evaluate(self) -> Any:
        return self.plan.problem.evaluator()

    @cached_property
    def _no_noise(self) -> Any:
        return new_rng(0)

    # Checkpoints

    def state(self) -> State:
        best = {each.name: getattr(self.best, each.name) for each in fields(Candidate)} if self.best else {}
        notes = json.dumps([vars(self.findings), self.used])
        return super().state() | self.history.state() | {"notes": notes} | nest("best", best)

    def restore(self, state: State) -> None:
        super().restore(state)
        self.history.restore(state)
        findings, self.used = json.loads(state["notes"])
        self.findings = Findings(**findings)
        self.best = Candidate(**best) if (best := unnest("best", state)) else None
