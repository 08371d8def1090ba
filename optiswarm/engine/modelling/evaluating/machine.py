"""The kernel that runs a program on a batch.

Memory has a row for each number of the program, holding it for a tile of points. An instruction is
(operation, first row out, count, then the first row and the stride of up to three operands).

Whatever is not finite stays so: an operation that could hide it adds its operands times 0, which is then NaN. So a
division by zero cannot vanish in a later min or division. Only the branch that `if` does not take is ignored. The
exception is an infinity that the data cause, for which `infinities` has single elements worked out again.
"""

import math
from typing import NamedTuple

import numpy as np

from optiswarm.engine.modelling.targets.assembler import Code
from optiswarm.engine.modelling.targets.opcodes import FIRST_MAY_BE_EXTREME, SECOND_MAY_BE_EXTREME, Op
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.blocks import Block, new_block
from optiswarm.engine.numerics.compiling import inline, kernel, routine
from optiswarm.engine.numerics.elementary import cos, exp, log, sin
from optiswarm.engine.numerics.lanes import WIDTH, Lanes, all_lanes, floor, maximum, minimum, rint, sqrt, where
from optiswarm.engine.numerics.memory import load_at, store_at
from optiswarm.engine.numerics.random import Rng

_MULTIPLY, _ADD, _SUBTRACT = np.array([Op.MULTIPLY, Op.ADD, Op.SUBTRACT])
_CACHED_NUMBERS = 32_768  # a tile is as wide as keeps its memory about this small
_MOST_NUMBERS = 8 * _CACHED_NUMBERS  # with the rows that are seldom used


class SecondLook(NamedTuple):
    """The later steps run only where an output is above 0 and within its limit, and then give the outputs anew."""

    first_step: int
    first_row: int  # that only they use
    limits: Vector
    outputs: Indices


