"""The operations that work element by element. Each entry holds all that is known of one of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from operator import add, mul, neg, sub
from typing import Any, Literal

import numpy as np

from optiswarm.engine.modelling.pairing.alignment import aligned
from optiswarm.engine.modelling.targets.algebra import Algebra, Sum, Sums
from optiswarm.engine.modelling.targets.assembler import Rows
from optiswarm.engine.modelling.targets.opcodes import Op
from optiswarm.engine.modelling.tree.node import (
    Degree,
    Link,
    Linker,
    Lowering,
    Node,
    Operation,
    Translating,
    magnitudes_of,
    roundings_of,
)
from optiswarm.engine.modelling.tree.structure import number
from optiswarm.engine.numerics.arrays import Numbers

Translation = Callable[..., Sum] | str | None  # a step of the algebra, or a formula that says the same

_MULTIPLIED_OUT = 8  # whole powers up to this cost less as products
_MOST_ROUNDINGS = 1000  # that powers add, since those of powers multiply

NAMED: dict[str, Elementwise] = {}  # by what a formula may call them


@dataclass(frozen=True, eq=False)
class Elementwise(Operation):
    """In the formulas of an entry, a, b and c are the operands and y is the result."""

    opcode: Op
    names: str  # as a function, separated by spaces
    compute: Callable[..., Any]
    slopes: tuple[str, ...]  # a formula for each operand; empty where the slope is 0
    translation: Translation = None
    _: KW_ONLY
    smooth: bool = True
    linear: Callable[..., bool] | None = None  # whether it is linear in these operands
    whole: Literal["always", "like its operands", "never"] = "never"
    size: Callable[..., Node] | None = None  # its magnitude, from the node and its operands' magnitudes
    folds: bool = False  # the machine and NumPy agree to the bit, so written numbers are worked out at once

    def __post_init__(self) -> None:
        NAMED.update(dict.fromkeys(self.names.split(), self))

    @property
    def arity(self) -> int:
        return len(self.slopes)

    def __call__(self, *given: Node | float) -> Node:
        operands = [each if isinstance(each, Node) else number(each) for each in given]
        if self.folds and all(each.known is not None for each in operands):
            folded = self.compute(*(each.known for each in operands))
            if math.isfinite(folded):
                return self._folded(folded, operands)
        axes, arranged = aligned(operands)
        return Node(self, arranged, axes)

    def _folded(self, value: float, operands: Sequence[Node]) -> Node:
        """It keeps the round-off that it was made with: 1.1 - 1 is further from 0.1 than a written number can be."""
        node = number(value + 0.0)  # never -0
        if not node.whole and (len(operands) > 1 or operands[0].magnitude):
            written = [Node(self, tuple(operands), ())]
            (node.magnitude,), (node.roundings,) = magnitudes_of(written), roundings_of(written)
        return node

    def value(self, node: Node, *operands: Numbers) -> Numbers:
        return np.asarray(self.compute(*operands), float)

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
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

    def roundings(self, node: Node, *operands: int) -> int:
        if self is FORGIVE:
            return 0
        return max(operands) + (0 if self in (NEGATE, ABS, MIN, MAX, IF) else 1)

    def links(self, linker: Linker, node: Node) -> Iterator[Link]:
        for operand, slope in zip(node.operands, self.slopes, strict=True):
            if slope and not operand.is_constant:
                yield linker.rows(node), linker.rows(operand), linker.slope(slope, *node.operands, result=node)

    def is_smooth(self, node: Node) -> bool:
        return self.smooth or node.is_constant or bool(self.linear and self.linear(*node.operands))

    def translate(self, algebra: Translating, node: Node, *operands: Sums) -> Sums:
        return algebra.each(partial(algebra.apply, self.translation, self.compute), *operands)


class Power(Elementwise):
    def __call__(self, *given: Node | float) -> Node:
        node = super().__call__(*given)
        base, times = node.operands[0].known, self._times(node)
        if times == 2 and node.operands[0].operation is ABS:  # the same bits, without a kink
            return node.of(node.operands[0].operands[0], node.operands[1])
        if base is not None and times and math.isfinite(folded := _multiplied_out(base, times, float.__mul__)):
            return self._folded(folded, node.operands)
        return node

    def lower(self, program: Lowering, node: Node, *operands: Rows) -> Rows:
        if node.operands[1].known == 1:
            return operands[0]
        if times := self._times(node):
            return _multiplied_out(operands[0], times, lambda a, b: program.apply(Op.MULTIPLY, a, b))
        return program.apply(Op.POWER, *operands)

    def is_whole(self, node: Node) -> bool:
        return node.operands[0].whole and self._times(node) > 0

    def roundings(self, node: Node, *operands: int) -> int:
        """The base's round-off comes in once for each factor."""
        factors = math.ceil(abs(node.operands[1].known or 1))
        return min(max(factors * operands[0], operands[1]), max(*operands, _MOST_ROUNDINGS)) + 1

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


