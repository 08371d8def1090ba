"""The request of POST /v1/runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import BeforeValidator

from optiswarm.config.limits import Limits
from optiswarm.fields.common import Name, Tags, either
from optiswarm.fields.data import TableField, TableFile, tables_refused
from optiswarm.inputs.base import Input, ListOf
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.requests.uploads import table as run_table
from optiswarm.requests.uploads.run import CellLabel, UploadedRun
from optiswarm.tables.reading import read_table
from optiswarm.tables.table import Table

_Maximised = Annotated[
    Any,
    either(ListOf[CellLabel], bool, lambda value: isinstance(value, bool)),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]


@dataclass(frozen=True)
class Batch:
    """An upload's runs, in the order given."""

    runs: list[UploadedRun]
    table: Table | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def pointer(self) -> str:
        return "/table" if self.table else "/runs"

    def place(self, position: int) -> str:
        return self.table.line(position) if self.table else f"/runs/{position}"

    @contextmanager
    def at(self, position: int) -> Iterator[None]:
        """Place any input error of the block at this run."""
        try:
            yield
        except InputError as error:
            if self.table:
                raise run_table.at_row(self.table, position, error) from None
            raise InputError(f"/runs/{position}{error.pointer}", error.detail) from None


class UploadSpec(Input):
    """Give `runs` or a `table`."""

    experiment: Name | None = None
    """The id of an experiment that waits for these runs. Without it, they become a new, finished experiment."""
    runs: ListOf[UploadedRun] | None = None
    table: TableField = None
    """CSV text, records or a file. It needs the columns algorithm, problem, run and value."""
    maximize: _Maximised = None
    """For a new experiment: the problems on which higher is better, or true for all."""
    name: Name | None = None
    """The name of the new experiment, if one is made."""
    tags: Tags | None = None
    """The name of the new experiment, if one is made."""

    def batch(self, limits: Limits) -> Batch:
        if (self.runs is None) == (self.table is None):
            raise InputError("/runs", "Give either `runs`, a list with a record for each run, or a `table`.")
        for name in ("maximize", "name", "tags") if self.experiment else ():
            if getattr(self, name) is not None:
                raise InputError(f"/{name}", "This is for a new experiment. Leave it out, or leave `experiment` out.")
        batch = self._read_table(limits) if self.runs is None else Batch(self.runs)
        limits.check("uploaded_runs", len(batch.runs), batch.pointer, "Upload fewer at a time")
        coordinates = sum(len(run.x or ()) + len(run.constraints or ()) for run in batch.runs)
        limits.check("stored_coordinates", coordinates, batch.pointer, "Leave the points out")
        for position, run in enumerate(batch.runs):
            if run.x or run.constraints:
                limits.check("dimension", len(run.x or ()), f"/runs/{position}/x", "Leave the point out")
                limits.check("constraints", len(run.constraints or ()), f"/runs/{position}/constraints")
        return batch

    def _read_table(self, limits: Limits) -> Batch:
        name = run_table.NAME
        try:
            source = self.table.text(name, limits) if isinstance(self.table, TableFile) else self.table
            with tables_refused():
                table = read_table(name, source, limits)
                runs, warnings = run_table.read_runs(table, limits)
        except InputError as error:
            raise InputError(error.pointer.replace(pointer_to("tables", name), "/table"), error.detail) from None
        return Batch(runs, table, warnings)
