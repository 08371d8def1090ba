"""A model as functions of a point, with their derivatives. The objective is always one to minimise."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optiswarm.engine.modelling.evaluating.derivatives import Derivatives, TooLargeError
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.fits.squares import Squares, squares_of
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.translating.lifting import Lifting, lift, long_sums
from optiswarm.engine.modelling.tree.node import magnitudes_of
from optiswarm.engine.modelling.tree.structure import number
from optiswarm.engine.numerics.arrays import Flags, Matrix, Vector

_MOST_DENSE = 200_000  # entries of a Jacobian
_STEEPEST = 1e150


class Standing(NamedTuple):
    value: float
    size: float  # of the objective's terms
    excess: Vector  # of each constraint
    allowance: Vector  # for its round-off
    terms: Vector  # the size of its terms

    @property
    def is_defined(self) -> bool:
        return bool(np.isfinite(self.value) and np.isfinite(self.excess).all())


class Functions:
    def __init__(self, model: Model) -> None:
        self.model, variables = model, model.space.variables
        self.sign = -1.0 if model.maximize else 1.0
        self.lower: Vector = np.array([each.lower for each in variables], float)
        self.upper: Vector = np.array([each.upper for each in variables], float)
        self.is_real: Flags = ~model.space.stepped & (self.lower < self.upper)
        self.is_discrete: Flags = model.space.stepped & (self.lower < self.upper)
        self.is_equality = model.is_equality
        self.usual: Vector = np.minimum(self.upper - self.lower, 1.0)  # a variable's size, when its value says nothing
        self.has_added: Flags = np.zeros(len(self.is_equality), bool)  # the constraints that hold an added variable
        self._listed = [(j, np.array(each.values)) for j, each in enumerate(variables) if each.values]

    def allowed(self, x: Vector) -> Vector:
        """The nearest point that the variables can take."""
        near = np.clip(np.where(self.model.space.stepped, np.rint(x), x), self.lower, self.upper) + 0.0
        for j, values in self._listed:
            near[j] = values[np.abs(values - x[j]).argmin()]
        return near

    def sizes(self, x: Vector) -> Vector:
        """What counts as a long step in each variable."""
        return np.maximum(np.minimum(np.abs(x), self.upper - self.lower), self.usual)

    def at(self, x: Vector) -> Standing:
        numbers = self._machine(x[None])[1][0]
        excess, allowance, terms = numbers[2:].reshape(3, -1)
        return Standing(self.sign * numbers[0], abs(numbers[1]), excess, np.nan_to_num(allowance), np.abs(terms))

    def excesses(self, points: Matrix) -> tuple[Matrix, Matrix]:
        """For many points at once, with the sizes of the terms."""
        excess, _, terms = np.split(self._machine(points)[1][:, 2:], 3, axis=1)
        return excess, np.abs(terms)

    def largest_number(self, x: Vector) -> float:
        """That comes up while the model is worked out at this point."""
        memory = np.abs(self._machine.memory_at(x)[self._varying])
        return float(memory[~np.isnan(memory)].max(initial=0.0))

    def slopes(self, x: Vector) -> tuple[Vector, Any]:
        """The objective's gradient, and the constraints' Jacobian, which is sparse if it is large."""
        derivatives = self.derivatives
        entries = finite_slopes(derivatives.entries(x))
        if derivatives.shape[0] * derivatives.shape[1] <= _MOST_DENSE:
            matrix = derivatives.dense(entries)
            return self.sign * matrix[0], matrix[1:]
        matrix = derivatives.sparse(entries)
        return self.sign * matrix[:1].toarray()[0], matrix[1:]

    def rows_with(self, variables: Flags) -> Flags:
        """The constraints in which any of these stands."""
        derivatives = self.compact.derivatives
        variables = np.append(variables, np.full(derivatives.shape[1] - len(variables), variables.any()))
        counts = np.bincount(derivatives.rows, variables[derivatives.columns], derivatives.shape[0])
        return counts[1 : 1 + len(self.is_equality)] > 0

    def variables_in(self, rows: Flags) -> Flags:
        """Of these constraints."""
        derivatives, n = self.compact.derivatives, len(self.lower)
        chosen = np.concatenate(([False], rows, np.zeros(derivatives.shape[1] - n, bool)))
        chosen[1 + len(rows) :] = (derivatives.columns[chosen[derivatives.rows]] >= n).any()
        return np.bincount(derivatives.columns, chosen[derivatives.rows], derivatives.shape[1])[:n] > 0

    def steepness(self, x: Vector) -> Vector:
        """How much each constraint would change if each real variable changed by its own size."""
        compact, point = self.compact, self.compact.extended(x)
        return (abs(compact.slopes(point)[1]) @ np.where(compact.is_real, np.abs(point), 0))[: len(self.is_equality)]

    @cached_property
    def compact(self) -> "Functions":
        """The same, with variables for the long sums in its constraints, which keeps its Jacobian sparse.

        Its variables and constraints start with these. A long sum counts as holding every variable that any such holds.
        """
        chosen = long_sums(self.model.roots[1:])
        return _Lifted(self, lift(self.model, chosen, lifts_objective=False)) if chosen else self

    def extended(self, x: Vector) -> Vector:
        """A point of the caller's model, with the values of any added variables."""
        return x

    @property
    def derivatives(self) -> Derivatives:
        if self._derivatives is None:
            raise TooLargeError
        return self._derivatives

    @cached_property
    def _derivatives(self) -> Derivatives | None:
        try:
            return Derivatives(len(self.lower), self.model.roots)
        except TooLargeError:  # finding that out takes long, so it is remembered
            return None

    @cached_property
    def squares(self) -> Squares | None:
        return squares_of(self.model)

    @cached_property
    def _machine(self) -> Machine:
        model, program, zero = self.model, Program(len(self.lower)), number(0)
        size, *terms = magnitudes_of(model.roots)
        excesses = model.roots[1:]
        outputs = [program.flat_rows([zero, model.objective, size])]
        for nodes in (excesses, [each or zero for each in model.allowances], terms):
            program.lower(nodes)
            outputs += [
                np.broadcast_to(program.rows[node], excess.shape).ravel()
                for node, excess in zip(nodes, excesses, strict=True)
            ]
        self._program = program
        return Machine(program.code(), np.concatenate(outputs))

    @cached_property
    def _varying(self) -> Any:
        rows = [rows.ravel() for node, rows in self._program.rows.items() if not node.is_constant]
        return np.concatenate([np.empty(0, np.int64), *rows])


