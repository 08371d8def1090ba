"""What every algorithm for several objectives is: a population that breeds, and a rule for who survives."""

import math

import numpy as np

from optiswarm.engine.algorithms.base import Algorithm, P, Phase, Setup
from optiswarm.engine.algorithms.several.repeats import new_memory, renew_repeats
from optiswarm.engine.algorithms.several.variation import kinds_of
from optiswarm.engine.core.scores import Scores
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel

_LARGEST = 1e150  # of a value or a violation, so that differences and their squares are finite


def parts_of(scores: Scores) -> tuple[Matrix, Vector]:
    """The values and the violations. An invalid point keeps its infinite violation."""
    values, violations = np.empty(scores.shape), np.empty(len(scores))
    _split(scores, values, violations)
    return values, violations


@kernel
def _split(scores: Scores, values: Matrix, violations: Vector) -> None:
    for i in range(len(scores)):
        violation = scores[i, 0].real
        violations[i] = min(violation, _LARGEST) if violation < math.inf else math.inf
        for k in range(scores.shape[1]):
            values[i, k] = min(max(scores[i, k].imag, -_LARGEST), _LARGEST)


class FrontAlgorithm(Algorithm[P]):
    """Its scores have a row for each point and a column for each objective, all with the point's violation."""

    @classmethod
    def default_population(cls, dimension: int) -> int:
        return 100

    def prepare(self, setup: Setup) -> None:
        self._space = setup.space or Space(list(map(Variable, setup.lower, setup.upper)))
        self._kinds = kinds_of(self._space)
        self._size = setup.population
        self.values: Matrix = np.zeros((0, setup.objectives))
        self.violations: Vector = np.zeros(0)
        self.memory = new_memory(self._space, setup.budget)
        self.avoid_repeats(self.agents, len(setup.start))

    def avoid_repeats(self, positions: Matrix, kept: int = 0) -> None:
        """Bring them into the box, and move any but the first `kept` that stands for a point proposed before."""
        renew_repeats(self.rng, self._space, self._kinds, self.memory, positions, kept)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.propose, self.learn),)

    def propose(self, clock: Clock) -> Matrix:
        self.breed(clock)
        self.avoid_repeats(self.trials)
        return self.trials

    def begin(self, scores: Scores) -> None:
        self.trials, self.agents = self.agents, self.agents[:0].copy()
        self.learn(scores)

    def learn(self, scores: Scores) -> None:
        values, violations = parts_of(scores)
        values, violations = np.concatenate((self.values, values)), np.concatenate((self.violations, violations))
        kept = self.survivors(values, violations)
        self.agents = np.concatenate((self.agents, self.trials))[kept]
        self.values, self.violations = values[kept], violations[kept]

    def breed(self, clock: Clock) -> None:
        """Fill `trials`."""
        raise NotImplementedError

    def survivors(self, values: Matrix, violations: Vector) -> Indices:
        """Of the agents followed by the trials."""
        raise NotImplementedError
