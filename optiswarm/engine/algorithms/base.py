"""What every algorithm is: something that proposes points and learns from their scores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Generic, Literal, TypeVar

import numpy as np

from optiswarm.engine.algorithms.operators.selection import follow_leader, keep_better
from optiswarm.engine.core.checkpoint import CheckpointError, State, is_data
from optiswarm.engine.core.scores import Scores, unscored
from optiswarm.engine.core.space import Space
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector
from optiswarm.engine.numerics.random import Rng, fill_uniform
from optiswarm.inputs.base import Input

Fidelity = Literal["faithful", "interpreted", "reconstructed"]
Takes = Literal["one", "several", "any"]  # how many objectives
Phase = tuple[Callable[[Clock], Matrix], Callable[[Scores], None]]  # propose, learn

_NO_CONSTRAINTS = np.empty((0, 0))


class Parameters(Input):
    """This algorithm has no parameters."""


P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class About:
    """An algorithm's entry in the catalog."""

    name: str
    title: str
    summary: str
    reference: str
    fidelity: Fidelity
    parameters: type[Parameters]
    evaluations_per_iteration: str
    least_population: int = 2
    departures: tuple[str, ...] = ()
    objectives: Takes = "one"


@dataclass(frozen=True)
class Setup:
    """All that an algorithm may know of its problem."""

    lower: Vector
    upper: Vector
    stepped: Flags  # coordinates that are rounded before they are evaluated
    population: int
    rng: Rng
    start: Matrix  # positions that take the place of the first agents
    budget: int | None = None  # about how many evaluations there will be; None if only time limits them
    space: Space | None = None  # for a model, which must know what a position is rounded to
    objectives: int = 1
    constraints: int = 0
    equalities: tuple[int, ...] = ()  # as `Problem` lists them


class Algorithm(Generic[P]):
    """The first batch is the initial population. After it, each iteration goes through `phases`.

    The search loop clips each batch to the box in place, so `learn` sees what was evaluated.

    Every public attribute that is an array or a scalar is state, and is saved in checkpoints under its
    name; no two of them may share memory. Scratch space takes a leading underscore.
    """

    about: ClassVar[About]

    def __init__(self, setup: Setup, parameters: P) -> None:
        self.parameters = parameters
        self.rng = setup.rng
        self.lower, self.upper = setup.lower, setup.upper
        self.agents = np.empty((setup.population, len(setup.lower)))
        self.place_anew(self.agents)
        self.agents[: len(setup.start)] = setup.start
        self.scores = unscored(setup.population)
        self.trials = np.zeros_like(self.agents)
        self.leader = self.agents[0].copy()  # the best point so far, where `follow` is called
        self.leader_score = unscored(1)
        self.phase: int | None = None  # the index of the next one; None until the initial agents have their scores
        self.prepare(setup)
        self._phases = self.phases()

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 30

    def scatter(self, unit: Matrix) -> None:
        """Place the initial agents in the unit cube."""
        fill_uniform(self.rng, unit)

    def place_anew(self, points: Matrix) -> None:
        self.scatter(points)
        points *= self.upper - self.lower
        points += self.lower

    def prepare(self, setup: Setup) -> None:
        """Create the algorithm's own state and scratch space."""

    def begin(self, scores: Scores) -> None:
        """Learn the scores of the initial agents."""
        self.scores = scores
        self.follow(self.agents, scores)

    def phases(self) -> tuple[Phase, ...]:
        raise NotImplementedError

    def ask(self, clock: Clock) -> Matrix:
        return self.agents if self.phase is None else self._phases[self.phase][0](clock)

    def tell(self, scores: Scores, constraints: Matrix = _NO_CONSTRAINTS) -> bool:
        """Returns whether the next batch begins an iteration. Only a local search needs the constraints."""
        self._constraints = constraints
        if self.phase is None:
            self.begin(scores)
            self.phase = 0
        else:
            self._phases[self.phase][1](scores)
            self.phase = (self.phase + 1) % len(self._phases)
        return self.phase == 0

    def follow(self, points: Matrix, scores: Scores) -> bool:
        """Make the best of these points the leader, if it is strictly better."""
        return follow_leader(points, scores, self.leader, self.leader_score)

    def keep_if_better(self, scores: Scores) -> None:
        keep_better(self.agents, self.scores, self.trials, scores, False)

    def keep_unless_worse(self, scores: Scores) -> None:
        keep_better(self.agents, self.scores, self.trials, scores, True)

    def keep_all(self, scores: Scores) -> None:
        """For algorithms that move the agents themselves and never step back."""
        self.scores = scores
        self.follow(self.agents, scores)

    def current_positions(self) -> Matrix | None:
        """Where the population is between two iterations. None if it keeps none, and its last batch stands for it."""
        return self.agents

    def used(self, evaluations: int) -> dict[str, int] | None:
        """For an algorithm made of others: how the run's evaluations so far were shared among them."""
        return None

    def state(self) -> State:
        return {name: value for name, value in vars(self).items() if name[0] != "_" and is_data(value)}

    def restore(self, state: State) -> None:
        if state.keys() != self.state().keys():
            raise CheckpointError(f"The checkpoint holds other state than {self.about.name} has.")
        vars(self).update(state)
        if self.phase == -1:  # as release 0.1.0 wrote None
            self.phase = None
