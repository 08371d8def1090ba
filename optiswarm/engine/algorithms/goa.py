"""The grasshopper optimisation algorithm."""

import math
from typing import Literal

from pydantic import Field

from optiswarm.engine.algorithms.base import About, Algorithm, Parameters, Phase, Setup
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import Block, get, new_block, put
from optiswarm.engine.numerics.compiling import kernel
from optiswarm.engine.numerics.elementary import exp
from optiswarm.engine.numerics.lanes import WIDTH, floor, splat, sqrt

_EPSILON = 2.0**-52


class GoaParameters(Parameters):
    comfort_start: float = Field(1.0, ge=0, le=10)
    """c_max: the factor c at the start."""
    comfort_end: float = Field(0.00004, ge=0, le=10)
    """c_min: the factor c at the end."""
    attraction: float = Field(0.5, ge=0, le=10)
    """f: the intensity of attraction."""
    attraction_length: float = Field(1.5, ge=0.01, le=100)
    """l: the length scale of attraction."""
    distance: Literal["pairs", "whole"] = "pairs"
    """Whether distances are taken in each pair of coordinates (the authors' program) or in all at once."""


class Goa(Algorithm[GoaParameters]):
    about = About(
        name="goa",
        title="Grasshopper optimisation algorithm",
        summary="Grasshoppers attract each other around the best point. Only the start is random.",
        reference="[@saremi2017]",
        fidelity="faithful",
        parameters=GoaParameters,
        evaluations_per_iteration="N",
        departures=(
            "Follows the authors' program, which maps distances into [2, 4). An iteration takes N^2 D steps.",
            "In an odd dimension the last coordinate stands alone; the program pairs it with a dummy.",
            "The program counts the start as an iteration, so T iterations cost N more evaluations here.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        # Each agent's odd and even coordinates, apart and padded with zeros to whole lanes.
        rows = math.ceil(len(setup.lower) / (2 * WIDTH))
        self._places, self._forces = new_block(setup.population, 2, rows), new_block(setup.population, 2, rows)

    def phases(self) -> tuple[Phase, ...]:
        return ((self.swarm, self.keep_all),)

    def swarm(self, clock: Clock) -> Matrix:
        p = self.parameters
        c = p.comfort_start - clock.reached * (p.comfort_start - p.comfort_end)
        _interact(self.agents, p.attraction, p.attraction_length, p.distance == "whole", self._places, self._forces)
        self.agents *= c * c * (self.upper - self.lower) / 2
        self.agents += self.leader
        return self.agents


@kernel
def _interact(agents: Matrix, attraction: float, length: float, whole: bool, places: Block, forces: Block) -> None:
    """Replace each agent by the sum of the social forces on it."""
    count, dimension = agents.shape
    for k in range(forces.size):
        forces.flat[k] = 0.0
    for i in range(count):
        for j in range(dimension):
            places[i, j % 2].flat[j // 2] = agents[i, j]
    for i in range(count):
        for k in range(i):
            squared = 0.0
            for j in range(dimension if whole else 0):
                squared += (agents[k, j] - agents[i, j]) ** 2
            for row in range(places.shape[2]):
                dx = get(places[k, 0], row) - get(places[i, 0], row)
                dy = get(places[k, 1], row) - get(places[i, 1], row)
                distance = sqrt(splat(squared) if whole else dx * dx + dy * dy)
                mapped = 2 + (distance - 2 * floor(distance / 2))
                pull = (attraction * exp(mapped * (-1 / length)) - exp(-mapped)) / (distance + _EPSILON)
                for side, force in enumerate((pull * dx, pull * dy)):
                    put(forces[i, side], row, get(forces[i, side], row) + force)
                    put(forces[k, side], row, get(forces[k, side], row) - force)
    for i in range(count):
        for j in range(dimension):
            agents[i, j] = forces[i, j % 2].flat[j // 2]
