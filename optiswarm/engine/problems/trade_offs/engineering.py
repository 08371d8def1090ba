"""Engineering designs with two objectives. A constraint is satisfied at 0 or less."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optiswarm.engine.core.space import Variable
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import Block, get, put
from optiswarm.engine.numerics.compiling import routine
from optiswarm.engine.numerics.lanes import maximum, sqrt, square
from optiswarm.engine.problems.trade_off import Objective, TradeOff
from optiswarm.engine.problems.trade_offs.definition import TradeOffDefinition
from optiswarm.engine.problems.trade_offs.true_fronts import CURVE_POINTS


@dataclass(frozen=True, kw_only=True)
class TradeOffDesign(TradeOffDefinition):
    variables: tuple[Variable, ...]
    trade_off: TradeOff

    def standard(self, dimension: int, objectives: int) -> tuple[Sequence[Variable], TradeOff]:
        return self.variables, self.trade_off


def _design(**fields: Any) -> TradeOffDesign:
    size = len(fields["variables"])
    return TradeOffDesign(suite="engineering-trade-offs", default_dimension=size, dimensions=(size,), **fields)


@routine
def _two_bar_truss(x: Block, f: Block, g: Block) -> None:
    long_area, short_area, height = get(x, 0), get(x, 1), get(x, 2)
    long, short = sqrt(16 + square(height)), sqrt(1 + square(height))
    stress = maximum(20 * long / (height * long_area), 80 * short / (height * short_area))
    put(f, 0, long_area * long + short_area * short)
    put(f, 1, stress)
    put(g, 0, stress - 1e5)


def _two_bar_truss_front() -> Matrix:
    """Both bars bear the same stress. The height is 2 until the short bar is at its thickest, and then rises to 3."""
    rising = np.linspace(2, 3, CURVE_POINTS // 5 + 1)[1:]
    level = np.geomspace(1e5, 4000 * math.sqrt(5), CURVE_POINTS - len(rising))
    stress = np.r_[level, 8000 * np.sqrt(1 + rising**2) / rising]
    height = np.r_[np.full(len(level), 2.0), rising]
    return np.column_stack(((400 + 100 * height**2) / (height * stress), stress))


_TWO_BAR_TRUSS = _design(
    name="two-bar-truss",
    title="Two-bar truss: volume against stress",
    reference="[@deb2006]",
    formula=_two_bar_truss,
    variables=(
        Variable(0.0, 0.01, "long_bar_area", unit="m^2"),
        Variable(0.0, 0.01, "short_bar_area", unit="m^2"),
        Variable(1.0, 3.0, "height", unit="m"),
    ),
    constraints=("stress",),
    trade_off=TradeOff((Objective("volume"), Objective("stress")), (0.06, 110_000.0), _two_bar_truss_front),
)


@routine
def _welded_beam(x: Block, f: Block, g: Block) -> None:
    weld, length, height, thickness = get(x, 0), get(x, 1), get(x, 2), get(x, 3)
    load, overhang = 6000.0, 14.0
    half_depth = square((weld + height) / 2)
    radius = sqrt(length * length / 4 + half_depth)
    throat = math.sqrt(2) * weld * length
    direct = load / throat
    torsional = load * (overhang + length / 2) * radius / (throat * (length * length / 12 + half_depth))
    put(f, 0, 1.10471 * weld * weld * length + 0.04811 * height * thickness * (overhang + length))
    put(f, 1, 2.1952 / (thickness * height * height * height))
    # Each is divided by its limit, so that their violations add up fairly.
    put(g, 0, sqrt(direct * direct + direct * torsional * length / radius + torsional * torsional) / 13600 - 1)
    put(g, 1, 6 * load * overhang / (thickness * height * height) / 30000 - 1)
    put(g, 2, (weld - thickness) / (5 - 0.125))
    put(g, 3, 1 - 64746.022 * (1 - 0.0282346 * height) * height * thickness * thickness * thickness / load)


_WELDED_BEAM = _design(
    name="welded-beam-trade-off",
    title="Welded beam: cost against deflection",
    reference="[@deb2006]",
    formula=_welded_beam,
    variables=(
        Variable(0.125, 5.0, "weld_thickness", unit="in", description="h"),
        Variable(0.1, 10.0, "weld_length", unit="in", description="l"),
        Variable(0.1, 10.0, "bar_height", unit="in", description="t"),
        Variable(0.125, 5.0, "bar_thickness", unit="in", description="b"),
    ),
    constraints=("shear stress", "bending stress", "weld within bar", "buckling"),
    trade_off=TradeOff((Objective("cost"), Objective("deflection")), (40.0, 0.018)),
)


@routine
def _disc_brake(x: Block, f: Block, g: Block) -> None:
    inner, outer, force, surfaces = get(x, 0), get(x, 1), get(x, 2), get(x, 3)
    squares, cubes = outer * outer - inner * inner, outer * outer * outer - inner * inner * inner
    put(f, 0, 4.9e-5 * squares * (surfaces - 1))
    put(f, 1, 9.82e6 * squares / (force * surfaces * cubes))
    put(g, 0, 20 - (outer - inner))
    put(g, 1, 2.5 * (surfaces + 1) - 30)
    put(g, 2, force / (3.14 * squares) - 0.4)
    put(g, 3, 2.22e-3 * force * cubes / square(squares) - 1)
    put(g, 4, 900 - 2.66e-2 * force * surfaces * cubes / squares)


_DISC_BRAKE = _design(
    name="disc-brake",
    title="Multiple disc brake: mass against stopping time",
    reference="[@ray2002]",
    formula=_disc_brake,
    variables=(
        Variable(55.0, 80.0, "inner_radius", unit="mm"),
        Variable(75.0, 110.0, "outer_radius", unit="mm"),
        Variable(1000.0, 3000.0, "engaging_force", unit="N"),
        Variable(2.0, 20.0, "friction_surfaces", integer=True),
    ),
    constraints=("radial width", "length", "pressure", "temperature", "torque"),
    trade_off=TradeOff((Objective("mass"), Objective("stopping_time")), (3.1, 18.5)),
)

ENGINEERING_TRADE_OFFS = (_TWO_BAR_TRUSS, _WELDED_BEAM, _DISC_BRAKE)
