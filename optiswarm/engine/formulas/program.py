"""Builds a program, checking every size: the machine checks none."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optiswarm.engine.formulas.machine import Machine, Op

_MULTIPLIED_OUT = 8  # whole powers up to this cost less as products
_FOLDED: dict[int, Callable[..., float]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.NEGATE: operator.neg,
}


class ProgramError(Exception):
    """The parser adds the position."""


@dataclass(frozen=True)
class Value:
    """A number or a list: a view of the machine's rows."""

    row: int
    length: int | None = None  # None for a number
    stride: int = 0
    known: float | None = None  # a number that does not depend on the variables, as far as that is worked out
    relations: tuple[tuple["Value", str, "Value"], ...] = ()  # if it is true just where all of these hold

    @property
    def rows(self) -> list[int]:
        return [self.row + k * self.stride for k in range(self.length or 1)]


class Program:
    def __init__(self, dimension: int, check_work: Callable[[int], None]) -> None:
        self._initial = [0.0] * dimension
        self._code: list[list[int]] = []
        self._numbers: dict[float, Value] = {}
        self._check_work = check_work
        self.work = 0  # numbers stored, and operations on one number, for each evaluation

    def spend(self, work: int) -> None:
        self.work += work
        self._check_work(self.work)

    def _allocate(self, contents: Sequence[float], work: int = 0) -> int:
        self.spend(max(work, len(contents)))
        self._initial += contents
        return len(self._initial) - len(contents)

    def number(self, value: float) -> Value:
        if value not in self._numbers:
            self._numbers[value] = Value(self._allocate([value]), known=value)
        return self._numbers[value]

    def data(self, values: Sequence[float]) -> Value:
        return Value(self._allocate(values), len(values), 1)

    def _emit(self, op: int, out: int, count: int, *operands: Value) -> None:
        padded = (*operands, operands[0], operands[0])[:3]
        self._code.append([op, out, count, *(part for each in padded for part in (each.row, each.stride))])

    def apply(self, op: int, *operands: Value) -> Value:
        """Element by element; a number goes with every element of a list."""
        known = [each.known for each in operands]
        if op in _FOLDED and None not in known and abs(folded := _FOLDED[op](*known)) < np.inf:
            return self.number(folded)
        if op == Op.SUBTRACT and known[1] == 0:
            return replace(operands[0], relations=())
        if op == Op.POWER and known[1] in range(2, _MULTIPLIED_OUT + 1):
            return self._power(operands[0], int(known[1] or 0))
        lengths = sorted({each.length for each in operands if each.length})
        if len(lengths) > 1:
            raise ProgramError(f"These lists have {lengths[0]} and {lengths[1]} elements; slice them to one length.")
        return self._result(op, lengths[0] if lengths else None, *operands)

    def _result(self, op: int, length: int | None, *operands: Value) -> Value:
        result = Value(self._allocate([0.0] * (length or 1)), length, int(bool(length)))
        self._emit(op, result.row, length or 1, *operands)
        return result

    def _power(self, base: Value, exponent: int) -> Value:
        if exponent == 1:
            return base
        half = self._power(base, exponent // 2)
        squared = self.apply(Op.MULTIPLY, half, half)
        return self.apply(Op.MULTIPLY, squared, base) if exponent % 2 else squared

    def reduce(self, op: int, values: Value) -> Value:
        result = Value(self._allocate([0.0], values.length or 1))
        self._emit(op, result.row, values.length or 1, values)
        return result

    def join(self, parts: Sequence[Value]) -> Value:
        first = len(self._initial)
        for part in parts:
            self._result(Op.COPY, part.length, part)
        return Value(first, len(self._initial) - first, 1)

    def index(self, values: Value, index: Value) -> Value:
        length = self._length_of(values)
        if index.known is None:
            self.spend(length)  # each lookup may reach every element
            return self._result(Op.LOOKUP, index.length, index, values, self.number(length))
        place = _whole(index)
        if not -length <= place < length:
            raise ProgramError(f"This list has {length} elements, numbered from 0 to {length - 1}.")
        return Value(values.row + place % length * values.stride)

    def slice(self, values: Value, parts: Sequence[Value | None]) -> Value:
        start, stop, step = (*(_whole(part) if part else None for part in parts), None)[:3]
        chosen = range(self._length_of(values))[start:stop:step] if step != 0 else range(0)
        if not chosen:
            raise ProgramError(f"This slice is empty. The list has {values.length} elements, and the end is left out.")
        return Value(
            values.row + chosen.start * values.stride, len(chosen), chosen.step * values.stride * (len(chosen) > 1)
        )

    @staticmethod
    def _length_of(values: Value) -> int:
        if values.length is None:
            raise ProgramError("This is one number, not a list; remove the [ ].")
        return values.length

    def _needed(self, outputs: Sequence[int]) -> list[list[int]]:
        """The instructions that lead to an output. A constraint's truth, for one, does not."""
        needed, kept = np.zeros(len(self._initial), dtype=bool), []
        needed[list(outputs)] = True
        for instruction in reversed(self._code):
            op, out, count, *operands = instruction
            if needed[out : out + (1 if Op.SUM <= op <= Op.GREATEST else count)].any():
                kept.append(instruction)
                counts = (count, int(self._initial[operands[4]]) if op == Op.LOOKUP else count, count)
                for row, stride, length in zip(operands[::2], operands[1::2], counts, strict=True):
                    needed[row + stride * np.arange(length if stride else 1)] = True
        return kept[::-1]

    def machine_maker(self, outputs: Sequence[int]) -> Callable[[], Machine]:
        arrays = (
            np.array(self._needed(outputs), np.int64).reshape(-1, 9),
            np.array(self._initial, float),
            np.array(outputs, np.int64),
        )
        return lambda: Machine(*arrays)


def _whole(value: Value) -> int:
    if value.known is None or value.known != int(value.known):
        raise ProgramError("Give a whole number here, made of constants with +, - and *.")
    return int(value.known)
