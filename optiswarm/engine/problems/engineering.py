"""The engineering suite, in the standard statements. A constraint is satisfied at 0 or less."""

import math
from dataclasses import replace
from typing import Any

from optiswarm.engine.core.space import Variable
from optiswarm.engine.numerics.blocks import Block, get, put
from optiswarm.engine.numerics.compiling import inline, routine
from optiswarm.engine.numerics.lanes import Lanes, sqrt, square
from optiswarm.engine.problems.design import Design


def _design(**fields: Any) -> Design:
    size = len(fields["variables"])
    return Design(suite="engineering", default_dimension=size, dimensions=(size,), **fields)


@inline
def _cube(x: Lanes) -> Lanes:
    return x * x * x


@routine
def _spring(x: Block, g: Block) -> Lanes:
    wire, coil, turns = get(x, 0), get(x, 1), get(x, 2)
    put(g, 0, 1 - _cube(coil) * turns / (71785 * square(wire * wire)))
    shear = (4 * coil * coil - wire * coil) / (12566 * (coil * _cube(wire) - square(wire * wire)))
    put(g, 1, shear + 1 / (5108 * wire * wire) - 1)
    put(g, 2, 1 - 140.45 * wire / (coil * coil * turns))
    put(g, 3, (wire + coil) / 1.5 - 1)
    return (turns + 2) * coil * wire * wire


_SPRING = _design(
    name="spring",
    title="Tension/compression spring: least weight",
    reference="[@arora1989]",
    formula=_spring,
    variables=(
        Variable(0.05, 2.0, "wire_diameter", unit="in", description="d"),
        Variable(0.25, 1.3, "coil_diameter", unit="in", description="D, the mean diameter"),
        Variable(2.0, 15.0, "active_coils", description="N"),
    ),
    constraints=("deflection", "shear stress", "surge frequency", "outer diameter"),
    best_known=0.01266523279,
    optimum=(0.0516891, 0.3567175, 11.2889779),
)


@routine
def _gear_train(x: Block, g: Block) -> Lanes:
    return square(1 / 6.931 - get(x, 1) * get(x, 2) / (get(x, 0) * get(x, 3)))


_GEAR_TRAIN = _design(
    name="gear-train",
    title="Gear train: the ratio nearest to 1/6.931",
    reference="[@sandgren1990]",
    formula=_gear_train,
    variables=tuple(Variable(12.0, 60.0, f"teeth_{gear}", integer=True) for gear in "abdf"),
    constraints=(),
    best_known=2.700857149e-12,
    optimum=(49.0, 19.0, 16.0, 43.0),
)


@routine
def _speed_reducer(x: Block, g: Block) -> Lanes:
    width, module, teeth = get(x, 0), get(x, 1), get(x, 2)
    length_1, length_2, shaft_1, shaft_2 = get(x, 3), get(x, 4), get(x, 5), get(x, 6)
    pitch = module * teeth
    put(g, 0, 27 / (width * module * pitch) - 1)
    put(g, 1, 397.5 / (width * pitch * pitch) - 1)
    put(g, 2, 1.93 * _cube(length_1) / (pitch * square(shaft_1 * shaft_1)) - 1)
    put(g, 3, 1.93 * _cube(length_2) / (pitch * square(shaft_2 * shaft_2)) - 1)
    put(g, 4, sqrt(square(745 * length_1 / pitch) + 16.9e6) / (110 * _cube(shaft_1)) - 1)
    put(g, 5, sqrt(square(745 * length_2 / pitch) + 157.5e6) / (85 * _cube(shaft_2)) - 1)
    put(g, 6, pitch / 40 - 1)
    put(g, 7, 5 * module / width - 1)
    put(g, 8, width / (12 * module) - 1)
    put(g, 9, (1.5 * shaft_1 + 1.9) / length_1 - 1)
    put(g, 10, (1.1 * shaft_2 + 1.9) / length_2 - 1)
    return (
        0.7854 * width * module * module * (3.3333 * teeth * teeth + 14.9334 * teeth - 43.0934)
        - 1.508 * width * (shaft_1 * shaft_1 + shaft_2 * shaft_2)
        + 7.4777 * (_cube(shaft_1) + _cube(shaft_2))
        + 0.7854 * (length_1 * shaft_1 * shaft_1 + length_2 * shaft_2 * shaft_2)
    )


