"""Prints the status and the result of one job or experiment."""

import sys
from collections.abc import Iterator
from typing import Any

import typer

from optiswarm.wording.labels import label_of
from optiswarm.wording.verdicts import conflict_part, has_no_answer, verdict
from optiswarm_cli.design import print_rows
from optiswarm_cli.front import objective_fields, print_short_front
from optiswarm_cli.kinds import view_of
from optiswarm_cli.printing import print_fields, print_json, print_warnings, text_of
from optiswarm_client import Experiment, Job


def print_details(work: Job | Experiment, as_json: bool) -> None:
    if as_json:
        return print_json(work.data)
    fields, warnings = _status_fields(work), work.warnings
    if isinstance(work, Job) and work.data["result"]:
        _print_job(work, fields)
        if fit := work.result.fit:
            warnings = list(dict.fromkeys([*warnings, *fit.warnings]))
    else:
        print_fields(fields)
    return print_warnings(warnings)


def _status_fields(work: Job | Experiment) -> list[tuple[str, Any]]:
    progress = work.progress
    fields: list[tuple[str, Any]] = [("id", work.id), ("status", work.status), ("name", work.spec.get("name"))]
    if isinstance(work, Job):
        fields += [*((part, label_of(work.spec[part])) for part in ("algorithm", "problem")), ("kind", work.kind)]
        fields.append(("computed_by", work.spec["algorithm"].get("computed_by")))
    else:
        fields += [("preset", work.spec.get("preset")), ("jobs", f"{progress.jobs_done}/{progress.jobs}")]
    fields += [("seed", work.spec.get("seed")), ("runs", f"{progress.runs_done}/{progress.runs}")]
    return [*fields, ("evaluations", progress.evaluations), ("error", work.error)]


def _print_job(job: Job, fields: list[tuple[str, Any]]) -> None:
    outcome = verdict(job.data["result"]) if job.done else None
    lacks_answer = job.done and has_no_answer(job.data["result"])
    optimality, fields = job.result.optimality, [*fields, *_result_fields(job)]
    parts = list(map(conflict_part, optimality.conflict_details or ())) if optimality else []
    if not sys.stdout.isatty():  # a script may count on the id coming first
        judged: list[tuple[str, Any]] = [("outcome", outcome)]
        if optimality:
            judged.append(("optimality", optimality.status))
            judged += [(f"conflict.{k}", name) for k, name in enumerate(optimality.conflict or ())]
            judged += [(f"conflict_details.{k}", part) for k, part in enumerate(parts)]
        if job.objectives:
            fields += objective_fields(job)
        return print_fields([*fields[:2], *judged, *fields[2:], *view_of(job).answer_fields(job.result)])
    if outcome:
        colour = "red" if lacks_answer else "green" if optimality and optimality.status == "proven" else None
        typer.secho(f"{text_of(outcome)}\n", bold=True, fg=colour)
    if not lacks_answer:
        print_fields(fields)
        if job.objectives:
            print_short_front(job)
        return view_of(job).print_answer(job.result)
    print_fields(
        field for field in fields if field != ("status", "succeeded") and field[0] not in ("value", "hypervolume")
    )
    if optimality and (parts or optimality.conflict):
        rows = [(part,) for part in parts or optimality.conflict or ()]
        print_rows(("cannot hold together",), rows, "constraints and bounds")
    typer.secho("\nThis is where the search ended. It is not an answer.", bold=True)
    return view_of(job).print_answer(job.result)


def _result_fields(job: Job) -> Iterator[tuple[str, Any]]:
    result = job.result
    yield "hypervolume" if job.objectives else "value", result.best.value
    yield from [("reference_point", result.best.reference_point), ("standard_error", result.best.standard_error)]
    yield from [("feasible", result.best.feasible), ("gap", result.best.gap)]
    if result.optimality:
        yield from [("bound", result.optimality.bound), ("method", result.optimality.method)]
    if result.fit:
        yield from ((name, getattr(result.fit, name)) for name in ("residual_standard_deviation", "degrees_of_freedom"))
    if result.summary.runs > 1:
        names = ("feasible_runs", "mean", "median", "std", "worst")
        for name in names:
            is_of_hypervolume = job.objectives and name != "feasible_runs"
            yield f"{name}_hypervolume" if is_of_hypervolume else name, getattr(result.summary, name)
