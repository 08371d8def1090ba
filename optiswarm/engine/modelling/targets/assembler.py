"""Writes the machine's instructions. The tree has checked every size: the machine checks none."""

import math
from dataclasses import dataclass

import numpy as np

from optiswarm.engine.modelling.targets.opcodes import Op
from optiswarm.engine.numerics.arrays import Indices, Numbers, Vector

Rows = Indices  # of the machine's memory: one for each element of a node, in the node's shape

_FIELDS = 9  # operation, first row out, count, then the first row and the stride of three operands


@dataclass(frozen=True)
class Code:
    setup: Indices  # instructions that need no variable, and so run once
    steps: Indices
    initial: Vector  # each row's constant; the variables come first


class _Instructions:
    """Gathers single instructions and whole blocks of them, in order."""

    def __init__(self) -> None:
        self._blocks: list[Indices] = []
        self.singles: list[list[int]] = []

    def add_block(self, block: Indices) -> None:
        self._blocks += [np.array(self.singles, np.int64).reshape(-1, _FIELDS), block]
        self.singles = []

    def array(self) -> Indices:
        self.add_block(np.empty((0, _FIELDS), np.int64))
        return np.concatenate(self._blocks)


class Assembler:
    def __init__(self, dimension: int) -> None:
        self.size = dimension  # rows of memory
        self._constants: list[tuple[int, Numbers]] = []
        self._numbers: dict[tuple[float, float], Rows] = {}
        self._setup, self._steps = _Instructions(), _Instructions()
        self._out = self._steps

    def code(self) -> Code:
        initial = np.zeros(self.size)
        for first, numbers in self._constants:
            initial[first : first + numbers.size] = numbers.ravel()
        return Code(self._setup.array(), self._steps.array(), initial)

    def allocate(self, shape: tuple[int, ...]) -> Rows:
        first, self.size = self.size, self.size + math.prod(shape)
        return np.arange(first, self.size).reshape(shape)

    def constant(self, numbers: Numbers) -> Rows:
        self._constants.append((self.size, numbers))
        return self.allocate(numbers.shape)

    def number(self, value: float) -> Rows:
        key = value, math.copysign(1, value)
        if key not in self._numbers:
            self._numbers[key] = self.constant(np.array(value))
        return self._numbers[key]

    def apply(self, op: int, *operands: Rows) -> Rows:
        """Element by element. The operands have one shape, or are single numbers."""
        out = self.allocate(max(each.shape for each in operands))
        self.write(op, out, *operands)
        return out

    def write(self, op: int, out: Rows, *operands: Rows) -> None:
        """`out` has consecutive rows along its last axis."""
        padded = (*operands, operands[0], operands[0])[:3]
        if not out.shape:
            self._out.singles.append([op, int(out), 1, int(padded[0]), 0, int(padded[1]), 0, int(padded[2]), 0])
            return
        arrays = [out, *(np.broadcast_to(each, out.shape) for each in padded)]
        # One instruction for all, for each line, or at worst for each element.
        count = next(n for n in (out.size, out.shape[-1], 1) if all(_is_even(each.reshape(-1, n)) for each in arrays))
        self._emit(op, out.reshape(-1, count)[:, 0], count, *(each.reshape(-1, count) for each in arrays[1:]))

    def reduce(self, op: int, operand: Rows) -> Rows:
        """Along the last axis."""
        lines, out = self.evenly_spaced(operand).reshape(-1, operand.shape[-1]), self.allocate(operand.shape[:-1])
        self._emit(op, out.ravel(), lines.shape[1], lines, lines, lines)
        return out

    def look_up(self, values: Rows, index: Rows) -> Rows:
        values, index = self.evenly_spaced(values.ravel()), self.evenly_spaced(index.ravel())
        length, out = self.number(float(len(values))), self.allocate(index.shape)
        self._emit(Op.LOOKUP, out[:1], len(index), index[None], values[None], length.reshape(1, 1))
        return out

    def evenly_spaced(self, rows: Rows) -> Rows:
        """The same numbers, copied if that is needed to step through each line with one stride."""
        return rows if _is_even(rows.reshape(-1, rows.shape[-1])) else self.apply(Op.COPY, rows)

    def _emit(self, op: int | Indices, out: Rows, count: int, *operands: Rows) -> None:
        """An instruction for each line of the operands."""
        block = np.zeros((len(out), _FIELDS), np.int64)
        block[:, 0], block[:, 1], block[:, 2] = op, out, count
        for k, lines in enumerate(operands):
            block[:, 3 + 2 * k] = lines[:, 0]
            if lines.shape[1] > 1:
                block[:, 4 + 2 * k] = lines[:, 1] - lines[:, 0]
        self._out.add_block(block)


def _is_even(lines: Rows) -> bool:
    if lines.shape[1] <= 2:
        return True
    steps = lines[:, 1:] - lines[:, :-1]
    return bool((steps == steps[:, :1]).all())
