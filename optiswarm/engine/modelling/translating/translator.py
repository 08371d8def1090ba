"""Has each node of a tree translate itself for solvers."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from optiswarm.engine.core.space import Variable
from optiswarm.engine.modelling.evaluating.infinities import Infinities
from optiswarm.engine.modelling.targets.algebra import Sums
from optiswarm.engine.modelling.targets.terms import Sum
from optiswarm.engine.modelling.tree.node import Node, Translating, in_order
from optiswarm.engine.numerics.arrays import Vector

_THROUGH_INFINITY = "The data make a part of a formula infinite, and the solvers know no limits."


class Translator(Translating):
    def __init__(
        self,
        variables: Sequence[Variable],
        scales: Vector,
        read_rule: Callable[[str], Node],
        long_sums: Collection[Node],
    ) -> None:
        """`read_rule` reads a formula in the first three variables."""
        super().__init__(variables, scales)
        self._read_rule, self.long_sums = read_rule, long_sums
        self._found: dict[Node, Sums] = {}
        self._infinities = Infinities()

    def translate(self, roots: Sequence[Node]) -> list[Sums]:
        found = self._found  # a step asks for its allowance, which is made of what has been translated
        for node in in_order(roots, done=found):
            met = self._infinities.met_by(node)
            if node.is_constant:
                numbers = self._infinities.numbers_of(node)
                numbers = np.where(np.isfinite(numbers), numbers, np.nan)
                found[node] = self.arranged([Sum(each) for each in numbers.ravel().tolist()], node.shape)
            else:
                found[node] = node.operation.translate(self, node, *(found[each] for each in node.operands))
                if met is not None and met.any():
                    found[node] = np.where(met, self.arranged([self.unknown(_THROUGH_INFINITY)], ()), found[node])
            if node in self.long_sums:
                found[node] = self.each(self.shortened, found[node])
        return [found[root] for root in roots]

    def _by_rule(self, rule: str, operands: Sequence[Sum]) -> Sum:
        outer = self.variables, self._found
        self.variables, self._found = self.arranged(operands, (len(operands),)), {}
        result = self.translate([self._read_rule(rule)])[0].item()
        self.variables, self._found = outer
        return result