def _size_of_first(node: Node, a: Node) -> Node:
    return a


def _of_the_lesser(node: Node, a: Node, b: Node) -> Node:
    return IF(AT_MOST(*node.operands), a, b)


def _at_most_with_round_off(excess: Numbers, allowance: Numbers) -> Numbers:
    return np.where((excess > 0) & (excess <= allowance), 0.0, excess)


_E = Elementwise
_ALIKE: Literal["like its operands"] = "like its operands"

ADD = _E(Op.ADD, "", add, ("1", "1"), Algebra.add, linear=_always, whole=_ALIKE, size=_sum_of_sizes, folds=True)
SUBTRACT = _E(
    Op.SUBTRACT, "", sub, ("1", "-1"), Algebra.subtract, linear=_always, whole=_ALIKE, size=_sum_of_sizes, folds=True
)
NEGATE = _E(Op.NEGATE, "", neg, ("-1",), Algebra.negate, linear=_always, whole=_ALIKE, size=_size_of_first, folds=True)
MULTIPLY = _E(
    Op.MULTIPLY,
    "",
    mul,
    ("b", "a"),
    Algebra.multiply,
    linear=lambda a, b: a.is_constant or b.is_constant,
    whole=_ALIKE,
    size=Node.of,
    folds=True,
)
DIVIDE = _E(
    Op.DIVIDE,
    "",
    np.divide,
    ("1 / b", "-y / b"),
    Algebra.divide,
    linear=lambda a, b: b.is_constant,
    size=lambda node, a, _: node.of(a, node.operands[1]),
)
POWER = Power(
    Op.POWER,
    "pow power",
    np.power,
    ("b * a^(b - 1)", "if(y == 0, 0, y * ln(a))"),
    Algebra.power,
    linear=lambda a, b: b.known == 1,
)
MOD = _E(
    Op.MOD,
    "",
    np.mod,
    ("1", "-floor(a / b)"),
    "a - b * floor(a / b)",
    smooth=False,
    whole=_ALIKE,
    size=lambda node, a, _: _sum_of_sizes(node, a, node),
)
MIN = _E(
    Op.MIN, "minimum", np.minimum, ("a <= b", "b < a"), Algebra.least, smooth=False, whole=_ALIKE, size=_of_the_lesser
)
MAX = _E(
    Op.MAX,
    "maximum",
    np.maximum,
    ("b <= a", "a < b"),
    Algebra.greatest,
    smooth=False,
    whole=_ALIKE,
    size=lambda node, a, b: _of_the_lesser(node, b, a),
)
ABS = _E(
    Op.ABS, "abs fabs absolute", np.abs, ("sign(a)",), Algebra.absolute, smooth=False, whole=_ALIKE, size=_size_of_first
)
HYPOT = _E(Op.HYPOT, "hypot", np.hypot, ("a / y", "b / y"), "sqrt(a^2 + b^2)")

# For round-off. No formula can call them.
ADD_SIZES = _E(Op.ADD_SIZES, "", lambda a, b: abs(a) + abs(b), ("sign(a)", "sign(b)"), smooth=False)
FORGIVE = _E(Op.FORGIVE, "", _at_most_with_round_off, ("1", ""), "a")

