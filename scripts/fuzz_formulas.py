"""Fuzzes the formula parser and the machine: pip install atheris; python -m scripts.fuzz_formulas -max_total_time=60

Whatever it finds belongs in tests/engine/formulas/test_formulas.py.
"""

import sys

import atheris
import numpy as np

from optiswarm.engine.formulas import machine  # noqa: F401 - Numba cannot compile instrumented code
from optiswarm.engine.numerics.random import new_rng

with atheris.instrument_imports(include=["optiswarm.engine.formulas"]):
    from optiswarm.engine.formulas.functions import FUNCTIONS
    from optiswarm.engine.formulas.problem import Formulas, formula_problem

from optiswarm.engine.space import Space, Variable
from optiswarm.errors import InputError
from optiswarm.limits import Limits

SPACE = Space([Variable(-9, 9, "x"), *(Variable(-9, 9, "w", element=k) for k in range(3))])
POINTS, LIMITS = np.random.default_rng(0).integers(-3, 4, (9, 4)).astype(float), Limits()
# Bytes above 127 stand for whole words, so that the fuzzer gets past the tokenizer.
WORDS = [
    *(f"{name}(" for name in FUNCTIONS),
    *"x w w[ d t[ 1e308 1e18 -1 :: <= == ² √ π \u2212".split(),
    " if ",
    " else ",
    " and ",
]


def try_text(data: bytes) -> None:
    text = "".join(chr(byte) if byte < 128 else WORDS[byte % len(WORDS)] for byte in data)
    objective, constraint, definition = [*text.split(";"), "x <= 1", "w"][:3]
    try:
        problem = formula_problem(
            SPACE, Formulas("minimize", objective, [constraint], 1e-4, {"t": [1, 2]}, {"d": definition}), LIMITS
        )
    except InputError:
        return
    values, constraints = problem.evaluator()(POINTS, new_rng(0))
    assert not np.isinf(values).any()
    assert problem.reported(constraints).shape == (len(POINTS), len(problem.constraints))


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_text)
    atheris.Fuzz()
