"""Fuzzes the formula parser and the machine: pip install atheris; python -m scripts.fuzz_formulas -max_total_time=60

A model must be refused with an `InputError`, or else evaluated, explained, and equal to what NumPy makes of its tree.
Whatever it finds belongs in tests/engine/modelling.
"""

import json
import sys
from typing import Any

import atheris
import numpy as np

from optiswarm.engine.modelling.evaluating import machine  # noqa: F401 - Numba cannot compile instrumented code
from optiswarm.engine.numerics.random import new_rng

with atheris.instrument_imports(include=["optiswarm.engine.modelling"]):
    from optiswarm.engine.modelling.evaluating.report import values_at
    from optiswarm.engine.modelling.operations.steps import Step
    from optiswarm.engine.modelling.syntax.functions import FUNCTIONS
    from optiswarm.engine.modelling.tree.node import Node, in_order
    from optiswarm.engine.modelling.tree.structure import VARIABLES
    from optiswarm.engine.numerics.arrays import Numbers
    from optiswarm.kinds.formulas import FormulaSpec

from optiswarm.config.limits import Limits
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.kinds.explanation import explanation_of

MODEL: dict[str, Any] = {
    "variables": [
        {"name": "x"},
        {"name": "k", "type": "integer"},
        {"name": "w", "size": 3},
        {"name": "m", "size": [2, 3]},
        {"name": "buy", "size": "shops"},
        {"name": "ship", "size": ["depots", "shops"]},
        {"name": "pick", "values": ["b", "a"]},
    ],
    "data": {"t": [1, 2], "q": [[1, 2], [3, 4]]},
    "tables": {
        "depots": "depot,stock\nnorth,10\nsouth,20\n",
        "shops": "shop,need,near,gap\na,5,south,\nb,6,north,1\nc,7,south,2\n",
        "cost": "depot,c,a,b\nsouth,6,4,5\nnorth,3,1,2\n",
    },
}
POINT = [0.5, 1, 1, -2, 0, 1, 2, 3, -1, 0, 2, 3, 1, 2, 1, 2, 3, 4, 5, 6, 1]
LIMITS = Limits(formula_work=100_000)

ATOMS = [
    *"x k w m buy ship pick t q d depots shops cost depots.stock shops.need shops.near shops.gap shops.shop".split(),
    *'0 1 2 -1 0.5 1e308 1e18 1,000 5% 30° "a" "north" "need" True'.split(),
]
SHAPES = [
    *(f"({{}} {symbol} {{}})" for symbol in "+ - * / % ^ @ <= < == != >= and or".split()),
    *"-{} {}% {}² {}.T {}.a {}[{}] {}[{},{}] {}[{}:] {}[:{}] {}[::{}] {}[:,{}] {}[{},:] {}[:,None] {}[None,:]".split(),
    *"[{}] [{},{}] [[{}],[{}]] [[{},{}],[{},{}]] (not({})) if({},{},{})".split(),
    *(f"{name}({{}}, axis={{}})" for name, function in FUNCTIONS.items() if function.takes_axis),
]
CALLS = [
    f"{name}({', '.join(['{}'] * count)})"
    for known, function in FUNCTIONS.items()
    for name in (known, known.upper())
    for count in {function.least, min(function.most, 3)}
]
# In raw text, bytes above 127 stand for whole words, so that the fuzzer gets past the tokenizer.
WORDS = [*ATOMS, *"sum( max( ROUND( np. axis= None :: <= == ² √ π ≦ ° \u2212 \u201c".split(), " if ", " else ", " or "]


def well_formed(choices: Any, depth: int) -> str:
    """Raw text seldom gets past the parser, to where shapes and labels meet."""
    form = choices.PickValueInList(choices.PickValueInList([ATOMS, SHAPES, SHAPES, CALLS] if depth else [ATOMS]))
    return form.format(*(well_formed(choices, depth - 1) for _ in range(form.count("{}"))))


def formulas_from(data: bytes) -> list[str]:
    """A definition `d`, a constraint and an objective."""
    if data[:1] < b"\x40":
        text = "".join(chr(byte) if byte < 128 else WORDS[byte % len(WORDS)] for byte in data[1:])
        return [*text.split(";"), "x <= 1", "x"][:3]
    choices = atheris.FuzzedDataProvider(data[1:])
    return [well_formed(choices, 4), choices.PickValueInList(["x <= 1", "d", "d >= 1", "d == buy"]), "x"]


def check_against_numpy(root: Node) -> None:
    """Each node from the machine's own operands, so that round-off cannot grow from one to the next."""
    nodes = in_order([root])
    found: dict[Node, Numbers] = {
        node: numbers.reshape(node.shape) for node, numbers in zip(nodes, values_at(POINT, nodes), strict=True)
    }
    for node in nodes:
        operands = [found[each] for each in node.operands]
        if node.operation is not VARIABLES and all((np.abs(each) < 1e6).all() for each in operands):
            with np.errstate(all="ignore"):
                if isinstance(step := node.operation, Step):
                    (allowance,) = values_at(POINT, [step.allowance(*node.operands)])
                    expected = step.compute(*operands, allowance.reshape(node.shape))
                else:
                    expected = node.operation.value(node, *operands)
            assert expected.shape == node.shape
            defined = np.isfinite(expected)
            assert np.allclose(found[node][defined], expected[defined]), (node.operation, operands, found[node])


def try_formulas(data: bytes) -> None:
    definition, constraint, objective = formulas_from(data)
    formulas = {"definitions": {"d": definition}, "constraints": [constraint], "minimize": objective}
    try:
        problem = parse(FormulaSpec, MODEL | formulas).resolve(LIMITS).build()
        values, constraints = problem.evaluator()(np.array([POINT], float), new_rng(0))
        assert not np.isinf(values).any()
        assert problem.reported(constraints).shape == (1, len(problem.constraints))
        json.dumps(explanation_of(problem, POINT))
        if problem.model and isinstance(defined := problem.model.definitions["d"], Node):
            check_against_numpy(defined)
    except InputError:
        return
    except Exception as error:
        error.add_note(json.dumps(formulas, ensure_ascii=False))
        raise


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_formulas)
    atheris.Fuzz()
