"""The default algorithm, for callers who want an answer rather than a method."""

from dataclasses import asdict, replace
from typing import Any, get_args

import numpy as np

from optiswarm.engine.algorithms.auto.inward_cma_es import InwardCmaEs
from optiswarm.engine.algorithms.auto.polish import Polish
from optiswarm.engine.algorithms.auto.scan import Scan, ScanParameters
from optiswarm.engine.algorithms.auto.stages import Method, Situation, Stage, next_stage
from optiswarm.engine.algorithms.auto.trend import Trend, TrendParameters
from optiswarm.engine.algorithms.auto.watch import FINEST, Watch
from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.cma_es import CmaEs, CmaEsParameters
from optiswarm.engine.algorithms.l_shade import LShade, LShadeParameters
from optiswarm.engine.algorithms.l_srtde import LSrtde, LSrtdeParameters
from optiswarm.engine.algorithms.operators.selection import follow_leader
from optiswarm.engine.core.checkpoint import CheckpointError, State, nest, unnest
from optiswarm.engine.core.scores import Scores, merits, unscored
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.random import draw, new_rng

_METHODS = ("sample", *get_args(Method))
_NOMINAL_BUDGET = 10_000  # for each variable, until a run that only time limits has shown its pace
_COLLAPSED = 1e-7  # a population's spread, as a share of the range
_LOOK_EVERY = 8  # generations


class AutoParameters(Parameters):
    structure: bool = True
    """Whether to read a problem's formulas, and use exact derivatives and solvers. If not, they are a black box."""


