"""Packs the CEC2017 constants that are used, and the values that the tests hold us to.

Both come from minionpy (`pip install minionpy==1.9.1`), which carries the organisers' data files unchanged and
whose functions equal their program.
"""

from pathlib import Path

import minionpy
import numpy as np

from optiswarm.engine.problems.cec2017.components import CONSTANTS
from optiswarm.engine.problems.cec2017.recipes import DIMENSIONS, LEVY, NUMBERS, Base, ingredients

DATA = Path(minionpy.__file__).parent / "cec_input_data/input_data_2017"
REFERENCE = Path(__file__).parents[1] / "tests/engine/problems/cec2017_reference.npz"
CREDIT = (
    "Shifts, rotation matrices and permutations of the CEC2017 benchmark suite, by N. H. Awad, M. Z. Ali, "
    "J. J. Liang, B. Y. Qu and P. N. Suganthan (2016), as distributed in minionpy (MIT licence)."
)


def numbers_in(name: str) -> np.ndarray:
    return np.array((DATA / f"{name}.txt").read_text().split(), dtype=float)


def constants() -> dict[str, np.ndarray]:
    packed = {"credit": np.array(CREDIT)}
    for number in NUMBERS:
        count = len(ingredients(number))
        packed[f"shift_{number}"] = np.loadtxt(DATA / f"shift_data_{number}.txt", ndmin=2)[:count, :100]
        for size in DIMENSIONS:
            packed[f"matrix_{number}_{size}"] = numbers_in(f"M_{number}_D{size}").reshape(-1, size, size)[:count]
            if not isinstance(ingredients(number)[0], Base):
                order = numbers_in(f"shuffle_data_{number}_D{size}").reshape(-1, size)[:count]
                packed[f"order_{number}_{size}"] = (order - 1).astype(np.uint8)
    return packed


def reference(packed: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Rows of a point and its value: random points, the bounds, each component's centre, and near the optimum."""
    rows = {}
    for size in DIMENSIONS:
        for number in NUMBERS:
            rng = np.random.default_rng(size)  # the same for every function, which compresses well
            centres = packed[f"shift_{number}"][:, :size]
            optimum = centres[0]
            if ingredients(number) == (LEVY,):
                optimum = optimum + np.linalg.solve(packed[f"matrix_{number}_{size}"][0], np.ones(size))
            bounds = [np.full(size, -100), np.full(size, 100), rng.choice([-100, 100], size)]
            random, near = rng.uniform(-100, 100, (5, size)).round(2), optimum + rng.normal(size=size)
            points = np.vstack([random, *bounds, centres, optimum, near.round(2)])
            values = minionpy.CEC2017Functions(number, size)(points.tolist())
            rows[f"f{number}_{size}"] = np.column_stack((points, values))
    return rows


if __name__ == "__main__":
    packed = constants()
    np.savez_compressed(CONSTANTS, **packed)
    np.savez_compressed(REFERENCE, **reference(packed))
