"""A caller's own problem: formulas, or an objective that only the caller can compute."""

from functools import lru_cache
from typing import Annotated, Any, NoReturn, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from optiswarm.config.limits import Limits
from optiswarm.engine.core.space import Space
from optiswarm.engine.modelling.checking.undefined_rows import surely_undefined
from optiswarm.engine.modelling.model import Formulas, read_model
from optiswarm.engine.modelling.syntax.mentions import Mentions
from optiswarm.engine.modelling.syntax.tokens import canonical
from optiswarm.engine.modelling.syntax.values import TableValue, Value
from optiswarm.engine.modelling.tree.reading import Reading, reading
from optiswarm.engine.modelling.tree.structure import constant, number
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.problems.from_model import formula_problem
from optiswarm.fields.common import Label, as_list, either
from optiswarm.fields.counting import MOST_TABLES
from optiswarm.fields.data import Numbers, TableField, read_tables, tables_refused
from optiswarm.fields.objectives import Goal, Goals, Objectives, ReferencePoint, trade_off_of, with_reference_point
from optiswarm.fields.spaces import build_space
from optiswarm.fields.variables import VariableSpec, check_identifier
from optiswarm.inputs.base import AS_NUMBER, Count, DictOf, Input, ListOf, refuse
from optiswarm.inputs.errors import InputError, inside, pointer_to
from optiswarm.inputs.heavy_work import LIGHT, weigh
from optiswarm.inputs.names import quoted, suggest
from optiswarm.tables.errors import RequestTotal
from optiswarm.tables.table import Table

LeaseSeconds = Annotated[float, Field(gt=0, le=30 * 86_400), AS_NUMBER]
_MOST_WARNINGS = 20
_WORK_IN_A_CELL = 20  # of formulas, which are read with NumPy
_MOST_LIGHT_VARIABLES = 20_000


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