def _reducer_variables(shortest_second_shaft: float) -> tuple[Variable, ...]:
    return (
        Variable(2.6, 3.6, "face_width", unit="cm"),
        Variable(0.7, 0.8, "tooth_module", unit="cm"),
        Variable(17.0, 28.0, "pinion_teeth", integer=True),
        Variable(7.3, 8.3, "shaft_1_length", unit="cm", description="between bearings"),
        Variable(shortest_second_shaft, 8.3, "shaft_2_length", unit="cm", description="between bearings"),
        Variable(2.9, 3.9, "shaft_1_diameter", unit="cm"),
        Variable(5.0, 5.5, "shaft_2_diameter", unit="cm"),
    )


_SPEED_REDUCER = _design(
    name="speed-reducer",
    title="Speed reducer: least weight",
    reference="[@golinski1973]",
    formula=_speed_reducer,
    variables=_reducer_variables(7.3),
    constraints=(
        "tooth bending stress",
        "tooth surface stress",
        "shaft 1 deflection",
        "shaft 2 deflection",
        "shaft 1 stress",
        "shaft 2 stress",
        "pinion size",
        "least face width",
        "greatest face width",
        "shaft 1 proportions",
        "shaft 2 proportions",
    ),
    best_known=2994.471066,
    optimum=(3.5, 0.7, 17.0, 7.3, 7.7153199, 3.3502147, 5.2866545),
)

_SPEED_REDUCER_LONG = replace(
    _SPEED_REDUCER,
    name="speed-reducer-7.8",
    title="Speed reducer whose second shaft is at least 7.8 long",
    variables=_reducer_variables(7.8),
    best_known=2996.348165,
    optimum=(3.5, 0.7, 17.0, 7.3, 7.8, 3.3502147, 5.2866832),
)


@routine
def _welded_beam(x: Block, g: Block) -> Lanes:
    weld, length, height, thickness = get(x, 0), get(x, 1), get(x, 2), get(x, 3)
    load, overhang, young, rigidity = 6000.0, 14.0, 30e6, 12e6
    half_depth = square((weld + height) / 2)
    radius = sqrt(length * length / 4 + half_depth)
    polar_moment = 2 * math.sqrt(2) * weld * length * (length * length / 12 + half_depth)
    direct = load / (math.sqrt(2) * weld * length)
    torsional = load * (overhang + length / 2) * radius / polar_moment
    buckling = 4.013 * young * sqrt(square(height * _cube(thickness)) / 36) / overhang**2
    bar_cost = 0.04811 * height * thickness * (14 + length)
    put(g, 0, sqrt(direct * direct + direct * torsional * length / radius + torsional * torsional) - 13600)
    put(g, 1, 6 * load * overhang / (thickness * height * height) - 30000)
    put(g, 2, weld - thickness)
    put(g, 3, 0.10471 * weld * weld + bar_cost - 5)
    put(g, 4, 0.125 - weld)
    put(g, 5, 4 * load * overhang**3 / (young * _cube(height) * thickness) - 0.25)
    put(g, 6, load - buckling * (1 - height / (2 * overhang) * math.sqrt(young / (4 * rigidity))))
    return 1.10471 * weld * weld * length + bar_cost


_WELDED_BEAM = _design(
    name="welded-beam",
    title="Welded beam: least cost",
    reference="[@coello2000], with l^2/12 in the polar moment",
    formula=_welded_beam,
    variables=(
        Variable(0.1, 2.0, "weld_thickness", unit="in", description="h"),
        Variable(0.1, 10.0, "weld_length", unit="in", description="l"),
        Variable(0.1, 10.0, "bar_height", unit="in", description="t"),
        Variable(0.1, 2.0, "bar_thickness", unit="in", description="b"),
    ),
    constraints=("shear stress", "bending stress", "weld within bar", "cost", "least weld", "deflection", "buckling"),
    best_known=1.724852309,
    optimum=(0.2057296398, 3.4704886657, 9.0366239104, 0.2057296398),
)


