"""Storing what runs have found, and keeping their job's progress and result in step."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, bindparam, exists, insert, select, update

from optiswarm.analysis.summary import summarise
from optiswarm.kinds.stored_run import UNKNOWN, StoredRun, best_of, with_explanation
from optiswarm.replies.results import Result, StoredDesign
from optiswarm.store import parts, teams
from optiswarm.store.repeated_work import without_stepping_back
from optiswarm.store.schema import Record, jobs, runs

NO_FINITE_VALUE = "No point had a finite value and finite constraints. Check the problem and its bounds."
_NONE_TOLD = "The time in `stop.seconds` ended before any result was told. Allow more time, or leave that limit out."
_NONE_FEASIBLE = (
    "No feasible point was found: the result is the one that violates the constraints least. "
    "Check the constraints and bounds, or raise the budget."
)
_INFEASIBLE = "No feasible point exists. The result only comes close: relax a constraint of the conflict, or a bound."
_UNBOUNDED = "The objective improves without limit, so the result is no answer. Add a bound or a constraint."


_OF_JOB = runs.c.job_pk == bindparam("job")
_THE_RUN = _OF_JOB & (runs.c.run == bindparam("index"))
_JOB = (
    select(
        *jobs.c["runs", "runs_done", "maximize", "warnings", "team", "evaluations", "result"],
        exists().where(_THE_RUN).label("has_the_run"),
    )
    .where(jobs.c.pk == bindparam("job"))
    .with_for_update(of=jobs, key_share=True)
)
_COLUMNS = [field.name for field in fields(StoredRun) if field.name in runs.c]
_STORED, _UPDATE_RUN = select(*runs.c[*_COLUMNS]).where(_THE_RUN), update(runs).where(_THE_RUN)
_FIGURES = select(
    runs.c.run, runs.c.stop_reason, runs.c.value, runs.c.violation, runs.c.evaluations, runs.c.seconds, runs.c.fraction
).where(_OF_JOB)
_DESIGN = select(runs.c.design).where(_THE_RUN)
_UPDATE_JOB = update(jobs).where(jobs.c.pk == bindparam("job"))


def record(
    connection: Connection,
    job_pk: int,
    reports: Sequence[StoredRun],
    served: float = 0.0,
    is_uploaded: bool = False,
    may_repeat_work: bool = False,
) -> bool:
    """Store consecutive runs, of which only the first can have a row already. Returns whether the job ended.

    The job's queue must be locked or shared. `served` is worker time that its team has not been charged for yet.
    """
    key = {"job": job_pk}
    first = {**key, "index": reports[0].run}
    job = connection.execute(_JOB, first).one()
    stored = StoredRun(**connection.execute(_STORED, first).one()._asdict()) if job.has_the_run else None
    answers = [parts.Parts(f"run {report.run} of {job_pk}") for report in reports]
    reports = [replace(each, design=answer.slim(each.design)) for each, answer in zip(reports, answers, strict=True)]
    if stored and may_repeat_work:
        reports = [without_stepping_back(stored, reports[0], job.maximize), *reports[1:]]
    rows, done = [], job.runs_done
    for report, answer in zip(reports, answers, strict=True):
        done += bool(report.stop_reason)
        columns = {name: getattr(report, name) for name in _COLUMNS}
        order = {"finish_order": done if report.stop_reason else None}
        if stored and report is reports[0]:  # only what has changed is written
            changed = {name: value for name, value in columns.items() if value != getattr(stored, name)}
            connection.execute(_UPDATE_RUN, first | order | changed)
            old, new = parts.references(stored.design), parts.references(report.design)
            parts.drop(connection, old - new)
            answer.store(connection, new - old, job_pk=job_pk)
        else:
            rows.append({"job_pk": job_pk, **order, **columns})
            answer.store(connection, answer.found, job_pk=job_pk)
    if rows:
        connection.execute(insert(runs), rows)

    figures: Sequence[Any] = reports if len(reports) == job.runs else connection.execute(_FIGURES, key).all()
    work = sum(run.fraction for run in figures)
    result, warnings = _result(connection, job_pk, job, figures, reports)
    changes = {
        "runs_done": done,
        "evaluations": sum(run.evaluations for run in figures),
        "fraction": work / job.runs,
        "seconds_per_run": sum(run.seconds for run in figures) / max(work, 1e-9),
    }
    if result != job.result:  # it refers to the parts of its best run
        changes["result"] = result
    if done == job.runs:
        changes |= _ending(job, figures, result, warnings)
        if result is None and reports[-1].failure:
            changes["error"] = f"{NO_FINITE_VALUE} {reports[-1].failure}"
    connection.execute(_UPDATE_JOB, key | changes)
    if not is_uploaded:  # which was no work of the service's
        evaluations = changes["evaluations"] - job.evaluations
        teams.charge(connection, job.team, served=served, runs=done - job.runs_done, evaluations=evaluations)
    return bool(done == job.runs)


def _result(
    connection: Connection, job_pk: int, job: Record, figures: Sequence[Any], reports: Sequence[StoredRun]
) -> tuple[Result | None, list[str]]:
    """With the warnings of its best run."""
    # In the order of their indices, which break ties, so the result does not depend on the order in which runs end.
    valued = sorted((run for run in figures if run.value is not None), key=lambda run: run.run)
    if not valued:
        return None, []
    best = best_of(valued, job.maximize)
    fresh = next((report.design for report in reports if report.run == best.run), None)
    stored: StoredDesign = fresh or connection.execute(_DESIGN, {"job": job_pk, "index": best.run}).scalar_one()
    design = with_explanation(stored)
    finished = [run for run in figures if run.stop_reason]
    feasible = [run.value for run in finished if run.violation == 0]
    result: Result = {
        "best": {
            "run": best.run,
            "value": best.value,
            "feasible": best.violation == 0,
            "violation": best.violation,
            **design,
        },
        "summary": {"runs": len(finished), "feasible_runs": len(feasible), **summarise(feasible, job.maximize)},
        "optimality": UNKNOWN,
    }
    findings: Any = {name: value for name, value in stored.items() if name in Result.__annotations__}
    return result | findings, stored.get("warnings", [])


def _ending(job: Record, figures: Sequence[Any], result: Result | None, warnings: list[str]) -> dict[str, Any]:
    feasible = sum(run.violation == 0 for run in figures)
    ending = {"status": "succeeded", "finished_at": datetime.now(UTC)}
    if result is None:
        is_untold = all(run.stop_reason == "seconds" and not run.evaluations for run in figures)
        return ending | {"status": "failed", "error": _NONE_TOLD if is_untold else NO_FINITE_VALUE}
    status = result["optimality"]["status"]
    if status == "unbounded":
        warnings = [_UNBOUNDED, *warnings]
    elif not feasible:
        warnings = [_INFEASIBLE if status == "infeasible" else _NONE_FEASIBLE, *warnings]
    elif feasible < job.runs:
        missed = f"{job.runs - feasible} of {job.runs} runs found no feasible point; the summary leaves them out."
        warnings = [missed, *warnings]
    return ending | {"warnings": [*job.warnings, *warnings]} if warnings else ending
