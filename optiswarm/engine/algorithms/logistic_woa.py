"""WOA whose random coefficients come from the logistic map."""

from pydantic import Field

from optiswarm.engine.algorithms.base import About, Setup
from optiswarm.engine.algorithms.operators.chaos import ChaoticMap, fill_orbit
from optiswarm.engine.algorithms.woa import LRange, Partner, Woa, WoaParameters
from optiswarm.engine.core.stops import Clock
from optiswarm.engine.numerics.arrays import Matrix


class LogisticWoaParameters(WoaParameters):
    partner: Partner = "whale"
    """Whether a searching whale draws a partner for each coordinate or just one, as this paper's figures imply."""
    l_range: LRange = "fixed"
    """The range of the spiral's l: `fixed` at [-1, 1], as in this paper, or `widening` to [-2, 1], as in `woa`."""
    map: ChaoticMap = "logistic"
    """The chaotic map that supplies r1, r2 and l."""
    logistic_rate: float = Field(4.0, ge=3.57, le=4)
    """Alpha of Eq. 6, for the logistic map only."""
    logistic_start: float = Field(0.11, gt=0, lt=1)
    """z(0) of Eq. 6, from which any of the maps starts."""


class LogisticWoa(Woa[LogisticWoaParameters]):
    about = About(
        name="logistic-woa",
        title="Whale optimization with a logistic map",
        summary="The whale optimization algorithm (WOA), with its random numbers r1, r2 and l taken from the logistic "
        "map.",
        reference="[@sugioka-logistic-woa]",
        fidelity="interpreted",
        parameters=LogisticWoaParameters,
        evaluations_per_iteration="N",
        departures=(
            "Eqs. 3 to 5 misprint WOA, so we use WOA's standard moves and its rules for choosing among them.",
            "One sequence gives each whale's r1, r2 and l in turn, with l scaled to [-1, 1]. The initial positions, p "
            "and the choice of a partner use ordinary random numbers.",
            "If rounding drops the sequence onto 0, 1 or a fixed point, it starts anew from a random state.",
        ),
    )

    def prepare(self, setup: Setup) -> None:
        super().prepare(setup)
        self.chaos = self.parameters.logistic_start

    def draw_coefficients(self, clock: Clock, out: Matrix) -> tuple[float, float]:
        p = self.parameters
        self.chaos = fill_orbit(p.map, self.rng, out, self.chaos, logistic_rate=p.logistic_rate)  # Eq. 6
        return self.least_l(clock), 1.0
