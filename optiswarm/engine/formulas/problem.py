"""A whole problem from its formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from optiswarm.engine.formulas.machine import Op
from optiswarm.engine.formulas.parser import Parser
from optiswarm.engine.formulas.program import Program, Value
from optiswarm.engine.formulas.tokens import canonical, tokenize
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.space import Space
from optiswarm.errors import InputError, inside, pointer_to
from optiswarm.limits import Limits

_A_HAIR = 1e-300  # what a strict inequality is violated by when both sides are equal


@dataclass(frozen=True)
class Formulas:
    goal: str  # "minimize" or "maximize"
    objective: str
    constraints: Sequence[str]
    tolerance: float
    constants: Mapping[str, float | Sequence[float]]
    definitions: Mapping[str, str]


def formula_problem(space: Space, formulas: Formulas, limits: Limits | None) -> Problem:
    """Without `limits`, for a problem that was accepted under limits that may have changed since."""
    check = limits.check if limits else lambda *_, **__: None
    program = Program(
        space.dimension, partial(check, "formula_work", pointer="", advice="Use less data or fewer terms")
    )
    names = _names(program, space, formulas)
    with inside(f"/{formulas.goal}"):
        objective = Parser(program, names, tokenize(formulas.objective)).parse()
        if objective.relations:
            raise InputError("", "This is a comparison. Give just the quantity, and put comparisons in `constraints`.")
        if objective.length and objective.length > 1:
            raise InputError(
                "", f"This is a list of {objective.length} numbers. Make it one, for example with sum(...)."
            )
    rows, labels, equalities = [objective.row], [], []
    for k, text in enumerate(formulas.constraints):
        with inside(f"/constraints/{k}"):
            relations = Parser(program, names, tokenize(text)).parse().relations
            if not relations:
                raise InputError("", "A constraint is a comparison, such as x + y <= 5: give it a <=, >= or ==.")
            for relation in relations:
                for sides in zip(*(side.rows for side in _sides(program, *relation, formulas.tolerance)), strict=True):
                    equalities += [len(rows) - 1] * (len(sides) - 1)
                    rows += sides
                    labels.append(text)
                check("constraints", len(labels), "")
    maximize, machine = formulas.goal == "maximize", program.machine_maker(rows)
    return Problem(space, machine, tuple(labels), maximize, equalities=tuple(equalities), work=program.work)


def _names(program: Program, space: Space, formulas: Formulas) -> dict[str, Value]:
    names = {
        canonical(name): Value(place) if isinstance(place, int) else Value(place.start, len(place), 1)
        for name, place in space.places.items()
    }
    for name, value in formulas.constants.items():
        names[canonical(name)] = program.data(value) if isinstance(value, Sequence) else program.number(value)
    tokens, pointers = {}, {canonical(name): pointer_to("definitions", name) for name in formulas.definitions}
    for name, text in formulas.definitions.items():
        with inside(pointers[canonical(name)]):
            tokens[canonical(name)] = tokenize(text)
    needs = {
        name: [used.text for used, after in pairwise(each) if used.text in tokens and after.text != "("]
        for name, each in tokens.items()
    }
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as cycle:
        circle = cycle.args[1]
        raise InputError(
            pointers[circle[0]], f"These definitions need each other: {' <- '.join(circle[:10])}."
        ) from None
    for name in order:
        with inside(pointers[name]):
            names[name] = Parser(program, names, tokens[name]).parse()
    return names


def _sides(program: Program, left: Value, symbol: str, right: Value, tolerance: float) -> list[Value]:
    """What must be at most 0. An equality has two sides, so that each is smooth."""
    if symbol == "!=":
        raise InputError("", "A constraint cannot be !=. Ask for a distance, such as abs(x - y) >= 1.")
    excess = program.apply(Op.SUBTRACT, *((right, left) if symbol[0] == ">" else (left, right)))
    if symbol == "==":
        return [
            program.apply(Op.SUBTRACT, each, program.number(tolerance))
            for each in (excess, program.apply(Op.NEGATE, excess))
        ]
    return [excess if symbol.endswith("=") else program.apply(Op.ADD, excess, program.number(_A_HAIR))]