class _OwnSpec(Input):
    variables: ListOf[VariableSpec] = Field(min_length=1)
    tables: Annotated[DictOf[TableField], Field(max_length=MOST_TABLES)] | None = None
    """Each is CSV text, a list of records or a file. The first text column labels the rows."""
    totals: Annotated[ListOf[str], Field(max_length=MOST_TABLES)] | None = None
    """The tables whose last row is left out if it holds their totals. By default all, unless a formula names it."""
    reference_point: ReferencePoint = None
    """With several objectives: the worst value of each that still counts towards the hypervolume."""
    label: Label | None = None
    """What tables and plots call it."""

    def resolve(self, limits: Limits, total: RequestTotal | None = None) -> Self:
        """Give the `total` if the request has several problems."""
        self._check_names()
        if not total and limits in _built_under(self.model_dump_json()):
            return self
        sources, tables = read_tables(self.tables or {}, total or RequestTotal(limits))
        spec = self.model_copy(update={"tables": self.tables and sources, "totals": self._totals_among(tables)})
        spec.build(limits, tables)
        return spec

    def _totals_among(self, tables: list[Table]) -> list[str] | None:
        """They are settled once, so that a stored job keeps the size that it was accepted with."""
        if self.totals is None:
            is_used = Mentions(self._formulas()).uses_last_row
            return [each.name for each in tables if each.total_label and not is_used(each.total_label)] or None
        names = [each.name for each in tables]
        for k, name in enumerate(self.totals):
            if name not in names:
                raise InputError(f"/totals/{k}", f"There is no table {quoted(name)}. {suggest(name, names)}")
        return self.totals

    def build(self, limits: Limits | None = None, tables: list[Table] | None = None) -> Problem:
        """Each cell of an experiment and each slice of a job asks for the same problem again, so it is kept."""
        spec_json = self.model_dump_json()
        weigh(characters=len(spec_json) // 10)
        kept = _built_under(spec_json)
        if limits is None and kept:
            return next(iter(kept.values()))
        if limits not in kept:
            weighed = 0

            def check_work(work: int) -> None:
                nonlocal weighed
                if limits:
                    limits.check("formula_work", work, "", "Use less data, or name what repeats in `definitions`")
                weigh((work - weighed) / _WORK_IN_A_CELL)
                weighed = work

            if tables is None:
                _, tables = read_tables(self.tables or {}, RequestTotal(limits))
            with tables_refused(), reading(check_work) as progress:
                progress.is_new, mentions = limits is not None, Mentions(self._formulas())
                totals = self.totals or ()
                tables = [each.without_total() if each.name in totals and each.total_label else each for each in tables]
                progress.warnings |= dict.fromkeys(warning for table in tables for warning in table.warnings)
                data: dict[str, Value] = {canonical(table.name): TableValue(table, mentions) for table in tables}
                kept[limits] = with_reference_point(self._problem(data, progress, limits), self.reference_point)
        return kept[limits]

    def _problem(self, data: dict[str, Value], progress: Reading, limits: Limits | None) -> Problem:
        """`data` holds the tables."""
        raise NotImplementedError

    def _formula_names(self) -> list[tuple[str, str]]:
        """The pointer and the name of each thing that a formula may use."""
        return [(pointer_to("tables", name), name) for name in self.tables or ()]

    def _formulas(self) -> list[str]:
        return [text for each in self.variables for text in (each.lower, each.upper) if isinstance(text, str)]

    def _check_names(self) -> None:
        for pointer, name in self._formula_names():
            with inside(pointer):
                check_identifier(name)
        seen = set()
        for pointer, name in dict([*self._variable_names(), *self._formula_names()]).items():
            if canonical(name) in seen:
                raise InputError(pointer, f"The name {quoted(name)} is taken; give each thing its own.")
            seen.add(canonical(name))

    def _variable_names(self) -> list[tuple[str, str]]:
        return [(f"/variables/{k}/name", each.name) for k, each in enumerate(self.variables)]

    def _space(self, data: dict[str, Value], limits: Limits | None, variables_limit: str) -> Space:
        def check_size(variables: int, listed: int) -> None:
            if limits and variables > limits.dimension:
                limits.check(variables_limit, variables, "/variables")
            if limits:
                limits.check("coordinates", listed, "/variables", "List fewer values, or use integers")
            if variables > _MOST_LIGHT_VARIABLES:
                weigh(LIGHT)

        return build_space(self.variables, data, check_size)


@lru_cache(maxsize=8)
def _built_under(spec_json: str) -> dict[Limits | None, Problem]:
    """The place where a problem is kept, by the limits that it was checked against."""
    return {}


class FormulaSpec(_OwnSpec):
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
        return formula_problem(model, tuple(progress.warnings)[:_MOST_WARNINGS], trade_off_of(goals) if goals else None)


class External(Input):
    goal: Goal | None = "minimize"
    goals: Goals = None
    """In place of `goal`, for two to ten objectives: a list of goals, or an object that names them."""
    constraints: Annotated[int, Field(ge=0), AS_NUMBER] = 0
    """How many constraint values come with each result. A constraint is satisfied when its value is 0 or less."""
    lease_seconds: LeaseSeconds = 600
    """After this long without a result or a renewal, a trial is handed out again."""
    parallel: Count | None = None
    """How many trials may wait for a result at once. The search then depends on the order in which results arrive."""
    batch: Count | None = None
    """Without `parallel`: how many trials `auto` chooses at a time. By default 1, or a population that is given."""
    noisy: bool = False
    """Whether a point's value varies. Points may then be repeated, and the best value is an estimate."""

    @model_validator(mode="after")
    def _goal_or_goals(self) -> Self:
        if self.goals:
            if "goal" in self.model_fields_set and self.goal:
                raise refuse("Give `goal` for one objective or `goals` for several, not both.", "goal")
            if self.noisy:
                raise refuse(
                    "`noisy` takes one objective: a front of noisy values would hold the lucky draws. Leave it out, "
                    "and tell the mean of several repeats for each trial.",
                    "noisy",
                )
            self.goal = None
        return self


class ExternalSpec(_OwnSpec):
    name: Label = "external"
    external: Annotated[External, BeforeValidator(lambda value: {} if value is True else value)]

    def _problem(self, data: dict[str, Value], progress: Reading, limits: Limits | None) -> Problem:
        space = self._space(data, limits, "dimension")
        require_bounds(space, "An external problem")
        if limits:
            limits.check("constraints", self.external.constraints, "/external/constraints")
            for name in ("parallel", "batch"):
                limits.check("trials_at_once", getattr(self.external, name) or 0, f"/external/{name}")
        names = tuple(f"constraint {k}" for k in range(self.external.constraints))
        maximize, warnings = self.external.goal == "maximize", tuple(progress.warnings)[:_MOST_WARNINGS]
        if self.external.goals:
            trade_off = trade_off_of(self.external.goals)
            return Problem(space, _only_the_caller, names, True, warnings=warnings, trade_off=trade_off)
        return Problem(space, _only_the_caller, names, maximize, warnings=warnings)


def require_bounds(space: Space, needer: str, or_else: str = "") -> None:
    free = [k for k, group in enumerate(space.groups) if space.unbounded[group.places].any()]
    if free:
        names = ", ".join(quoted(space.groups[k].name) for k in free[:10]) + (" and more" if free[10:] else "")
        lacks_lower = any(each.lower == -float("inf") for each in space.variables[space.groups[free[0]].places])
        raise InputError(
            f"/variables/{free[0]}/{'lower' if lacks_lower else 'upper'}",
            f"{needer} needs a box to search in. Give lower and upper bounds for {names}{or_else}.",
        )


def _only_the_caller() -> NoReturn:
    raise InputError("/problem/external", "Only you can compute this objective. Post it as a job, then ask and tell.")
