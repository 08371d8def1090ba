"""Gives long sums variables of their own, so that a model's matrix grows with its formulas and not with their square.

Written out, the running sums of 8,760 hours have 38 million terms. With a variable for each, which is the one before
plus the hour's own term, they have 26,000. The same goes for one long sum that stands in thousands of constraints.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from optiswarm.engine.core.axes import Axis
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.modelling.model import Constraint, Model
from optiswarm.engine.modelling.operations.elementwise import SUBTRACT, Elementwise
from optiswarm.engine.modelling.operations.reductions import RUNNING_SUM, Reduction
from optiswarm.engine.modelling.targets.terms import SHORT
from optiswarm.engine.modelling.tree.node import Node, in_order
from optiswarm.engine.modelling.tree.structure import JOIN, TAKE, VARIABLES, join, number, places_of, take, variables

_MOST_REPEATED = 20_000  # terms that writing one node out may add


class Link(NamedTuple):
    """What gives some added variables their meaning."""

    source: Node  # of the original model; they are its elements
    first: int  # their place in a point
    excess: Node  # 0 just where they equal it


class Lifting(NamedTuple):
    model: Model  # its variables and constraints start with the original's, and end with those of the links
    links: list[Link]  # each uses only variables of the earlier ones


def long_sums(roots: Sequence[Node], is_wanted: Callable[[Node, float], bool] = lambda *_: False) -> set[Node]:
    """The nodes whose terms would be repeated too often, and any that are wanted, given their terms per element."""
    nodes = [node for node in in_order(roots) if not node.is_constant]
    uses = dict.fromkeys(nodes, 0)  # of all its elements together
    for node in nodes:
        for operand in node.operands:
            if not operand.is_constant:
                uses[operand] += node.size if node.operation is TAKE or _is_spread(operand, node) else operand.size
    for root in roots:
        uses[root] = uses.get(root, 0) + root.size
    terms: dict[Node, float] = {}  # in one element, on average
    chosen = set()
    for node in nodes:
        each = _terms_in(node, [terms.get(operand, 0.0) for operand in node.operands])
        repeats = node.size if node.operation is RUNNING_SUM else uses[node] - node.size
        if (each > SHORT and repeats * each > _MOST_REPEATED) or is_wanted(node, each):
            chosen.add(node)
            each = 1.0
        terms[node] = each
    return chosen


def _is_spread(operand: Node, node: Node) -> bool:
    return isinstance(node.operation, Elementwise) and not operand.shape


def _terms_in(node: Node, below: list[float]) -> float:
    if node.operation is VARIABLES:
        return 1.0
    if node.operation is JOIN:
        return sum(terms * each.size for terms, each in zip(below, node.operands, strict=True)) / node.size
    if node.operation is RUNNING_SUM:
        return below[0] * (node.shape[-1] + 1) / 2
    return below[0] * node.operands[0].shape[-1] if isinstance(node.operation, Reduction) else sum(below)


def lift(model: Model, chosen: Collection[Node], lifts_objective: bool = True) -> Lifting:
    """The added variables are real and have no bounds."""
    if not chosen:
        return Lifting(model, [])
    sides = [node for each in model.constraints for node in (each.left, each.right, each.excess)]
    lifted: dict[Node, Node] = {}
    links, dimension = [], model.space.dimension
    for node in in_order([*model.objectives, *sides]):
        lifted[node] = same = node.of(*(lifted[each] for each in node.operands))
        if node in chosen:
            lifted[node] = own = variables(dimension, node.axes, node.whole)
            excess = _steps_of(own, same.operands[0]) if node.operation is RUNNING_SUM else _less(own, same)
            links.append(Link(node, dimension, excess))
            dimension += node.size
    constraints = (
        *(replace(c, left=lifted[c.left], right=lifted[c.right], excess=lifted[c.excess]) for c in model.constraints),
        *(Constraint("", False, "==", link.excess, number(0), link.excess) for link in links),
    )
    added = [Variable(-math.inf, math.inf)] * (dimension - model.space.dimension)
    space = Space([*model.space.variables, *added], model.space.groups)
    objectives = tuple(lifted[each] for each in model.objectives) if lifts_objective else model.objectives
    return Lifting(replace(model, space=space, objectives=objectives, constraints=constraints), links)


def _less(one: Node, other: Node) -> Node:
    """By position, whatever their labels."""
    return Node(SUBTRACT, (one, other), one.axes)


def _steps_of(sums: Node, terms: Node) -> Node:
    """Each running sum, less the one before it and its own term."""
    places = places_of(sums) - 1
    places[..., 0] = sums.size
    earlier = take(join([sums, number(0)], (Axis(sums.size + 1),)), places, sums.axes)
    return _less(_less(sums, earlier), terms)
