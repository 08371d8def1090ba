"""What a caller's own problems share: variables, and the tables that size and bound them."""

from typing import Annotated, Self

from pydantic import Field

from optiswarm.config.limits import Limits
from optiswarm.engine.core.space import Space
from optiswarm.engine.modelling.syntax.mentions import Mentions
from optiswarm.engine.modelling.syntax.tokens import canonical
from optiswarm.engine.modelling.syntax.values import TableValue, Value
from optiswarm.engine.modelling.tree.reading import Reading, reading
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.common import Label
from optiswarm.fields.counting import MOST_TABLES
from optiswarm.fields.data import TableField, read_tables, tables_refused
from optiswarm.fields.job import ProblemSpec
from optiswarm.fields.objectives import ReferencePoint, with_reference_point
from optiswarm.fields.spaces import build_space
from optiswarm.fields.variables import VariableSpec, check_identifier
from optiswarm.inputs.base import DictOf, ListOf
from optiswarm.inputs.byte_cache import ByteCache
from optiswarm.inputs.errors import InputError, inside, pointer_to
from optiswarm.inputs.heavy_work import LIGHT, weigh
from optiswarm.inputs.names import quoted, suggest
from optiswarm.tables.errors import RequestTotal
from optiswarm.tables.table import Table

MOST_WARNINGS = 20
_WORK_IN_A_CELL = 20  # of formulas, which are read with NumPy
_MOST_LIGHT_VARIABLES = 20_000
_built = ByteCache[dict[Limits | None, Problem]](200_000_000)  # each by the limits that it was checked against


class OwnSpec(ProblemSpec):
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
        self._check_names()
        if not total and limits in (_built.get(self.model_dump_json()) or ()):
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
        kept = _built.get(spec_json) or {}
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
                problem = with_reference_point(self._problem(data, progress, limits), self.reference_point)
            size = problem_bytes(len(spec_json), problem.space.dimension + len(problem.constraints), problem.work)
            kept = _built.put(spec_json, kept | {limits: problem}, size * (len(kept) + 1))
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


def problem_bytes(characters: int, elements: int, work: int = 0) -> int:
    """The memory that a problem keeps, from its request's length and its variables and constraints. It errs high."""
    return 50_000 + 20 * characters + 300 * elements + 30 * work
