"""Exact sparse derivatives of a list of nodes, by the chain rule in reverse.

Each operation gives its slopes as formulas, which the machine evaluates along with the values. A link says that one
row of the machine's memory changes with another, at the rate that a third row holds.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.model import read_rule
from optiswarm.engine.modelling.targets.assembler import Rows
from optiswarm.engine.modelling.tree.node import Node, in_order
from optiswarm.engine.modelling.tree.reading import reading
from optiswarm.engine.numerics.arrays import Indices, Matrix, Vector
from optiswarm.engine.numerics.compiling import kernel

_MOST_SLOPES = 5_000_000
_MOST_VISITS = 30_000_000  # rows beneath an output, summed over the outputs


class TooLargeError(Exception):
    """The derivatives would take too much memory."""


class _Linker:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.one: Rows = program.number(1.0)
        self._plain = {"1": self.one, "-1": program.number(-1.0)}

    def rows(self, node: Node) -> Rows:
        if node not in self._program.rows:
            self._program.lower([node])
        return self._program.rows[node]

    def slope(self, formula: str, *operands: Node, result: Node | None = None) -> Rows:
        if formula in self._plain:
            return self._plain[formula]
        names = dict(zip("abc", operands, strict=False)) | ({"y": result} if result else {})
        return self.rows(names.get(formula) or read_rule(formula, names))


class Derivatives:
    """The Jacobian has a row for each element of each output, and is kept by rows (CSR)."""

    def __init__(self, dimension: int, outputs: Sequence[Node]) -> None:
        program = Program(dimension)
        self._outputs = program.flat_rows(outputs)
        results, operands, slopes = _links(program, outputs)
        order = np.argsort(results, kind="stable")
        first_link = np.searchsorted(results[order], np.arange(program.size + 1))
        self._graph = first_link, operands[order], slopes[order]
        self._visits, self._first_visit = _visits(first_link, operands[order], self._outputs)
        is_variable = self._visits < dimension
        self.shape = len(self._outputs), dimension
        self.columns: Indices = self._visits[is_variable]
        self.starts: Indices = np.append(0, np.cumsum(is_variable))[self._first_visit]
        self.rows: Indices = np.repeat(np.arange(self.shape[0]), np.diff(self.starts))
        self._machine = Machine(program.code(), self._outputs)
        self._adjoints = np.zeros(program.size)
        self._at_limits = slopes[np.isin(results, np.concatenate([np.empty(0, np.int64), *program.near_infinity]))]

    def entries(self, x: Vector) -> Vector:
        """A slope that does not exist is not finite."""
        entries, memory = np.empty(len(self.columns)), self._machine.memory_at(x).copy()
        if len(self._at_limits):  # 0.5^t is flat at an infinite t, where the formula of its slope is undefined
            memory[self._at_limits[np.isnan(memory[self._at_limits])]] = 0.0
        _sweep(*self._graph, self._visits, self._first_visit, self.shape[1], memory, self._adjoints, entries)
        return entries

    def dense(self, entries: Vector) -> Matrix:
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = entries
        return matrix

    def sparse(self, entries: Vector) -> Any:
        from scipy.sparse import csr_array

        return csr_array((entries, self.columns, self.starts), self.shape, copy=True)


def _links(program: Program, outputs: Sequence[Node]) -> tuple[Indices, Indices, Indices]:
    def check_work(work: int) -> None:
        if work > _MOST_SLOPES:
            raise TooLargeError

    linker, singles, blocks = _Linker(program), [], []
    with reading(check_work):
        for node in in_order(outputs):
            for link in () if node.is_constant else node.operation.links(linker, node):
                if any(each.shape for each in link):
                    blocks.append(np.stack([each.ravel() for each in np.broadcast_arrays(*link)]))
                else:
                    singles.append([int(each) for each in link])
    links = np.concatenate([np.array(singles, np.int64).reshape(-1, 3).T, *blocks], axis=1)
    results, operands, slopes = links[:, links[0] != links[1]]  # a node that only picks elements shares their rows
    return results, operands, slopes


def _visits(first_link: Indices, operands: Indices, outputs: Indices) -> tuple[Indices, Indices]:
    """For each output in turn, the rows beneath it, each after its operands."""
    room, size, first_visit = 2 * (len(operands) + len(outputs)), len(first_link), np.zeros(len(outputs) + 1, np.int64)
    while True:
        visits, (seen_for, stack, next_link) = np.empty(room, np.int64), np.full((3, size), -1)
        if _walk(first_link, operands, outputs, seen_for, stack, next_link, visits, first_visit):
            return visits[: first_visit[-1]].copy(), first_visit
        if room >= _MOST_VISITS:
            raise TooLargeError
        room = min(8 * room, _MOST_VISITS)


@kernel
def _walk(
    first_link: Indices,
    operands: Indices,
    outputs: Indices,
    seen_for: Indices,
    stack: Indices,
    next_link: Indices,
    visits: Indices,
    first_visit: Indices,
) -> bool:
    """Depth first. False if `visits` has too little room."""
    count = 0
    for k in range(len(outputs)):
        top, stack[0], next_link[0] = 0, outputs[k], first_link[outputs[k]]
        while top >= 0:
            if next_link[top] < first_link[stack[top] + 1]:
                operand = operands[next_link[top]]
                next_link[top] += 1
                if seen_for[operand] != k:
                    top += 1
                    seen_for[operand], stack[top], next_link[top] = k, operand, first_link[operand]
            elif count == len(visits):
                return False
            else:
                visits[count] = stack[top]
                count, top = count + 1, top - 1
        first_visit[k + 1] = count
    return True


@kernel
def _sweep(
    first_link: Indices,
    operands: Indices,
    slopes: Indices,
    visits: Indices,
    first_visit: Indices,
    dimension: int,
    memory: Vector,
    adjoints: Vector,
    entries: Vector,
) -> None:
    entry = len(entries)
    for k in range(len(first_visit) - 1, 0, -1):
        adjoints[visits[first_visit[k] - 1]] = 1.0
        for visit in range(first_visit[k] - 1, first_visit[k - 1] - 1, -1):
            row = visits[visit]
            adjoint, adjoints[row] = adjoints[row], 0.0
            if row < dimension:
                entry -= 1
                entries[entry] = adjoint
            elif adjoint != 0:  # so the branch that `if` does not take may be undefined
                for link in range(first_link[row], first_link[row + 1]):
                    if memory[slopes[link]] != 0:
                        adjoints[operands[link]] += adjoint * memory[slopes[link]]