class Machine:
    def __init__(self, code: Code, outputs: Indices, second: SecondLook | None = None) -> None:
        """`outputs` are the rows of the objective and the constraints."""
        initial = code.initial
        second = second or SecondLook(len(code.steps), len(initial), np.zeros(len(outputs)), outputs)
        self._code, self._first_steps = code.steps, second.first_step
        self._outputs, self._limits = np.array([outputs, second.outputs]), second.limits
        groups = min(
            max(_CACHED_NUMBERS // (WIDTH * second.first_row), 1), max(_MOST_NUMBERS // (WIDTH * len(initial)), 1), 16
        )
        self._memory = new_block(len(initial), groups).reshape(len(initial), -1)
        self._memory[:] = initial[:, None]
        if len(code.setup):
            tile = self._memory.shape[1]
            self._run_all(code.setup, np.empty((tile, 0)))

    def __call__(self, points: Matrix, rng: Rng | None = None) -> tuple[Vector, Matrix]:
        values, constraints = np.empty(len(points)), np.empty((len(points), len(self._limits) - 1))
        _run(self._code, self._first_steps, self._outputs, self._limits, self._memory, points, values, constraints)
        return values, constraints

    def memory_at(self, x: Vector) -> Vector:
        """Every row's number at one point. The next call overwrites them."""
        self._run_all(self._code, x[None])
        return self._memory[:, 0]

    def _run_all(self, steps: Indices, points: Matrix) -> None:
        no_outputs = np.empty(len(points)), np.empty((len(points), 0))
        _run(steps, len(steps), self._outputs, self._limits, self._memory, points, *no_outputs)


@routine
def _rarer(op: int, a: Lanes, b: Lanes) -> Lanes:
    if op == Op.MIN or op == Op.LEAST:
        return minimum(a, b)
    if op == Op.MAX or op == Op.GREATEST:
        return maximum(a, b)
    if op == Op.NEGATE:
        return -a
    if op == Op.ABS:
        return abs(a)
    if op == Op.SQRT:
        return sqrt(a)
    if op == Op.EXP:
        return exp(a)
    if op == Op.LOG:
        return log(a)
    if op == Op.SIN:
        return sin(a)
    if op == Op.COS:
        return cos(a)
    if op == Op.FLOOR:
        return floor(a)
    if op == Op.CEIL:
        return -floor(-a)
    if op == Op.ROUND:
        return rint(a)
    if op == Op.SIGN:
        return where(a > 0, 1.0, where(a < 0, -1.0, 0.0))
    if op == Op.LESS:
        return where(a < b, 1.0, 0.0)
    if op == Op.AT_MOST:
        return where(a <= b, 1.0, 0.0)
    if op == Op.EQUAL:
        return where(a == b, 1.0, 0.0)
    if op == Op.AND:
        return where(a == 0, 0.0, where(b == 0, 0.0, 1.0))
    if op == Op.OR:
        return where(a == 0, where(b == 0, 0.0, 1.0), 1.0)
    if op == Op.NOT:
        return where(a == 0, 1.0, 0.0)
    return a


@inline
def _on_lanes(op: int, a: Lanes, b: Lanes) -> Lanes:
    if op == Op.MULTIPLY or op == Op.PRODUCT:
        return a * b
    if op == Op.ADD or op == Op.SUM:
        return a + b
    if op == Op.SUBTRACT:
        return a - b
    if op == Op.DIVIDE:
        return a / b + b * 0
    if op == Op.ADD_SIZES:
        return abs(a) + abs(b)
    if op == Op.FORGIVE:  # an allowance that is not finite forgives nothing
        return where(a <= b + b * 0, where(a > 0, 0.0, a), a)
    return _rarer(op, a, b) + (a * 0 + b * 0)


@inline
def _across_tile(op: int, memory: Block, out: int, a: int, b: int, count: int) -> None:
    for p in range(0, count, WIDTH):
        store_at(memory, out + p, _on_lanes(op, load_at(memory, a + p), load_at(memory, b + p)))


@routine
def _on_numbers(op: int, a: float, b: float) -> float:
    if op == Op.POWER:
        return math.pow(a, b)
    if op == Op.MOD:
        return a % b
    if op == Op.ATAN2:
        return math.atan2(a, b)
    if op == Op.HYPOT:
        return math.hypot(a, b)
    if op == Op.TAN:
        return math.tan(a)
    if op == Op.ASIN:
        return math.asin(a)
    if op == Op.ACOS:
        return math.acos(a)
    if op == Op.ATAN:
        return math.atan(a)
    if op == Op.SINH:
        return math.sinh(a)
    if op == Op.COSH:
        return math.cosh(a)
    if op == Op.TANH:
        return math.tanh(a)
    if op == Op.ASINH:
        return math.asinh(a)
    if op == Op.ACOSH:
        return math.acosh(a)
    if op == Op.ATANH:
        return math.atanh(a)
    if op == Op.LOG1P:
        return math.log1p(a)
    if op == Op.EXPM1:
        return math.expm1(a)
    if op == Op.LOG10:
        return math.log10(a)
    if op == Op.LOG2:
        return math.log2(a)
    if op == Op.CBRT:
        root = math.copysign(abs(a) ** (1 / 3), a)
        if root == 0 or math.isinf(root):
            return root + 0.0
        return root - (root - a / root / root) / 3  # a Newton step makes cbrt(27) exactly 3
    return math.erf(a)


@routine
def _through_infinity(marked: int, memory: Block, out: int, first: int, second: int, count: int) -> None:
    """As IEEE 754 has it, but what is undefined stays so, and so does what is extreme without being marked."""
    op, flat = marked % FIRST_MAY_BE_EXTREME, memory.flat
    for p in range(0, count, WIDTH):
        a, b = load_at(memory, first + p), load_at(memory, second + p)
        spoilt = where(a == a, 0.0, a) if marked & FIRST_MAY_BE_EXTREME else a * 0
        if marked & SECOND_MAY_BE_EXTREME:
            spoilt = spoilt + where(b == b, 0.0, b)
        else:
            spoilt = spoilt + (b * 0 / b if op == Op.DIVIDE else b * 0)
        if op >= Op.POWER:
            for k in range(p, min(p + WIDTH, count)):
                flat[out + k] = _on_numbers(op, flat[first + k], flat[second + k])
            value = load_at(memory, out + p)
        elif op == Op.DIVIDE:
            value = a / b
        elif op < Op.MIN or op == Op.SUM or op == Op.PRODUCT:
            value = _on_lanes(op, a, b)
        else:
            value = _rarer(op, a, b)
        store_at(memory, out + p, value + spoilt)


@inline
def _step(instruction: Indices, memory: Block, count: int) -> None:
    op, size, tile = instruction[0], instruction[2], memory.shape[1]
    out, a, b, c = instruction[1] * tile, instruction[3] * tile, instruction[5] * tile, instruction[7] * tile
    a_step, b_step, c_step = instruction[4] * tile, instruction[6] * tile, instruction[8] * tile
    if Op.SUM <= op <= Op.GREATEST:
        for p in range(0, count, WIDTH):
            total = load_at(memory, a + p)
            for k in range(1, size):
                total = _on_lanes(op, total, load_at(memory, a + k * a_step + p))
            store_at(memory, out + p, total)
        return
    if op >= FIRST_MAY_BE_EXTREME:
        _through_infinity(op, memory, out, a, b, count)
        return
    flat = memory.flat
    for _ in range(size):
        if op == _MULTIPLY:  # naming the commonest operations takes the choice out of their loops
            _across_tile(_MULTIPLY, memory, out, a, b, count)
        elif op == _ADD:
            _across_tile(_ADD, memory, out, a, b, count)
        elif op == _SUBTRACT:
            _across_tile(_SUBTRACT, memory, out, a, b, count)
        elif op < Op.IF:
            _across_tile(op, memory, out, a, b, count)
        elif op == Op.IF:
            for p in range(0, count, WIDTH):
                test = load_at(memory, a + p)
                store_at(memory, out + p, where(test == 0, load_at(memory, c + p), load_at(memory, b + p)) + test * 0)
        elif op == Op.LOOKUP:  # a is the index, b the list and c its length
            for p in range(count):
                index = flat[a + p]
                inside = 0 <= index < flat[c + p] and index == int(index)
                flat[out + p] = flat[b + int(index) * b_step + p] if inside else math.nan
        else:
            for p in range(count):
                flat[out + p] = _on_numbers(op, flat[a + p], flat[b + p]) + (flat[a + p] * 0 + flat[b + p] * 0)
        out, a, b, c = out + tile, a + a_step, b if op == Op.LOOKUP else b + b_step, c + c_step


@kernel
def _run(
    code: Indices,
    first_steps: int,
    outputs: Indices,
    limits: Vector,
    memory: Block,
    points: Matrix,
    values: Vector,
    constraints: Matrix,
) -> None:
    for first in range(0, len(points), memory.shape[1]):
        count = min(memory.shape[1], len(points) - first)
        for p in range(count):
            for j in range(points.shape[1]):
                memory[j, p] = points[first + p, j]
        for look in range(2):
            for k in range(first_steps if look else 0, len(code) if look else first_steps):
                _step(code[k], memory, count)
            is_in_doubt = False
            for k in range(constraints.shape[1]):
                row, limit = outputs[look, k + 1], limits[k + 1]
                for p in range(count):
                    constraints[first + p, k] = memory[row, p]
                for p in range(0, count if limit else 0, WIDTH):
                    excess = load_at(memory, row * memory.shape[1] + p)
                    is_in_doubt |= not all_lanes(where(excess > 0, excess, math.inf) > limit)
            if not is_in_doubt:
                break
        for p in range(count):
            values[first + p] = memory[outputs[0, 0], p] + memory[outputs[0, 0], p] * 0
