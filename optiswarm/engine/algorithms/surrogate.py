"""Search by surrogates for as long as they pay, and by CMA-ES from their best point after that."""

import numpy as np
from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.cma_es import CmaEs, CmaEsParameters
from optiswarm.engine.core.checkpoint import State, nest, unnest
from optiswarm.engine.core.scores import INVALID, Scores
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.surrogates.evidence import MOST_CONSTRAINTS
from optiswarm.engine.surrogates.proposer import MOST_EVALUATIONS, Observations, Proposer, surrogate_evaluations

_STEP_AFTER_SURROGATES = 0.1


class SurrogateParameters(Parameters):
    model_evaluations: int = Field(MOST_EVALUATIONS, ge=0, le=MOST_EVALUATIONS)
    """The most evaluations that the models get. They get fewer as the budget nears 1,000 for each variable."""


class Surrogate(Algorithm[SurrogateParameters]):
    about = About(
        name="surrogate",
        title="Search by fitted models",
        summary="For expensive objectives: a Gaussian process for the wide view, quadratics for the last digits.",
        reference="[@jones1998]",
        fidelity="interpreted",
        parameters=SurrogateParameters,
        evaluations_per_iteration="1 while the models choose, then as CMA-ES",
        least_population=4,
        objectives="any",
        departures=(
            "Steps of greatest expected improvement share the budget with trust-region steps on quadratic models, "
            "by their recent success. Constraints and failures are modelled too.",
            "The models get at most 300 evaluations, and none from 1,000 for each variable or from 60 variables. "
            "CMA-ES goes on from their best point.",
        ),
    )

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return CmaEs.default_population(dimension)

    def __init__(self, setup: Setup, parameters: SurrogateParameters) -> None:
        self._first_rng = setup.rng.copy()
        super().__init__(setup, parameters)

    def prepare(self, setup: Setup) -> None:
        self.rng[:] = self._first_rng  # so that a run without surrogates is the very run of CMA-ES
        self._space = space = setup.space or Space(list(map(Variable, setup.lower, setup.upper)))
        share = surrogate_evaluations(setup.budget or MOST_EVALUATIONS, space.dimension)
        self._share = min(share, self.parameters.model_evaluations)
        self._surrogates_begin = self._share > setup.population
        step = {"initial_step": _STEP_AFTER_SURROGATES} if self._surrogates_begin else {}
        self._cma = CmaEs(setup, CmaEsParameters.model_validate(step))
        self._proposer = Proposer(space, MOST_CONSTRAINTS, int(self._first_rng[0]), max(self._share, 1))
        self.points, self.values, self.limits = np.empty((0, space.dimension)), np.empty(0), np.empty((0, 0))
        self.proposal = np.empty((0, space.dimension))
        if self._surrogates_begin:
            self.proposal = space.decode(self.agents[: len(setup.start)].copy())
            while len(self.proposal) < setup.population:
                self.proposal = np.vstack((self.proposal, self._proposer.propose(self._seen(), self.proposal)))
            self.agents[len(setup.start) :] = space.encode(self.proposal[len(setup.start) :])

    def _seen(self) -> Observations:
        return Observations(self.points, self.values, self.limits)

    @property
    def _asks_surrogates(self) -> bool:
        return self._surrogates_begin and len(self.values) < self._share

    def begin(self, scores: Scores) -> None:
        if self._surrogates_begin:
            self.learn(scores)
        else:
            self._cma.agents[:] = self.agents
            self._cma.tell(scores)

    def current_positions(self) -> None:
        return None

    def phases(self) -> tuple[Phase, ...]:
        return ((self.propose, self.learn),)

    def propose(self, clock: Clock) -> Matrix:
        if not self._asks_surrogates:
            return self._cma.ask(clock)
        self.proposal = self._proposer.propose(self._seen(), self.points[:0])[None]
        return self._space.encode(self.proposal)

    def learn(self, scores: Scores) -> None:
        if not self._asks_surrogates:
            self._cma.tell(scores)
            return
        limits = self._constraints if self._constraints.size else np.empty((len(scores), 0))
        self.limits = np.vstack((self.limits, limits)) if len(self.values) else limits.copy()
        self.points = np.vstack((self.points, self.proposal))
        self.values = np.append(self.values, np.where(scores == INVALID, np.nan, scores.imag))
        self.follow(self._space.encode(self.proposal), scores)
        if not self._asks_surrogates:
            self._cma.agents[:] = self.leader
            self._cma.tell(np.repeat(self.leader_score, len(self.agents)))

    def used(self, evaluations: int) -> dict[str, int]:
        share = min(evaluations, self._share) if self._surrogates_begin else 0
        return {name: count for name, count in (("surrogate", share), ("cma-es", evaluations - share)) if count}

    def state(self) -> State:
        cma = {name: value for name, value in self._cma.state().items() if name != "rng"}  # which is this one's
        return super().state() | nest("cma", cma) | nest("proposer", self._proposer.state())

    def restore(self, state: State) -> None:
        super().restore(state)
        for name in state:
            if "." in name:
                delattr(self, name)
        self._cma.restore(unnest("cma", state) | {"rng": self.rng})
        self._proposer.restore(unnest("proposer", state))
