"""The operations that work element by element. Each entry holds all that is known of one of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from optiswarm.engine.formulas.alignment import aligned
from optiswarm.engine.formulas.opcodes import Op
from optiswarm.engine.formulas.program import Program, Rows
from optiswarm.engine.formulas.structure import number
from optiswarm.engine.formulas.tree import Degree, Node, Numbers, Operation

_MULTIPLIED_OUT = 8  # whole powers up to this cost less as products

NAMED: dict[str, "Elementwise"] = {}  # by what a formula may call them


@dataclass(frozen=True, eq=False)
class Elementwise(Operation):
    opcode: Op
    names: str  # as a function, separated by spaces
    compute: Callable[..., Any]
    arity: int = 1
    linear: Callable[..., bool] | None = None  # whether it is linear in these operands
    whole: Literal["always", "like its operands", "never"] = "never"
    size: Callable[..., Node] | None = None  # its magnitude, from the node and its operands' magnitudes
    folds: bool = False  # the machine and NumPy agree to the bit, so written numbers are worked out at once

    def __post_init__(self) -> None:
        NAMED.update(dict.fromkeys(self.names.split(), self))

    def __call__(self, *given: Node | float) -> Node:
        operands = [each if isinstance(each, Node) else number(each) for each in given]
        if self.folds and all(each.known is not None for each in operands):
            folded = self.compute(*(each.known for each in operands))
            if math.isfinite(folded):
                return number(folded + 0.0)  # never -0
        axes, arranged = aligned(operands)
        return Node(self, arranged, axes)

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return np.asarray(self.compute(*operands), float)

    def lower(self, program: Program, node: Node, *operands: Rows) -> Rows:
        if self is SUBTRACT and node.operands[1].known == 0:
            return operands[0]
        return program.apply(self.opcode, *operands)

    def degree(self, node: Node) -> Degree:
        highest = max(each.degree for each in node.operands)
        return Degree.NONLINEAR if highest and not (self.linear and self.linear(*node.operands)) else highest

    def is_whole(self, node: Node) -> bool:
        return self.whole == "always" or (self.whole == "like its operands" and all(e.whole for e in node.operands))

    def magnitude(self, node: Node, *operands: Node) -> Node:
        return self.size(node, *operands) if self.size else node


class Power(Elementwise):
    def __call__(self, *given: Node | float) -> Node:
        node = super().__call__(*given)
        base, times = node.operands[0].known, self._times(node)
        if base is not None and times and math.isfinite(folded := _multiplied_out(base, times, float.__mul__)):
            return number(folded + 0.0)
        return node

    def lower(self, program: Program, node: Node, *operands: Rows) -> Rows:
        if times := self._times(node):
            return _multiplied_out(operands[0], times, lambda a, b: program.apply(Op.MULTIPLY, a, b))
        return program.apply(Op.POWER, *operands)

    def is_whole(self, node: Node) -> bool:
        return node.operands[0].whole and self._times(node) > 0

    def work(self, node: Node) -> int:
        times = self._times(node) or 2
        return node.size * (times.bit_length() + times.bit_count() - 2)

    @staticmethod
    def _times(node: Node) -> int:
        """The exponent if the power is multiplied out, else 0."""
        exponent = node.operands[1].known
        return int(exponent) if exponent is not None and exponent in range(2, _MULTIPLIED_OUT + 1) else 0


def _multiplied_out(base: Any, exponent: int, multiply: Callable[[Any, Any], Any]) -> Any:
    if exponent == 1:
        return base
    half = _multiplied_out(base, exponent // 2, multiply)
    squared = multiply(half, half)
    return multiply(squared, base) if exponent % 2 else squared


def _always(*_: Node) -> bool:
    return True


def _sum_of_sizes(node: Node, a: Node, b: Node) -> Node:
    return Node(ADD_SIZES, (a, b), node.axes)


def _size_of_operand(node: Node, a: Node) -> Node:
    return a


def _of_the_lesser(node: Node, a: Node, b: Node) -> Node:
    return IF(AT_MOST(*node.operands), a, b)


_ALIKE: Literal["like its operands"] = "like its operands"

ADD = Elementwise(Op.ADD, "", lambda a, b: a + b, 2, _always, _ALIKE, _sum_of_sizes, folds=True)
SUBTRACT = Elementwise(Op.SUBTRACT, "", lambda a, b: a - b, 2, _always, _ALIKE, _sum_of_sizes, folds=True)
NEGATE = Elementwise(Op.NEGATE, "", lambda a: -a, 1, _always, _ALIKE, _size_of_operand, folds=True)
MULTIPLY = Elementwise(
    Op.MULTIPLY, "", lambda a, b: a * b, 2, lambda a, b: a.is_constant or b.is_constant, _ALIKE, Node.of, folds=True
)
DIVIDE = Elementwise(
    Op.DIVIDE, "", np.divide, 2, lambda a, b: b.is_constant, size=lambda node, a, _: node.of(a, node.operands[1])
)
POWER = Power(Op.POWER, "pow power", np.power, 2, lambda a, b: b.known == 1)
MOD = Elementwise(Op.MOD, "mod", np.mod, 2, whole=_ALIKE)
MIN = Elementwise(Op.MIN, "minimum", np.minimum, 2, whole=_ALIKE, size=_of_the_lesser)
MAX = Elementwise(Op.MAX, "maximum", np.maximum, 2, whole=_ALIKE, size=lambda node, a, b: _of_the_lesser(node, b, a))
ABS = Elementwise(Op.ABS, "abs fabs absolute", np.abs, whole=_ALIKE, size=_size_of_operand)
ADD_SIZES = Elementwise(Op.ADD_SIZES, "", lambda a, b: abs(a) + abs(b), 2)
HYPOT = Elementwise(Op.HYPOT, "hypot", np.hypot, 2)

SQRT = Elementwise(Op.SQRT, "sqrt", np.sqrt)
CBRT = Elementwise(Op.CBRT, "cbrt", np.cbrt)
EXP = Elementwise(Op.EXP, "exp", np.exp)
EXPM1 = Elementwise(Op.EXPM1, "expm1", np.expm1)
LOG = Elementwise(Op.LOG, "ln", np.log)
LOG10 = Elementwise(Op.LOG10, "log10", np.log10)
LOG2 = Elementwise(Op.LOG2, "log2", np.log2)
LOG1P = Elementwise(Op.LOG1P, "log1p", np.log1p)
ERF = Elementwise(Op.ERF, "erf", np.vectorize(math.erf, [float]))

SIN = Elementwise(Op.SIN, "sin", np.sin)
COS = Elementwise(Op.COS, "cos", np.cos)
TAN = Elementwise(Op.TAN, "tan", np.tan)
ASIN = Elementwise(Op.ASIN, "asin arcsin", np.arcsin)
ACOS = Elementwise(Op.ACOS, "acos arccos", np.arccos)
ATAN = Elementwise(Op.ATAN, "atan arctan", np.arctan)
ATAN2 = Elementwise(Op.ATAN2, "atan2 arctan2", np.arctan2, 2)
SINH = Elementwise(Op.SINH, "sinh", np.sinh)
COSH = Elementwise(Op.COSH, "cosh", np.cosh)
TANH = Elementwise(Op.TANH, "tanh", np.tanh)
ASINH = Elementwise(Op.ASINH, "asinh arcsinh", np.arcsinh)
ACOSH = Elementwise(Op.ACOSH, "acosh arccosh", np.arccosh)
ATANH = Elementwise(Op.ATANH, "atanh arctanh", np.arctanh)

FLOOR = Elementwise(Op.FLOOR, "", np.floor, whole="always")
CEIL = Elementwise(Op.CEIL, "", np.ceil, whole="always")
ROUND = Elementwise(Op.ROUND, "rint", np.rint, whole="always")
SIGN = Elementwise(Op.SIGN, "sign", np.sign, whole="always")

LESS = Elementwise(Op.LESS, "", np.less, 2, whole="always")
AT_MOST = Elementwise(Op.AT_MOST, "", np.less_equal, 2, whole="always")
EQUAL = Elementwise(Op.EQUAL, "", np.equal, 2, whole="always")
AND = Elementwise(Op.AND, "", np.logical_and, 2, whole="always")
OR = Elementwise(Op.OR, "", np.logical_or, 2, whole="always")
NOT = Elementwise(Op.NOT, "", np.logical_not, whole="always")
IF = Elementwise(
    Op.IF,
    "if where",
    np.where,
    3,
    lambda test, *_: test.is_constant,
    _ALIKE,
    lambda node, _, a, b: node.of(node.operands[0], a, b),
)
