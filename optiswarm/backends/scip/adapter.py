"""Algebraic models, with or without integers, by spatial branch and bound."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING
from pyscipopt.scip import ExprCons, PowExpr, ProdExpr, SumExpr, VarExpr

from optiswarm.backends.messages import Expression, Formulation, Report, Send, Status, Task, Vector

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
_PARAMETERS = {"limits/absgap": 1e-7, "misc/catchctrlc": False}
# Their work shows in no count, and our own search of neighbourhoods does their job.
_UNCOUNTED_HEURISTICS = ("mpec", "alns", "gins", "crossover", "rens", "scheduler")
_SHORTEST_GLANCE = 0.025
_WIDEST_FOR_CONFLICTS = 1e4  # with wider integers, its conflict analysis can cut off the optimum
_INFINITY = 1e20  # SCIP's


def solve(task: Task, send: Send) -> Report:
    model = pyscipopt.Model()
    model.hideOutput()
    if task.aim == "points":
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setHeuristics(SCIP_PARAMSETTING.FAST)
        model.setParams({"heuristics/subnlp/freq": 1, "propagating/obbt/freq": -1})
    if task.aim == "points" or task.start is not None:
        model.setParams({f"heuristics/{name}/freq": -1 for name in _UNCOUNTED_HEURISTICS})
    if task.aim == "glance":
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParam("heuristics/trysol/freq", 1)
    model.setParams(_PARAMETERS | {"randomization/randomseedshift": task.seed, "limits/gap": task.gap})
    if task.aim == "precision":
        model.setParam("numerics/feastol", 1e-8)
    f = task.formulation
    if (f.upper - f.lower)[f.integer].max(initial=0) > _WIDEST_FOR_CONFLICTS:
        model.setParam("conflict/enable", False)
    try:
        builder = Builder(model, f)
    except Exception:  # it refuses numbers that it takes for infinite
        return Report(0.0, status="failed")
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
    try:
        model.optimizeNogil()
    except Exception:  # pyscipopt has no class of its own for numerical trouble
        return Report(meter.effort, status="failed")
    status = _STATUS.get(model.getStatus(), "failed")
    report = Report(meter.effort, meter.bound, meter.point if model.getNSols() else None, status)
    model.free()
    return report


class Builder:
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
    def __init__(self, task: Task, builder: Builder, send: Send) -> None:
        f = task.formulation
        self._task, self._columns, self._send = task, builder.columns, send
        self._size = len(f.entries) + len(f.cost) + len(f.least) + builder.curved
        self._curved, self._sent_at = builder.curved, 0.0
        self._is_glance, self._gap, self._narrowed_at = task.aim == "glance", np.inf, 0.0

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        effort, task = self.effort, self._task
        most = task.effort if self.model.getNSols() else max(task.effort, task.effort_for_a_point)
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._send(Report(effort, point=self.point))
        elif effort >= most or (self._is_glance and self._has_stalled(effort)):
            self.model.interruptSolve()
        elif effort > self._sent_at + 0.2:
            self._sent_at = effort
            self._send(Report(effort, self.bound))

    def _has_stalled(self, effort: float) -> bool:
        gap = self.model.getPrimalbound() - self.bound
        if gap < 0.9 * self._gap:
            self._gap, self._narrowed_at = gap, effort
        # A bound that is far off often stands still until the box has been cut up enough, and then closes fast.
        is_far_off = gap > abs(self.model.getPrimalbound())
        return effort > max(2 * self._narrowed_at, _SHORTEST_GLANCE * (6 if is_far_off else 1))

    @property
    def effort(self) -> float:
        """The weights are fitted to SCIP's times on models of up to 200 variables."""
        model, size = self.model, self._size
        setting_up = 0.005 + 3e-5 * size
        if model.getStage() < pyscipopt.SCIP_STAGE.SOLVING:
            return setting_up
        nodes, programs, iterations = model.getNTotalNodes(), model.getNLPs(), model.getNLPIterations()
        trying = 2e-6 * size * min(nodes, 100)  # the first nodes try many branches
        branching = (3e-7 * size + 6e-6 * self._curved) * nodes + trying
        solving = (1.1e-4 + 1e-7 * size) * programs + (1e-5 + 1.5e-8 * size) * iterations
        return setting_up + branching + solving + 7.5e-5 * model.getNCutsApplied()

    @property
    def bound(self) -> float:
        bound = self.model.getDualbound()
        return bound if abs(bound) < _INFINITY else -np.inf

    @property
    def point(self) -> Vector:
        best = self.model.getBestSol()
        return np.array([self.model.getSolVal(best, column) for column in self._columns])
