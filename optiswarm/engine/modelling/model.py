"""A whole model from its formulas: the trees of the objective, the constraints and the definitions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from optiswarm.engine.core.axes import subscripts
from optiswarm.engine.core.space import Space
from optiswarm.engine.modelling.operations.elementwise import OR
from optiswarm.engine.modelling.operations.round_off import allowances
from optiswarm.engine.modelling.operations.steps import exactly
from optiswarm.engine.modelling.pairing.alignment import fitted
from optiswarm.engine.modelling.syntax.comparisons import excess_of
from optiswarm.engine.modelling.syntax.gaps import refuse_used_gaps
from optiswarm.engine.modelling.syntax.parser import Parser
from optiswarm.engine.modelling.syntax.tokens import Token, canonical, tokenize
from optiswarm.engine.modelling.syntax.values import Text, Value
from optiswarm.engine.modelling.tree.node import Degree, Node, Relation, in_order
from optiswarm.engine.modelling.tree.reading import FormulaError, Reading
from optiswarm.engine.modelling.tree.structure import variables
from optiswarm.engine.numerics.arrays import Flags
from optiswarm.inputs.errors import InputError, inside, pointer_to


@dataclass(frozen=True)
class Formulas:
    objectives: Mapping[str, str]  # by their pointers
    maximize: bool  # of a single objective
    constraints: Sequence[str] | Mapping[str, str]
    tolerance: float
    definitions: Mapping[str, str]


@dataclass(frozen=True)
class Constraint:
    """One comparison, of single numbers or of each element of a list or a matrix."""

    name: str  # the caller's, or else its formula
    is_named: bool
    symbol: str
    left: Node  # each side is one number, or arranged as `excess` is
    right: Node
    excess: Node  # at most 0 where an inequality holds, and 0 where an equality does

    @property
    def element_names(self) -> list[str]:
        name = self.name if self.is_named or not self.excess.axes else f"{self.name} "
        return [name + each for each in subscripts(self.excess.axes)]


@dataclass(frozen=True, eq=False)
class Model:
    space: Space
    objectives: tuple[Node, ...]
    maximize: bool
    constraints: tuple[Constraint, ...]
    tolerance: float
    definitions: Mapping[str, Value]
    data: Mapping[str, Value]  # the constants and the tables

    @property
    def objective(self) -> Node:
        (only,) = self.objectives
        return only

    @cached_property
    def symbols(self) -> np.ndarray:
        """Of each element of each constraint."""
        sizes = [each.excess.size for each in self.constraints]
        return np.repeat(np.array([each.symbol for each in self.constraints], "U2"), sizes)

    @cached_property
    def allowances(self) -> list[Node | None]:
        """Of each constraint, for round-off."""
        relations = [Relation(each.left, each.symbol, each.right) for each in self.constraints]
        return allowances(relations, [each.excess for each in self.constraints])

    @cached_property
    def roots(self) -> list[Node]:
        return [*self.objectives, *(each.excess for each in self.constraints)]

    @cached_property
    def is_linear(self) -> bool:
        return all(root.degree < Degree.NONLINEAR for root in self.roots)

    @cached_property
    def is_smooth(self) -> bool:
        return all(node.is_constant or node.operation.is_smooth(node) for node in in_order(self.roots))

    @cached_property
    def is_equality(self) -> Flags:
        return self.symbols == "=="

    @cached_property
    def constraint_names(self) -> list[str]:
        return [name for each in self.constraints for name in each.element_names]


def read_model(
    space: Space, formulas: Formulas, data: Mapping[str, Value], reading: Reading, check_count: Callable[[int], None]
) -> Model:
    """`data` has the constants and the tables, and `check_count` limits the number of constraints."""
    earlier = dict(reading.warnings)
    try:
        return _Reader(space, formulas, data, reading, flatten=False).model(check_count)
    except InputError:
        constraints = (
            formulas.constraints.values() if isinstance(formulas.constraints, Mapping) else formulas.constraints
        )
        texts = (*formulas.objectives.values(), *constraints, *formulas.definitions.values())
        if any("[[" in "".join(text.split()) for text in texts):
            reading.warnings = earlier
            with suppress(InputError):
                model = _Reader(space, formulas, data, reading, flatten=True).model(check_count)
                reading.warnings[_FLATTENED] = None
                return model
        raise


_NOT_A_COMPARISON = (
    "A constraint is a comparison, such as x + y <= 5: give it a <=, >= or ==. Comparisons may be joined with `and` "
    "and `or`, but not put inside `not` or `if`: write x > 1 for not x <= 1, and if(c, a, b) <= 1 for a choice."
)
_FLATTENED = (
    "A list of lists does not fit as a matrix here, so it is read as one long list. If that is meant, leave out its "
    "inner brackets."
)


def read_constant(text: str, data: Mapping[str, Value]) -> Node:
    """A formula of constants and tables alone, such as a bound."""
    return Parser(data, tokenize(text)).parse_numbers()


def read_value(text: str, data: Mapping[str, Value]) -> Value:
    return Parser(data, tokenize(text)).parse()


class _Reader:
    def __init__(
        self, space: Space, formulas: Formulas, data: Mapping[str, Value], reading: Reading, flatten: bool
    ) -> None:
        self._space, self._formulas, self._reading, self._flatten = space, formulas, reading, flatten
        self._names: dict[str, Value] = {}
        for group in space.groups:
            node = variables(group.first, group.axes, space.variables[group.first].is_whole)
            text = Text(node, group.choices, rows=group.choice_rows)
            self._names[canonical(group.name)] = text if group.choices else node
        reading.variable_axes = list(dict.fromkeys(axis for group in space.groups for axis in group.axes))
        self._data = data
        self._names |= data

    def model(self, check_count: Callable[[int], None]) -> Model:
        formulas, definitions = self._formulas, self._definitions()
        objectives = tuple(self._objective(pointer, text) for pointer, text in formulas.objectives.items())
        constraints, count = [], 0
        given = formulas.constraints
        for key, text in given.items() if isinstance(given, Mapping) else enumerate(given):
            with self._at(pointer_to("constraints", key)):
                relations = self._parser(tokenize(text)).parse_numbers().relations
                if not relations:
                    raise InputError("", _NOT_A_COMPARISON)
                for relation in relations:
                    constraints.append(_constraint(key if isinstance(key, str) else None, text, relation))
                    check_count(count := count + constraints[-1].excess.size)
        refuse_used_gaps([*objectives, *(each.excess for each in constraints)])
        maximize, tolerance = formulas.maximize, formulas.tolerance
        return Model(self._space, objectives, maximize, tuple(constraints), tolerance, definitions, self._data)

    @contextmanager
    def _at(self, pointer: str) -> Iterator[None]:
        self._reading.pointer = f"/problem{pointer}"
        with inside(pointer):
            try:
                yield
            except FormulaError as error:
                raise InputError("", str(error)) from None

    def _parser(self, tokens: list[Token]) -> Parser:
        return Parser(self._names, tokens, self._flatten)

    def _objective(self, pointer: str, text: str) -> Node:
        with self._at(pointer):
            objective = self._parser(tokenize(text)).parse_numbers()
            if objective.relations and objective.operation is not OR:
                raise InputError(
                    "", "This is a comparison. Give just the quantity, and put comparisons in `constraints`."
                )
            if objective.size > 1:
                what = objective.described if len(objective.shape) == 2 else f"a list of {objective.size} numbers"
                raise InputError("", f"This is {what}. Make it one, for example with sum(...).")
            return objective

    def _definitions(self) -> dict[str, Value]:
        texts = self._formulas.definitions
        tokens, pointers = {}, {canonical(name): pointer_to("definitions", name) for name in texts}
        for name, text in texts.items():
            with inside(pointers[canonical(name)]):
                tokens[canonical(name)] = tokenize(text)
        needs = {name: [used for used in _names_in(each) if used in tokens] for name, each in tokens.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as cycle:
            circle = cycle.args[1]
            detail = f"These definitions need each other: {' <- '.join(circle[:10])}."
            raise InputError(pointers[circle[0]], detail) from None
        for name in order:
            with self._at(pointers[name]):
                self._names[name] = self._parser(tokens[name]).parse()
        return {name: self._names[canonical(name)] for name in texts}


def _names_in(tokens: list[Token]) -> Iterator[str]:
    """Not functions, and not columns."""
    for k, (token, after) in enumerate(pairwise(tokens)):
        if token.kind == "name" and not after.means("(") and not tokens[k - 1].means("."):
            yield token.text


def read_rule(text: str, names: Mapping[str, Value]) -> Node:
    """One of the formulas with which an operation states its slopes or its translation."""
    with exactly():
        return Parser(names, _tokens_of_rule(text)).parse_numbers()


_tokens_of_rule = cache(tokenize)


def _constraint(name: str | None, text: str, relation: Relation) -> Constraint:
    if relation.symbol == "!=":
        raise InputError("", "A constraint cannot be !=. Ask for a distance, such as abs(x - y) >= 1.")
    excess = excess_of(relation)
    left, right = fitted(relation.left, excess), fitted(relation.right, excess)
    return Constraint(name or text, name is not None, relation.symbol, left, right, excess)