class Auto(Algorithm[AutoParameters]):
    about = About(
        name="auto",
        title="Automatic choice",
        summary="The default. It reads formulas, and solves them exactly where it can. Other problems get rounds of "
        "L-SRTDE, L-SHADE or CMA-ES, each followed by a quasi-Newton polish. For a trade-off between several "
        "objectives it traces the front, or searches with adaptive moves and selection by hypervolume.",
        reference="Optiswarm's own design",
        fidelity="faithful",
        parameters=AutoParameters,
        evaluations_per_iteration="one batch of the stage at hand",
        least_population=4,
        objectives="any",
        departures=("Its population is that of the first sample, and the least of any later population.",),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return CmaEs.default_population(dimension)

    def prepare(self, setup: Setup) -> None:
        self._setup = setup
        self._reals = int((~setup.stepped & (setup.lower < setup.upper)).sum())
        self._has_only_reals = self._reals > 0 and not setup.stepped.any()
        self._stage: Stage | None = None
        self._inner: Algorithm[Any] = self
        self._watch = Watch()
        self.rounds = self.generations = self.gained_at = 0  # the last two count within the stage
        self.constrained = self.gained = False
        self.stage_best, self.stage_score = self.leader.copy(), unscored(1)
        self.spent = np.zeros(len(_METHODS), np.int64)

    def begin(self, scores: Scores) -> None:
        super().begin(scores)
        self.constrained = self._constraints.shape[1] > 0

    @property
    def _is_plain(self) -> bool:
        return self._has_only_reals and not self.constrained

    def current_positions(self) -> Matrix | None:
        return self._inner.current_positions() if self._stage else self.agents

    def phases(self) -> tuple[Phase, ...]:
        return ((self.propose, self.learn),)

    def propose(self, clock: Clock) -> Matrix:
        while True:
            if self._stage is None or (self._inner.phase == 0 and self._is_over(self._stage, clock)):
                self._enter(next_stage(self._stage, self._situation(clock)))
            stage = self._stage
            assert stage is not None
            elapsed = min((clock.elapsed - stage.begins) / max(stage.ends - stage.begins, 1e-12), 1.0)
            self.trials = self._inner.ask(Clock(self.generations, 0, elapsed, elapsed))
            if len(self.trials):
                self.spent[_METHODS.index(stage.method)] += len(self.trials)
                return self.trials
            if self._inner.tell(unscored(0)) and self._is_plain:
                self._look_at(stage, unscored(0))

    def learn(self, scores: Scores) -> None:
        stage = self._stage
        assert stage is not None
        if self._inner.phase is not None:
            self.generations += 1
        if follow_leader(self.trials, scores, self.stage_best, self.stage_score) and self.follow(self.trials, scores):
            self.gained_at = self.generations
            self.gained |= stage.role != "refine"
        if self._inner.tell(scores, self._constraints) and self._is_plain:
            self._look_at(stage, scores)
        self.trials = self.trials[:0]

    def _look_at(self, stage: Stage, scores: Scores) -> None:
        """After each iteration of the stage."""
        inner, watch = self._inner, self._watch
        if isinstance(inner, Polish):
            if inner.done:
                watch.see_minimum(_value(self.stage_score), inner.roughness)
            elif stage.role in ("descend", "restart"):
                watch.see_descent(_value(self.stage_score))
        elif isinstance(inner, CmaEs | LShade | LSrtde) and self.generations % _LOOK_EVERY == 1:
            watch.see_population((scores if isinstance(inner, CmaEs) else inner.scores).imag)
            if watch.is_settled and isinstance(inner, CmaEs) and _value(self.stage_score) < watch.to_beat:
                self.gained = False  # it has refined the best point itself

    def _is_over(self, stage: Stage, clock: Clock) -> bool:
        inner = self._inner
        if clock.elapsed >= stage.ends or self._watch.is_settled:
            return True
        if isinstance(inner, Polish | Scan | Trend):
            return inner.done
        if isinstance(inner, CmaEs):
            patience = 30 + 30 * len(self.lower) / stage.population
            return inner.restarts > 0 or (stage.role == "refine" and self.generations - self.gained_at > patience)
        if self.generations % _LOOK_EVERY or not self.generations:
            return False
        share = FINEST if self._is_plain else _COLLAPSED
        reach = np.where(self._setup.stepped, 1.0, share * (self.upper - self.lower))
        return bool((inner.scores == inner.scores[0]).all() or (np.ptp(inner.agents, axis=0) <= reach).all())

    def _situation(self, clock: Clock) -> Situation:
        setup, dimension = self._setup, len(self.lower)
        paced = clock.evaluations / clock.elapsed if self._stage and clock.elapsed else _NOMINAL_BUDGET * dimension
        return Situation(
            dimension=dimension,
            reals=self._reals,
            constraints=setup.constraints,
            batch=setup.population,
            has_start=len(setup.start) > 0,
            constrained=self.constrained,
            is_plain=self._is_plain,
            progress=clock.elapsed,
            budget=setup.budget or paced,
            rounds=self.rounds,
            gained=self.gained,
            is_smooth=self._watch.is_smooth_at(_value(self.leader_score)),
            has_lead=isinstance(self._inner, Scan | Trend) and len(self._inner.found) > 0,
            has_leapt=self._watch.is_a_leap(_value(self.leader_score)),
        )

    def _enter(self, stage: Stage) -> None:
        if self._stage is None:
            self._watch.survey(merits(self.scores))
        self._build(stage, self._start_of(stage).copy(), int(draw(self.rng) * 2**53))
        self.rounds += stage.role == "explore"
        if stage.role == "refine" or (stage.role == "explore" and not self._is_plain):
            self.gained = False
        self.generations = self.gained_at = 0
        self.stage_score = unscored(1)
        self._watch.begin_stage(_value(self.leader_score))

    def _start_of(self, stage: Stage) -> Matrix:
        if stage.role == "descend":
            assert isinstance(self._inner, Scan | Trend)
            return self._inner.found
        if stage.role == "restart" or (stage.role == "explore" and self.rounds):
            return self._setup.start[:0]  # afresh, to find what the first round missed
        if stage.role == "explore" and stage.method != "cma-es":
            return self._setup.start
        return self.stage_best[None] if stage.role == "polish" else self.leader[None]

    def _build(self, stage: Stage, start: Matrix, seed: int) -> None:
        setup = replace(self._setup, population=stage.population, start=start, rng=new_rng(seed))
        self._stage = stage
        match stage.method:
            case "cma-es" if stage.role == "refine":
                self._inner = CmaEs(setup, CmaEsParameters(initial_step=stage.width or 0.005))
            case "cma-es" if stage.width:
                self._inner = InwardCmaEs(setup, CmaEsParameters(initial_step=stage.width, tolerance=FINEST))
            case "cma-es":
                self._inner = CmaEs(setup, CmaEsParameters(tolerance=FINEST if self._is_plain else 1e-5))
            case "l-srtde":
                self._inner = LSrtde(setup, LSrtdeParameters())
            case "l-shade":
                self._inner = LShade(setup, LShadeParameters())
            case "scan":
                self._inner = Scan(setup, ScanParameters(grid=stage.size))
            case "trend":
                self._inner = Trend(setup, TrendParameters(width=stage.width, size=stage.size))
            case _:
                self._inner = Polish(setup, Parameters())

    def used(self, evaluations: int) -> dict[str, int]:
        spent = dict(zip(_METHODS, self.spent.tolist(), strict=True)) | {"sample": self._setup.population}
        spent[self._stage.method if self._stage else "sample"] -= sum(spent.values()) - evaluations  # the last batch
        return {name: count for name, count in spent.items() if count}

    def state(self) -> State:
        if self._stage is None:
            return super().state()
        inner = self._inner.state()
        if not len(self.trials):  # between batches, the last one is of no more use
            inner["trials"] = self.trials
        parts = nest("stage", asdict(self._stage)) | nest("watch", asdict(self._watch)) | nest("inner", inner)
        return super().state() | parts

    def restore(self, state: State) -> None:
        super().restore({name: value for name, value in state.items() if "." not in name})
        self.spent = np.pad(self.spent, (0, len(_METHODS) - len(self.spent)))  # release 0.1.0 had fewer methods
        if stage := unnest("stage", state):
            try:
                self._build(Stage(**stage), self._setup.start[:0], 0)
                self._watch = Watch(**unnest("watch", state))
            except TypeError:
                raise CheckpointError("The checkpoint describes a stage of another release.") from None
            self._inner.restore(unnest("inner", state))
            if not len(self._inner.trials):
                self._inner.trials = np.zeros_like(self._inner.agents)


def _value(score: Scores) -> float:
    return float(score[0].imag)
