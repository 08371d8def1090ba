"""The butterfly optimization algorithm."""

from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.algorithms.operators.selection import other_than
from optiswarm.engine.core.scores import Scores, merits
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.random import Rng, below, uniform


class BoaParameters(Parameters):
    global_probability: float = Field(0.8, ge=0, le=1)
    """p: the chance of flying towards the best point rather than at random."""
    power: float = Field(0.1, ge=0, le=1)
    """a: the exponent of the fragrance."""
    modality: float = Field(0.01, ge=1e-6, le=1)
    """c at the start: the scale of the fragrance."""


class Boa(Algorithm[BoaParameters]):
    about = About(
        name="boa",
        title="Butterfly optimization algorithm",
        summary="Butterflies fly towards the best point or at random, by a step that grows with their value.",
        reference="[@arora2019]",
        fidelity="faithful",
        parameters=BoaParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the authors' program, but all butterflies fly before any is evaluated.",
            "The fragrance comes from the stored value of the latest trial, so an iteration costs N, not 2N.",
            "We use that value's magnitude, because a negative value makes the program's step a complex number.",
            "At the IESOA paper's inferred settings our mean on Rastrigin is 0.004, against its 191.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        self.modality = self.parameters.modality
        self.latest_scores = self.scores.copy()

    def begin(self, scores: Scores) -> None:
        super().begin(scores)
        self.latest_scores = scores.copy()

    def phases(self) -> tuple[Phase, ...]:
        return ((self.fly, self.select),)

    def fly(self, clock: Clock) -> Matrix:
        p = self.parameters
        scent = merits(self.latest_scores), self.modality, p.power
        _fly(self.rng, self.agents, self.leader, *scent, p.global_probability, self.trials)
        self.modality += 0.025 * clock.step / self.modality
        return self.trials

    def select(self, scores: Scores) -> None:
        self.latest_scores = scores
        self.follow(self.trials, scores)
        self.keep_unless_worse(scores)


@kernel
def _fly(
    rng: Rng,
    agents: Matrix,
    best: Vector,
    merit: Vector,
    modality: float,
    power: float,
    global_probability: float,
    trials: Matrix,
) -> None:
    for i in range(len(agents)):
        fragrance = modality * abs(merit[i]) ** power
        if uniform(rng) < global_probability:
            weight, goal, origin = uniform(rng) * uniform(rng), best, agents[i]
        else:
            first = below(rng, len(agents))
            weight, goal, origin = uniform(rng) ** 2, agents[first], agents[other_than(rng, len(agents), first, -1, -1)]
        for j in range(len(best)):
            trials[i, j] = agents[i, j] + fragrance * (weight * goal[j] - origin[j])
