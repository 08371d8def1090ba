"""A caller's own problem, stated as formulas."""

import math
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from optiswarm.config.limits import Limits
from optiswarm.engine.core.axes import keyed
from optiswarm.engine.core.front import Front
from optiswarm.engine.core.run import Best, Report
from optiswarm.engine.modelling.checking.doubts import doubts_about
from optiswarm.engine.modelling.checking.undefined_rows import seemingly_undefined, surely_undefined
from optiswarm.engine.modelling.model import Formulas, Model, read_model
from optiswarm.engine.modelling.syntax.tokens import canonical
from optiswarm.engine.modelling.syntax.values import Value
from optiswarm.engine.modelling.tree.reading import Reading
from optiswarm.engine.modelling.tree.structure import constant, number
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.from_model import formula_problem
from optiswarm.fields.common import Label, as_list, either
from optiswarm.fields.data import Numbers
from optiswarm.fields.objectives import Objectives, trade_off_of
from optiswarm.inputs.base import AS_NUMBER, DictOf, ListOf, refuse
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.kinds.explanation import finite_or_null
from optiswarm.kinds.own_spec import MOST_WARNINGS, OwnSpec
from optiswarm.kinds.searchable import Searchable
from optiswarm.replies.results import StoredDesign
from optiswarm.tables.errors import RequestTotal


def _one_line_names(constraints: dict[str, str]) -> dict[str, str]:
    for name in constraints:
        if not name.strip() or not name.isprintable():
            raise refuse("Name a constraint with one line of text, without control characters.", name)
    return constraints


_Constraints = Annotated[
    Any,
    either(
        Annotated[ListOf[str], BeforeValidator(as_list)],
        Annotated[DictOf[str], AfterValidator(_one_line_names)],
        lambda value: isinstance(value, dict),
    ),
]


class FormulaSpec(OwnSpec):
    name: Label = "formula"
    minimize: str | None = None
    """The objective, such as `2*pi*r^2 + sum(w^2)`."""
    maximize: str | None = None
    objectives: Objectives | None = None
    """In place of one objective: two to ten by name, such as `{"cost": {"minimize": "..."}, ...}`."""
    constraints: _Constraints = []  # noqa: RUF012 - pydantic copies defaults
    """Comparisons with <=, >= or ==, such as `0 <= x + y <= 5`: a list, or an object that names them."""
    tolerance: Annotated[float, Field(ge=0), AS_NUMBER] = 1e-4
    """How far apart the sides of an equality may be. An inequality allows only for round-off."""
    constants: DictOf[Numbers] = {}  # noqa: RUF012
    """Named numbers, lists or matrices."""
    data: DictOf[Numbers] = {}  # noqa: RUF012
    """The same as `constants`, for keeping measurements apart."""
    definitions: DictOf[str] = {}  # noqa: RUF012
    """Named formulas that the others can use, in any order."""

    @field_validator("minimize", "maximize", "objectives", mode="before")
    @classmethod
    def _not_a_list(cls, value: Any) -> Any:
        if isinstance(value, list):
            raise refuse(
                "Give one objective as a formula in `minimize` or `maximize`, or several by name, as in "
                '"objectives": {"cost": {"minimize": "..."}, "life": {"maximize": "..."}}.'
            )
        return value

    @model_validator(mode="after")
    def _one_objective(self) -> Self:
        if [self.minimize, self.maximize, self.objectives].count(None) != 2:
            raise refuse(
                "Give one of minimize and maximize; or `objectives`, for several; or `external`, to compute the "
                "objective yourself.",
                "minimize" if self.objectives is None else "objectives",
            )
        return self

    def _objective_formulas(self) -> dict[str, str]:
        """By their pointers."""
        if self.objectives:
            return {pointer_to("objectives", name, each.goal): each.formula for name, each in self.objectives.items()}
        return {"/minimize": self.minimize or ""} if self.maximize is None else {"/maximize": self.maximize}

    def _formulas(self) -> list[str]:
        constraints = self.constraints.values() if isinstance(self.constraints, dict) else self.constraints
        return [*self._objective_formulas().values(), *constraints, *self.definitions.values(), *super()._formulas()]

    def resolve(self, limits: Limits, total: RequestTotal | None = None) -> Self:
        texts = [*self._formulas(), *(each.values for each in self.variables if isinstance(each.values, str))]
        limits.check("formula_characters", sum(map(len, texts)), "", "Shorten them with lists and definitions")
        return super().resolve(limits, total)

    def check_rows(self) -> None:
        """Refuses a job that could only fail."""
        model = self.build().model
        if model and (found := surely_undefined(model)):
            named = isinstance(self.constraints, dict)
            keys = [each.name if named else self.constraints.index(each.name) for each in model.constraints[: found[0]]]
            pointers = [*self._objective_formulas(), *(pointer_to("constraints", key) for key in keys)]
            raise InputError(pointers[found[0]], found[1])

    def _formula_names(self) -> list[tuple[str, str]]:
        groups = ("constants", "data", "definitions")
        others = [(pointer_to(group, name), name) for group in groups for name in getattr(self, group)]
        return [*self._variable_names(), *super()._formula_names(), *others]

    def _problem(self, data: dict[str, Value], progress: Reading, limits: Limits | None) -> Problem:
        def check_count(count: int) -> None:
            if limits and count > limits.constraints:
                limits.check("formula_constraints", count, "")

        for name, numbers in (self.constants | self.data).items():
            data[canonical(name)] = constant(numbers) if isinstance(numbers, list) else number(numbers)
        space = self._space(data, limits, "formula_variables")
        objectives, maximize = self._objective_formulas(), self.maximize is not None
        formulas = Formulas(objectives, maximize, self.constraints, self.tolerance, self.definitions)
        model = read_model(space, formulas, data, progress, check_count)
        progress.check_work = lambda _: None  # the model is within the limit, and the rest is in proportion to it
        goals = {name: each.goal for name, each in (self.objectives or {}).items()}
        return formula_problem(model, tuple(progress.warnings)[:MOST_WARNINGS], trade_off_of(goals) if goals else None)


class FormulasKind(Searchable):
    name, spec = "formulas", FormulaSpec

    @staticmethod
    def claims(problem: dict[str, Any]) -> bool:
        is_marked = any(problem.get(mark) is not None for mark in ("variables", "minimize", "maximize"))
        return is_marked or isinstance(problem.get("objectives"), dict)

    def _resolve_problem(self, limits: Limits) -> FormulaSpec:
        spec = self.job.problem.resolve(limits)
        spec.check_rows()
        return spec

    def design(self, best: Best, report: Report, front: Front | None) -> StoredDesign:
        design = super().design(best, report, front)
        if fit := report.assessment and report.assessment.fit:
            errors, groups = finite_or_null(fit.standard_errors), self.problem.space.groups
            design["fit"] = {
                "standard_errors": {group.name: keyed(errors[group.places], group.axes) for group in groups},
                "residual_standard_deviation": fit.deviation if math.isfinite(fit.deviation) else None,
                "degrees_of_freedom": fit.degrees_of_freedom,
                "warnings": fit.warnings,
            }
        return design

    def explain(self, design: StoredDesign, report: Report) -> None:
        super().explain(design, report)
        is_answer = report.stop_reason and report.best and report.best.violation == 0
        if is_answer and (doubts := doubts_about(self._model, design["x"])):
            design.setdefault("warnings", []).extend(doubts)

    @cached_property
    def failure(self) -> str | None:
        return seemingly_undefined(self._model)

    @property
    def _model(self) -> Model:
        assert self.problem.model
        return self.problem.model
