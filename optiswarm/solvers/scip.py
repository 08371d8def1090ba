"""Algebraic models, with or without integers, by spatial branch and bound."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING
from pyscipopt.scip import ExprCons, PowExpr, ProdExpr, SumExpr, VarExpr

from optiswarm.solvers.messages import Expression, Formulation, Report, Status, Task, Vector

_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "userinterrupt": "stopped",
}
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "abs": abs,
    **{name: getattr(pyscipopt, name) for name in ("exp", "log", "sin", "cos")},
}
_PARAMETERS = {"limits/gap": 1e-6, "limits/absgap": 1e-7, "misc/catchctrlc": False, "timing/statistictiming": False}
_INFINITY = 1e20  # SCIP's


def solve(task: Task, send: Callable[[Report], None]) -> Report:
    model = pyscipopt.Model()
    model.hideOutput()
    if task.seeks_points:
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setParams(_PARAMETERS | {"randomization/randomseedshift": task.seed})
    builder = _Builder(model, task.formulation)
    if task.cutoff is not None:
        model.setObjlimit(task.cutoff)
    if task.start is not None:
        known = np.isfinite(task.start)
        start = model.createSol() if known.all() else model.createPartialSol()
        for j in np.flatnonzero(known):
            model.setSolVal(start, builder.columns[j], task.start[j])
        model.addSol(start)
    meter = _Meter(task, builder, send)
    model.includeEventhdlr(meter, "meter", "Reports progress, and stops at the allowed effort.")
    model.optimizeNogil()
    status = _STATUS.get(model.getStatus(), "failed")
    report = Report(meter.effort, meter.bound, meter.point if model.getNSols() else None, status)
    model.free()
    return report


class _Builder:
    """Makes SCIP's expression trees directly: pyscipopt's operators would multiply polynomials out."""

    def __init__(self, model: Any, f: Formulation) -> None:
        self.columns = [
            model.addVar(vtype="I" if integer else "C", lb=_finite(lower), ub=_finite(upper), obj=cost)
            for cost, lower, upper, integer in zip(f.cost, f.lower, f.upper, f.integer, strict=True)
        ]
        self.curved = 0  # nodes in the curves
        columns, entries = f.columns.tolist(), f.entries.tolist()
        for row in np.flatnonzero(np.isfinite(f.least) | np.isfinite(f.most)).tolist():
            pairs = [(entries[k], columns[k]) for k in range(f.starts[row], f.starts[row + 1])]
            if row in f.curves:
                terms = ((1.0, f.curves[row]), *((weight, ("column", j)) for weight, j in pairs))
                body = self._built(("sum", 0.0, terms))
            else:
                body = pyscipopt.quicksum(weight * self.columns[j] for weight, j in pairs)
            model.addCons(ExprCons(body, _finite(f.least[row]), _finite(f.most[row])))

    def _built(self, expression: Expression) -> Any:
        kind, *operands = expression
        self.curved += 1
        if kind == "column":
            return VarExpr(self.columns[operands[0]])
        node: Any
        if kind == "sum":
            node = SumExpr()
            node.constant, node.children = operands[0], [self._weighted(*pair) for pair in operands[1]]
        elif kind == "product":
            node = ProdExpr()
            node.children = [self._built(each) for each in operands]
        elif kind == "power":
            node = PowExpr()
            node.children, node.expo = [self._built(operands[0])], operands[1]
        else:
            node = _FUNCTIONS[kind](self._built(operands[0]))
        return node

    def _weighted(self, weight: float, expression: Expression) -> Any:
        if weight == 1:
            return self._built(expression)
        node = ProdExpr()
        node.constant, node.children = weight, [self._built(expression)]
        return node


def _finite(bound: float) -> float | None:
    return float(bound) if abs(bound) < _INFINITY else None


class _Meter(pyscipopt.Eventhdlr):
    def __init__(self, task: Task, builder: _Builder, send: Callable[[Report], None]) -> None:
        f = task.formulation
        self._most, self._columns, self._send = task.effort, builder.columns, send
        self._size = len(f.entries) + len(f.cost) + len(f.least) + builder.curved
        self._sent_at = 0.0

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        effort = self.effort
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._send(Report(effort, point=self.point))
        elif effort >= self._most:
            self.model.interruptSolve()
        elif effort > self._sent_at + 0.2:
            self._sent_at = effort
            self._send(Report(effort, self.bound))

    @property
    def effort(self) -> float:
        model, size = self.model, self._size
        has_begun = model.getStage() >= pyscipopt.SCIP_STAGE.SOLVING
        nodes, iterations = (model.getNTotalNodes(), model.getNLPIterations()) if has_begun else (0, 0)
        return 0.01 + 2e-5 * size + nodes * (2e-4 + 2e-7 * size) + iterations * (1e-5 + 2e-8 * size)

    @property
    def bound(self) -> float:
        bound = self.model.getDualbound()
        return bound if abs(bound) < _INFINITY else -np.inf

    @property
    def point(self) -> Vector:
        best = self.model.getBestSol()
        return np.array([self.model.getSolVal(best, column) for column in self._columns])
