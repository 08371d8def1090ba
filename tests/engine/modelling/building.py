import pytest

from optiswarm.config.limits import Limits
from optiswarm.inputs.base import parse
from optiswarm.inputs.errors import InputError
from optiswarm.kinds.formulas import FormulaSpec
from tests.engine.problems.instances import evaluate

VARIABLES = [{"name": name, "lower": -9, "upper": 9} for name in "xy"] + [
    {"name": "w", "size": 3, "lower": -9, "upper": 9}
]
POINT = [3, -2, 1, 2, 4]


def build(minimize="0", variables=VARIABLES, **fields):
    return parse(FormulaSpec, {"variables": variables, "minimize": minimize, **fields}).resolve(Limits()).build()


def value_of(text, point=POINT, **fields):
    return evaluate(build(text, **fields), [point])[0][0]


def refusal_of(*arguments, **fields):
    with pytest.raises(InputError) as refusal:
        build(*arguments, **fields)
    return refusal.value
