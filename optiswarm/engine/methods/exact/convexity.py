"""Proves a convex quadratic model, such as a portfolio's, which SCIP may take very long to see through.

A convex function lies above its tangent. So the linear program of the tangents at the best point bounds the model.
"""

import numpy as np

from optiswarm.backends.messages import Formulation, Task
from optiswarm.backends.registry import solver_for
from optiswarm.engine.methods.exact.calls import call_solver
from optiswarm.engine.methods.exact.certificates import dual_bound
from optiswarm.engine.methods.exact.scaling import balance
from optiswarm.engine.methods.solving.context import SolveContext
from optiswarm.engine.methods.solving.functions import Functions
from optiswarm.engine.modelling.operations.elementwise import ADD, DIVIDE, MULTIPLY, NEGATE, POWER, SQRT, SUBTRACT
from optiswarm.engine.modelling.operations.reductions import RUNNING_SUM, SUM
from optiswarm.engine.modelling.tree.node import Degree, Node, in_order, numbers_of
from optiswarm.engine.modelling.tree.structure import JOIN, TAKE, number
from optiswarm.engine.numerics.arrays import Vector

_FEWEST_VARIABLES = 8  # SCIP is quick below that
_MOST_ENTRIES = 2_000_000  # of all the Hessians
_MOST_WORK = 200_000_000
_GAP = 1e-6
_LINEAR = ADD, SUBTRACT, NEGATE, SUM, RUNNING_SUM, TAKE, JOIN


def prove_if_convex(context: SolveContext) -> None:
    functions, best, n = context.functions, context.best, len(context.functions.lower)
    if not (best and best.exact) or functions.is_discrete.any() or n < _FEWEST_VARIABLES:
        return
    if n * context.plan.problem.work > _MOST_WORK or not _is_convex_quadratic(context):
        return
    tangents, _, _, factor = balance(_tangents(functions, best.x))
    context.method = solver_for(tangents.needs).name
    report = call_solver(context, Task(tangents, context.effort(0.1)))
    if report.duals is not None and report.point is not None:
        gain = -dual_bound(tangents, report.duals, report.point)[0] / factor
        if gain <= _GAP * min(abs(best.value), float(np.abs(functions.slopes(best.x)[0]) @ np.abs(best.x))):
            context.findings.bound = best.value - max(gain, 0.0)
            context.conclude("proven")


def bound_of_squares(context: SolveContext, share: float) -> float:
    """On an objective that is made of a sum of squares, if that sum cannot fall by more than this share."""
    assert context.best
    node, around = context.model.objective, []
    while node.size == 1 and len(varying := [each for each in node.operands if not each.is_constant]) == 1:
        is_root = node.operation is SQRT or (node.operation is POWER and node.operands[1].known == 0.5)
        if not (is_root or node.operation in (ADD, SUBTRACT, NEGATE, MULTIPLY, DIVIDE)):
            break
        around.append(node)
        node = varying[0]
    at_zero = number(0)
    for each in reversed(around):
        at_zero = each.of(*(operand if operand.is_constant else at_zero for operand in each.operands))
    least = min(context.functions.sign * numbers_of(at_zero).item(), context.best.value)
    return least + (1 - share) * (context.best.value - least)


def _is_convex_quadratic(context: SolveContext) -> bool:
    functions, roots, n = context.functions, context.model.roots, len(context.functions.lower)
    is_curved = np.repeat([each.degree == Degree.NONLINEAR for each in roots], [each.size for each in roots])
    if (is_curved[1:] & functions.is_equality).any() or is_curved.sum() * n * n > _MOST_ENTRIES or _degree(roots) > 2:
        return False

    def slopes(x: Vector) -> np.ndarray:
        context.spend()
        return functions.derivatives.sparse(functions.derivatives.entries(x))[is_curved].toarray()

    origin, steps = slopes(np.zeros(n)), np.eye(n) * 2.0**40  # long steps, so that no linear term hides a curved one
    hessians = np.stack([slopes(step) - origin for step in steps], axis=1)
    hessians[0] *= functions.sign if is_curved[0] else 1
    diagonals = np.sqrt(np.abs(hessians.diagonal(axis1=1, axis2=2)))
    if not np.isfinite(hessians).all() or hessians[diagonals == 0].any():
        return False
    diagonals[diagonals == 0] = 1
    return bool(np.linalg.eigvalsh(hessians / diagonals[:, :, None] / diagonals[:, None, :]).min() > -1e-12)


def _degree(roots: list[Node]) -> float:
    """As polynomials; infinite if they are none."""
    degrees: dict[Node, float] = {}
    for node in in_order(roots):
        operation, below = node.operation, [degrees[each] for each in node.operands]
        if node.degree < Degree.NONLINEAR:
            degrees[node] = node.degree
        elif operation in _LINEAR or (operation is DIVIDE and not below[1]):
            degrees[node] = max(below)
        elif operation is MULTIPLY:
            degrees[node] = sum(below)
        else:
            degrees[node] = 2 * below[0] if operation is POWER and node.operands[1].known == 2 else np.inf
    return max(degrees[root] for root in roots)


def _tangents(functions: Functions, x: Vector) -> Formulation:
    """In the step from `x`."""
    standing, derivatives = functions.at(x), functions.derivatives
    jacobian = derivatives.sparse(derivatives.entries(x))
    jacobian.eliminate_zeros()
    cost, rows = functions.sign * jacobian[:1].toarray()[0], jacobian[1:]
    room = np.where(standing.excess < -1e-12 * standing.terms, -standing.excess, 0.0) * ~functions.is_equality
    box = functions.lower - x, functions.upper - x, np.zeros(len(x), bool)
    least = np.where(functions.is_equality, 0.0, -np.inf)
    return Formulation(cost, *box, rows.indptr, rows.indices, rows.data, least, room, {})
