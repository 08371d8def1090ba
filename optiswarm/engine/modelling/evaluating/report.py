"""What a model's constraints and definitions come to at a point, in the caller's own units."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optiswarm.engine.core.axes import keyed
from optiswarm.engine.modelling.evaluating.machine import Machine
from optiswarm.engine.modelling.evaluating.program import Program
from optiswarm.engine.modelling.model import Model
from optiswarm.engine.modelling.syntax.values import TableValue, Text
from optiswarm.engine.modelling.tree.node import Node, magnitudes_of
from optiswarm.engine.modelling.tree.structure import number
from optiswarm.engine.numerics.arrays import Numbers, Vector

MOST_DEFINED = 100_000  # numbers in a result's definitions


def values_at(x: Sequence[float], nodes: Sequence[Node]) -> list[Numbers]:
    """The elements of each node, row by row."""
    program = Program(len(x))
    outputs = program.flat_rows([number(0), *nodes])
    elements = Machine(program.code(), outputs)(np.array([x], float))[1][0]
    return np.split(elements, np.cumsum([node.size for node in nodes]))[:-1]


def sides_at(model: Model, x: Sequence[float]) -> tuple[Vector, Vector, Vector]:
    """For each element of each constraint: its left side, its right side and the size of its terms."""
    magnitudes = magnitudes_of([each.excess for each in model.constraints])
    triples = [(each.left, each.right, size) for each, size in zip(model.constraints, magnitudes, strict=True)]
    found = values_at(x, [node for triple in triples for node in triple])
    sizes = [each.excess.size for each in model.constraints]
    left, right, terms = (np.concatenate([[], *map(np.broadcast_to, found[k::3], sizes)]) for k in range(3))
    return left, right, np.abs(terms)


def definitions_at(model: Model, x: Sequence[float]) -> dict[str, Any]:
    """What is undefined is None, and so is a table, and any list for which there is no more room."""
    nodes, room = {}, MOST_DEFINED
    for name, value in model.definitions.items():
        node = value.codes if isinstance(value, Text) else value
        if not isinstance(node, TableValue) and (node.size <= room or not node.shape):
            nodes[name], room = node, room - node.size
    found = dict.fromkeys(model.definitions)
    for (name, node), numbers in zip(nodes.items(), values_at(x, list(nodes.values())), strict=True):
        value, elements = model.definitions[name], [each if math.isfinite(each) else None for each in numbers.tolist()]
        if isinstance(value, Text):
            elements = [None if code is None else value.choices[int(code)] for code in elements]
        found[name] = keyed(elements, node.axes)
    return found
