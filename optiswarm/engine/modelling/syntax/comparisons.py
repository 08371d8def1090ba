"""Comparisons and the logic that joins them. Each gives 1 or 0, and remembers what it would ask as a constraint."""

from functools import reduce

from optiswarm.engine.modelling.operations.elementwise import ABS, ADD, AND, MAX, MIN, NOT, OR, SUBTRACT
from optiswarm.engine.modelling.operations.round_off import allowances, forgiven
from optiswarm.engine.modelling.operations.steps import AT_MOST, EQUAL, LESS
from optiswarm.engine.modelling.syntax.values import Text, Value, as_numbers, same_text
from optiswarm.engine.modelling.tree.node import Node, Relation
from optiswarm.engine.modelling.tree.reading import FormulaError, spend
from optiswarm.engine.modelling.tree.structure import number

COMPARISONS = {"<": LESS, "<=": AT_MOST, ">": LESS, ">=": AT_MOST, "==": EQUAL, "!=": EQUAL}
A_HAIR = 1e-300  # what a strict inequality is violated by when both sides are equal


def compare(left: Value, symbol: str, right: Value) -> Node:
    if isinstance(left, Text) and isinstance(right, Text) and symbol in ("==", "!="):
        same = same_text(left, right)
        truth = same if symbol == "==" else NOT(same)
        truth.relations = (Relation(truth, ">=", number(1)),)
        return truth
    if (
        isinstance(left, Text) != isinstance(right, Text)
        and symbol in ("==", "!=")
        and Text in map(type, (left, right))
    ):
        raise FormulaError('This compares text with a number. Put text in quotes, as in m == "steel".')
    left, right = as_numbers(left), as_numbers(right)
    truth = COMPARISONS[symbol](*((right, left) if symbol[0] == ">" else (left, right)))
    truth = NOT(truth) if symbol == "!=" else truth
    truth.relations = (Relation(left, symbol, right),)
    return truth


def both(one: Node, other: Node) -> Node:
    truth = AND(one, other)
    if one.relations and other.relations:
        spend(len(one.relations) + len(other.relations))  # definitions could double them again and again
        truth.relations = one.relations + other.relations
    return truth


def either(one: Node, other: Node) -> Node:
    truth = OR(one, other)
    if all(each.relations and all(symbol != "!=" for _, symbol, _ in each.relations) for each in (one, other)):
        truth.relations = (Relation(MIN(_shortfall(one), _shortfall(other)), "<=", number(0)),)
    return truth


def excess_of(relation: Relation) -> Node:
    """By how much the side that should be the smaller one is larger; for an equality, left less right."""
    left, symbol, right = relation
    excess = SUBTRACT(right, left) if symbol[0] == ">" else SUBTRACT(left, right)
    return ADD(excess, A_HAIR) if symbol in ("<", ">") else excess


def _shortfall(truth: Node) -> Node:
    """At most 0 just where it is true."""
    excesses = [ABS(excess_of(each)) if each.symbol == "==" else excess_of(each) for each in truth.relations]
    return reduce(MAX, map(_settled, excesses, allowances(truth.relations, excesses)))


def _settled(excess: Node, allowance: Node | None) -> Node:
    """Forgiven once and for all, so that a strict inequality stays strict inside a constraint that is not."""
    return forgiven(excess, number(0) if allowance is None else allowance)