SQRT = _E(Op.SQRT, "sqrt", np.sqrt, ("0.5 / y",), "a^0.5")
CBRT = _E(Op.CBRT, "cbrt", np.cbrt, ("1 / (3 * y^2)",))
EXP = _E(Op.EXP, "exp", np.exp, ("y",), Algebra.exp)
EXPM1 = _E(Op.EXPM1, "expm1", np.expm1, ("exp(a)",), "exp(a) - 1")
LOG = _E(Op.LOG, "ln", np.log, ("1 / a",), Algebra.log)
LOG10 = _E(Op.LOG10, "log10", np.log10, ("1 / (a * ln(10))",), "ln(a) / ln(10)")
LOG2 = _E(Op.LOG2, "log2", np.log2, ("1 / (a * ln(2))",), "ln(a) / ln(2)")
LOG1P = _E(Op.LOG1P, "log1p", np.log1p, ("1 / (1 + a)",), "ln(1 + a)")
ERF = _E(Op.ERF, "erf", np.vectorize(math.erf, [float]), ("2 / sqrt(pi) * exp(-a^2)",))

SIN = _E(Op.SIN, "sin", np.sin, ("cos(a)",), Algebra.sin)
COS = _E(Op.COS, "cos", np.cos, ("-sin(a)",), Algebra.cos)
TAN = _E(Op.TAN, "tan", np.tan, ("1 + y^2",), "sin(a) / cos(a)")
ASIN = _E(Op.ASIN, "asin arcsin", np.arcsin, ("1 / sqrt(1 - a^2)",))
ACOS = _E(Op.ACOS, "acos arccos", np.arccos, ("-1 / sqrt(1 - a^2)",))
ATAN = _E(Op.ATAN, "atan arctan", np.arctan, ("1 / (1 + a^2)",))
ATAN2 = _E(Op.ATAN2, "atan2 arctan2", np.arctan2, ("b / (a^2 + b^2)", "-a / (a^2 + b^2)"))
SINH = _E(Op.SINH, "sinh", np.sinh, ("cosh(a)",), "(exp(a) - exp(-a)) / 2")
COSH = _E(Op.COSH, "cosh", np.cosh, ("sinh(a)",), "(exp(a) + exp(-a)) / 2")
TANH = _E(Op.TANH, "tanh", np.tanh, ("1 - y^2",), "1 - 2 / (exp(2 * a) + 1)")
ASINH = _E(Op.ASINH, "asinh arcsinh", np.arcsinh, ("1 / hypot(a, 1)",))
ACOSH = _E(Op.ACOSH, "acosh arccosh", np.arccosh, ("1 / sqrt(a^2 - 1)",))
ATANH = _E(Op.ATANH, "atanh arctanh", np.arctanh, ("1 / (1 - a^2)",))


def _step(opcode: Op, compute: Callable[..., Any], arity: int, translation: Translation) -> Elementwise:
    """These are exact. A formula's own conditions and rounding go through `steps`, which allows for round-off."""
    return Elementwise(opcode, "", compute, ("",) * arity, translation, smooth=False, whole="always")


FLOOR = _step(Op.FLOOR, np.floor, 1, lambda algebra, a: algebra.whole_near(a, 1.0))
CEIL = _step(Op.CEIL, np.ceil, 1, lambda algebra, a: algebra.whole_near(a, 0.0))
ROUND = _step(Op.ROUND, np.rint, 1, lambda algebra, a: algebra.whole_near(a, 0.5))
SIGN = _step(Op.SIGN, np.sign, 1, "(a > 0) - (a < 0)")

LESS = _step(Op.LESS, np.less, 2, Algebra.less)
AT_MOST = _step(Op.AT_MOST, np.less_equal, 2, "1 - (b < a)")
EQUAL = _step(Op.EQUAL, np.equal, 2, "1 - max(a < b, b < a)")
AND = _step(Op.AND, np.logical_and, 2, "1 - max(not a, not b)")
OR = _step(Op.OR, np.logical_or, 2, "1 - min(not a, not b)")
NOT = _step(Op.NOT, np.logical_not, 1, Algebra.is_zero)
IF = _E(
    Op.IF,
    "if where",
    np.where,
    ("", "a != 0", "a == 0"),
    Algebra.choose,
    smooth=False,
    linear=lambda test, *_: test.is_constant,
    whole=_ALIKE,
    size=lambda node, _, a, b: node.of(node.operands[0], a, b),
)
