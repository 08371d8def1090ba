"""The limit on every size. An operator sets one as OPTISWARM_MAX_<NAME>."""

from pydantic import Field, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from optiswarm.inputs.errors import InputError


class Limits(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="OPTISWARM_MAX_", env_ignore_empty=True, frozen=True)

    body_bytes: PositiveInt = Field(16_000_000, description="bytes in a request body")
    nesting: PositiveInt = Field(20, le=200, description="levels of nesting in a request body")
    dimension: PositiveInt = Field(1000, description="variables in a problem")
    population: PositiveInt = Field(10_000, description="agents in a population")
    coordinates: PositiveInt = Field(
        1_000_000, description="agents, points or listed values times variables or constraints"
    )
    runs: PositiveInt = Field(10_000, description="runs in a job")
    cells: PositiveInt = Field(2000, description="algorithms times problems in an experiment")
    experiment_runs: PositiveInt = Field(200_000, description="runs in an experiment")
    stored_coordinates: PositiveInt = Field(
        5_000_000, description="runs times variables and constraints in one request"
    )
    front_coordinates: PositiveInt = Field(
        50_000_000, description="stored points of fronts times variables, objectives and constraints in one request"
    )
    recorded_runs: PositiveInt = Field(10_000, description="runs that record their diversity in one request")
    evaluations: PositiveInt = Field(10**10, description="evaluations in a run")
    iterations: PositiveInt = Field(10**8, description="iterations in a run")
    seconds: PositiveInt = Field(7 * 86_400, description="seconds in a run")
    points: PositiveInt = Field(10_000, description="points to evaluate, or results to tell, in one request")
    trials_at_once: PositiveInt = Field(1000, description="trials in an external problem's `parallel` or `batch`")
    known_results: PositiveInt = Field(10_000, description="results in a request's `known`")
    constraints: PositiveInt = Field(1000, description="constraints in a problem")
    formula_variables: PositiveInt = Field(50_000, description="variables in formulas for `auto`")
    formula_constraints: PositiveInt = Field(100_000, description="constraints in formulas for `auto`")
    formula_characters: PositiveInt = Field(50_000, description="characters in a problem's formulas")
    formula_work: PositiveInt = Field(5_000_000, description="numbers and operations on one number in an evaluation")
    evaluation_work: PositiveInt = Field(100_000_000, description="agents or points times formula work")
    solver_megabytes: PositiveInt = Field(4096, description="megabytes of memory for a solver's process")
    experiment_bytes: PositiveInt = Field(50_000_000, description="bytes of problems in all of an experiment's jobs")
    table_cells: PositiveInt = Field(2_000_000, description="cells in a table")
    table_columns: PositiveInt = Field(50_000, description="columns in a table")
    label_characters: PositiveInt = Field(500, description="characters in a table's label or header")
    workbook_bytes: PositiveInt = Field(100_000_000, description="bytes in a workbook, once unpacked")
    request_cells: PositiveInt = Field(8_000_000, description="cells in all of a request's tables")
    request_workbooks: PositiveInt = Field(200, description="sheets of workbooks in one request")
    request_workbook_bytes: PositiveInt = Field(
        400_000_000, description="bytes in all of a request's workbooks, once unpacked"
    )
    # One transaction stores them, and on SQLite workers cannot renew their leases meanwhile.
    uploaded_runs: PositiveInt = Field(100_000, description="runs in one upload or import")
    upload_wait_seconds: PositiveInt = Field(
        86_400, le=10**9, description="seconds that an experiment waits for its next upload of runs"
    )
    waiting_jobs: PositiveInt = Field(20_000, description="unfinished jobs of a team")
    waiting_runs: PositiveInt = Field(500_000, description="unfinished runs of a team")
    streams: PositiveInt = Field(500, description="open streams of a team on one API process")

    def sentence(self, name: str, advice: str) -> str:
        what = type(self).model_fields[name].description
        return f"The limit is {getattr(self, name):,} {what} (OPTISWARM_MAX_{name.upper()}). {advice}."

    def check(self, name: str, size: float, pointer: str, advice: str = "Ask for fewer") -> None:
        if size > getattr(self, name):
            raise InputError(pointer, self.sentence(name, advice))