class _Lifted(Functions):
    """Only its slopes are its own. Its values are the original's, to the last bit, as if every link held exactly."""

    def __init__(self, original: Functions, lifting: Lifting) -> None:
        super().__init__(lifting.model)
        self._original, self.compact, n = original, self, len(original.lower)
        program = Program(n)
        outputs = program.flat_rows([number(0), *(link.source for link in lifting.links)])
        self._sums = Machine(program.code(), outputs)
        self.has_added = self.rows_with(np.arange(len(self.lower)) >= n)

    def extended(self, x: Vector) -> Vector:
        return np.append(x, np.nan_to_num(self._sums(x[None])[1][0]))

    def at(self, x: Vector) -> Standing:
        n = len(self._original.lower)
        value, size, *rows = self._original.at(x[:n])
        return Standing(value, size, *(np.append(each, np.zeros(len(x) - n)) for each in rows))


def finite_slopes(entries: Vector) -> Vector:
    """At a cusp, such as the square root of 0, there is no slope to go by."""
    return entries if np.abs(entries).max(initial=0) < _STEEPEST else np.where(np.abs(entries) < _STEEPEST, entries, 0)


def as_dense(matrix: Any) -> Matrix:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def row_lengths(matrix: Any) -> Vector:
    """1 for a row of zeros, so that it can be divided by."""
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    return np.where((lengths > 0) & (lengths < np.inf), lengths, 1.0)