@routine
def _pressure_vessel(x: Block, g: Block) -> Lanes:
    shell, head, radius, length = get(x, 0), get(x, 1), get(x, 2), get(x, 3)
    put(g, 0, 0.0193 * radius - shell)
    put(g, 1, 0.00954 * radius - head)
    put(g, 2, 1296000 - math.pi * radius * radius * length - 4 / 3 * math.pi * _cube(radius))
    put(g, 3, length - 240)
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius * radius
    return material + 3.1661 * shell * shell * length + 19.84 * shell * shell * radius


_PLATES = tuple(0.0625 * step for step in range(1, 100))

_PRESSURE_VESSEL = _design(
    name="pressure-vessel",
    title="Pressure vessel: least cost, with plates in steps of 0.0625 in",
    reference="[@sandgren1990]",
    formula=_pressure_vessel,
    variables=(
        Variable(_PLATES[0], _PLATES[-1], "shell_thickness", values=_PLATES, unit="in"),
        Variable(_PLATES[0], _PLATES[-1], "head_thickness", values=_PLATES, unit="in"),
        Variable(10.0, 200.0, "inner_radius", unit="in"),
        Variable(10.0, 200.0, "length", unit="in", description="of the cylinder, without the heads"),
    ),
    constraints=("shell stress", "head stress", "volume", "length"),
    best_known=6059.714335,
    optimum=(0.8125, 0.4375, 42.0984456, 176.6365958),
)


@routine
def _three_bar_truss(x: Block, g: Block) -> Lanes:
    outer, middle = get(x, 0), get(x, 1)
    length, load, stress = 100.0, 2.0, 2.0
    stiffness = math.sqrt(2) * outer * outer + 2 * outer * middle
    put(g, 0, (math.sqrt(2) * outer + middle) / stiffness * load - stress)
    put(g, 1, middle / stiffness * load - stress)
    put(g, 2, load / (math.sqrt(2) * middle + outer) - stress)
    return (2 * math.sqrt(2) * outer + middle) * length


_THREE_BAR_TRUSS = _design(
    name="three-bar-truss",
    title="Three-bar truss: least volume",
    reference="[@ray2001]",
    formula=_three_bar_truss,
    variables=(Variable(0.0, 1.0, "outer_area", unit="cm^2"), Variable(0.0, 1.0, "middle_area", unit="cm^2")),
    constraints=("stress 1", "stress 2", "stress 3"),
    best_known=263.8958434,
    optimum=(0.7886751, 0.4082483),
)


@routine
def _cantilever_beam(x: Block, g: Block) -> Lanes:
    a, b, c, d, e = get(x, 0), get(x, 1), get(x, 2), get(x, 3), get(x, 4)
    put(g, 0, 61 / _cube(a) + 37 / _cube(b) + 19 / _cube(c) + 7 / _cube(d) + 1 / _cube(e) - 1)
    return 0.0624 * (a + b + c + d + e)


_CANTILEVER_BEAM = _design(
    name="cantilever-beam",
    title="Cantilever beam of five hollow square sections: least weight",
    reference="[@svanberg1987]",
    formula=_cantilever_beam,
    variables=tuple(Variable(0.01, 100.0, f"side_{k}", description="from the fixed end") for k in range(1, 6)),
    constraints=("tip deflection",),
    best_known=1.339956361,
    optimum=(6.0160159, 5.3091738, 4.4943296, 3.501475, 2.1526654),
)

ENGINEERING = (
    _SPRING,
    _GEAR_TRAIN,
    _SPEED_REDUCER,
    _SPEED_REDUCER_LONG,
    _WELDED_BEAM,
    _PRESSURE_VESSEL,
    _THREE_BAR_TRUSS,
    _CANTILEVER_BEAM,
)
