"""What each of the 29 functions is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from optiswarm.engine.numerics.blocks import Block
from optiswarm.engine.numerics.lanes import Lanes
from optiswarm.engine.problems import scalable
from optiswarm.engine.problems.cec2017 import formulas


@dataclass(frozen=True)
class Base:
    """A formula, applied to scale * input + offset."""

    formula: Callable[[Block], Lanes]
    scale: float = 1.0
    offset: float = 0.0


CIGAR = Base(scalable.bent_cigar)
DISCUS = Base(formulas.discus)
ELLIPTIC = Base(formulas.elliptic)
ZAKHAROV = Base(scalable.zakharov)
ROSENBROCK = Base(scalable.rosenbrock, 0.02048, 1.0)
RASTRIGIN = Base(scalable.rastrigin, 0.0512)
ACKLEY = Base(scalable.ackley)
GRIEWANK = Base(scalable.griewank, 6.0)
LEVY = Base(formulas.levy)
SCHWEFEL = Base(formulas.schwefel, 10.0, scalable.SCHWEFEL_OPTIMUM)
WEIERSTRASS = Base(formulas.weierstrass, 0.005)
KATSUURA = Base(formulas.katsuura, 0.05)
GRIEWANK_ROSENBROCK = Base(formulas.griewank_rosenbrock, 0.05, 1.0)
SCHAFFER_F6 = Base(formulas.schaffer_f6)
SCHAFFER_F7 = Base(formulas.schaffer_f7)
HAPPY_CAT = Base(formulas.happy_cat, 0.05, -1.0)
HGBAT = Base(formulas.hgbat, 0.05, -1.0)
LUNACEK = Base(formulas.lunacek_funnels, 0.2)
LUNACEK_RIPPLES = Base(formulas.lunacek_ripples, 0.2)  # always added to LUNACEK

Hybrid = tuple[tuple[Base, int], ...]  # each base with its tenths of the coordinates

SIMPLE = {
    1: ("Bent cigar", CIGAR),
    3: ("Zakharov", ZAKHAROV),
    4: ("Rosenbrock", ROSENBROCK),
    5: ("Rastrigin", RASTRIGIN),
    6: ("Schaffer F7", SCHAFFER_F7),
    7: ("Lunacek bi-Rastrigin", LUNACEK),
    8: ("Non-continuous Rastrigin", RASTRIGIN),  # the program's rounding has no effect
    9: ("Levy", LEVY),
    10: ("Schwefel", SCHWEFEL),
}

# fmt: off
HYBRIDS: dict[int, Hybrid] = {
    11: ((ZAKHAROV, 2), (ROSENBROCK, 4), (RASTRIGIN, 4)),
    12: ((ELLIPTIC, 3), (SCHWEFEL, 3), (CIGAR, 4)),
    13: ((CIGAR, 3), (ROSENBROCK, 3), (LUNACEK, 4)),
    14: ((ELLIPTIC, 2), (ACKLEY, 2), (SCHAFFER_F7, 2), (RASTRIGIN, 4)),
    15: ((CIGAR, 2), (HGBAT, 2), (RASTRIGIN, 3), (ROSENBROCK, 3)),
    16: ((SCHAFFER_F6, 2), (HGBAT, 2), (ROSENBROCK, 3), (SCHWEFEL, 3)),
    17: ((KATSUURA, 1), (ACKLEY, 2), (GRIEWANK_ROSENBROCK, 2), (SCHWEFEL, 2), (RASTRIGIN, 3)),
    18: ((ELLIPTIC, 2), (ACKLEY, 2), (RASTRIGIN, 2), (HGBAT, 2), (DISCUS, 2)),
    19: ((CIGAR, 2), (RASTRIGIN, 2), (GRIEWANK_ROSENBROCK, 2), (WEIERSTRASS, 2), (SCHAFFER_F6, 2)),
    20: ((HGBAT, 1), (KATSUURA, 1), (ACKLEY, 2), (RASTRIGIN, 2), (SCHWEFEL, 2), (SCHAFFER_F7, 2)),
}

# Each component with its lambda and its sigma.
COMPOSITIONS: dict[int, tuple[tuple[Base | Hybrid, float, float], ...]] = {
    21: ((ROSENBROCK, 1, 10), (ELLIPTIC, 1e-6, 20), (RASTRIGIN, 1, 30)),
    22: ((RASTRIGIN, 1, 10), (GRIEWANK, 10, 20), (SCHWEFEL, 1, 30)),
    23: ((ROSENBROCK, 1, 10), (ACKLEY, 10, 20), (SCHWEFEL, 1, 30), (RASTRIGIN, 1, 40)),
    24: ((ACKLEY, 10, 10), (ELLIPTIC, 1e-6, 20), (GRIEWANK, 10, 30), (RASTRIGIN, 1, 40)),
    25: ((RASTRIGIN, 10, 10), (HAPPY_CAT, 1, 20), (ACKLEY, 10, 30), (DISCUS, 1e-6, 40), (ROSENBROCK, 1, 50)),
    26: ((SCHAFFER_F6, 5e-4, 10), (SCHWEFEL, 1, 20), (GRIEWANK, 10, 20), (ROSENBROCK, 1, 30), (RASTRIGIN, 10, 40)),
    27: ((HGBAT, 10, 10), (RASTRIGIN, 10, 20), (SCHWEFEL, 2.5, 30), (CIGAR, 1e-26, 40), (ELLIPTIC, 1e-6, 50),
         (SCHAFFER_F6, 5e-4, 60)),
    28: ((ACKLEY, 10, 10), (GRIEWANK, 10, 20), (DISCUS, 1e-6, 30), (ROSENBROCK, 1, 40), (HAPPY_CAT, 1, 50),
         (SCHAFFER_F6, 5e-4, 60)),
    29: ((HYBRIDS[15], 1, 10), (HYBRIDS[16], 1, 30), (HYBRIDS[17], 1, 50)),
    30: ((HYBRIDS[15], 1, 10), (HYBRIDS[18], 1, 30), (HYBRIDS[19], 1, 50)),
}
# fmt: on

NUMBERS = (*SIMPLE, *HYBRIDS, *COMPOSITIONS)
DIMENSIONS = (10, 30, 50, 100)


def ingredients(number: int) -> tuple[Base | Hybrid, ...]:
    """One for each of the function's components."""
    if number in COMPOSITIONS:
        return tuple(ingredient for ingredient, _, _ in COMPOSITIONS[number])
    return (HYBRIDS[number] if number in HYBRIDS else SIMPLE[number][1],)
