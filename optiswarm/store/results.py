"""Storing what runs have found, and keeping their job's progress and result in step."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from optiswarm.analysis.summary import summarise
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.scores import ranking, scores_of
from optiswarm.engine.search import Search
from optiswarm.replies.results import Result, StoredDesign
from optiswarm.store import teams
from optiswarm.store.designs import design_of, explanation_of
from optiswarm.store.tables import Record, jobs, runs

NO_FINITE_VALUE = "No point had a finite value and finite constraints. Check the problem and its bounds."


@dataclass(frozen=True)
class RunReport:
    """Where one run stands, named as the columns of `runs`."""

    run: int
    stop_reason: str | None
    value: float | None
    violation: float | None
    evaluations: int
    iterations: int
    seconds: float
    fraction: float
    design: StoredDesign | None
    history: bytes

    @classmethod
    def of(cls, run: int, search: Search) -> "RunReport":
        best = search.best
        return cls(
            run=run,
            stop_reason=search.stop_reason,
            value=best.value if best else None,
            violation=best.violation if best else None,
            evaluations=search.evaluations,
            iterations=search.iterations,
            seconds=search.seconds,
            fraction=search.fraction,
            design=design_of(search),
            history=search.history.to_bytes(),
        )


def explain_best(reports: Sequence[RunReport], problem: Problem) -> None:
    """A job's best run was also the best of its slice, so the others are spared the time and the storage."""
    valued = [report for report in reports if report.design]
    if valued and (design := _best_of(valued, problem.maximize).design):
        design |= explanation_of(problem, design["x"])


def _best_of(valued: Sequence[Any], maximize: bool) -> Any:
    return valued[ranking(scores_of([run.value for run in valued], [run.violation for run in valued], maximize))[0]]


_OF_JOB = runs.c.job_pk == bindparam("job")
_JOB = select(jobs.c.runs, jobs.c.runs_done, jobs.c.maximize, jobs.c.warnings, jobs.c.team, jobs.c.evaluations).where(
    jobs.c.pk == bindparam("job")
)
_FORGET = delete(runs).where(_OF_JOB, runs.c.run == bindparam("run"))
_FIGURES = select(
    runs.c.run, runs.c.stop_reason, runs.c.value, runs.c.violation, runs.c.evaluations, runs.c.seconds, runs.c.fraction
).where(_OF_JOB)
_DESIGN = select(runs.c.design).where(_OF_JOB, runs.c.run == bindparam("run"))
_UPDATE_JOB = update(jobs).where(jobs.c.pk == bindparam("job"))


def record(connection: Connection, job_pk: int, reports: Sequence[RunReport], served: float = 0.0) -> bool:
    """Store consecutive runs, of which only the first can have a row already. Returns whether the job ended.

    The job's queue must be locked. `served` is worker time that its team has not been charged for yet.
    """
    key = {"job": job_pk}
    job = connection.execute(_JOB, key).one()
    rows, done = [], job.runs_done
    for report in reports:
        if report.stop_reason:
            done += 1
        rows.append({"job_pk": job_pk, "finish_order": done if report.stop_reason else None, **vars(report)})
    if job.evaluations:
        connection.execute(_FORGET, {**key, "run": reports[0].run})
    connection.execute(insert(runs), rows)

    figures: Sequence[Any] = reports if len(reports) == job.runs else connection.execute(_FIGURES, key).all()
    work = sum(run.fraction for run in figures)
    changes = {
        "runs_done": done,
        "evaluations": sum(run.evaluations for run in figures),
        "fraction": work / job.runs,
        "seconds_per_run": sum(run.seconds for run in figures) / max(work, 1e-9),
        "result": _result(connection, job_pk, job, figures, reports),
    }
    if done == job.runs:
        changes |= _ending(job, figures)
    connection.execute(_UPDATE_JOB, key | changes)
    evaluations = changes["evaluations"] - job.evaluations
    teams.charge(connection, job.team, served=served, runs=done - job.runs_done, evaluations=evaluations)
    return bool(done == job.runs)


def _result(
    connection: Connection, job_pk: int, job: Record, figures: Sequence[Any], reports: Sequence[RunReport]
) -> Result | None:
    # In the order of their indices, which break ties, so the result does not depend on the order in which runs end.
    valued = sorted((run for run in figures if run.value is not None), key=lambda run: run.run)
    if not valued:
        return None
    best = _best_of(valued, job.maximize)
    fresh = next((report.design for report in reports if report.run == best.run), None)
    design: StoredDesign = fresh or connection.execute(_DESIGN, {"job": job_pk, "run": best.run}).scalar_one()
    finished = [run for run in figures if run.stop_reason]
    feasible = [run.value for run in finished if run.violation == 0]
    return {
        "best": {
            "run": best.run,
            "value": best.value,
            "feasible": best.violation == 0,
            "violation": best.violation,
            **design,
        },
        "summary": {"runs": len(finished), "feasible_runs": len(feasible), **summarise(feasible, job.maximize)},
    }


def _ending(job: Record, figures: Sequence[Any]) -> dict[str, Any]:
    feasible = sum(run.violation == 0 for run in figures)
    ending = {"status": "succeeded", "finished_at": datetime.now(UTC)}
    if all(run.value is None for run in figures):
        return ending | {"status": "failed", "error": NO_FINITE_VALUE}
    if feasible == job.runs:
        return ending
    warning = (
        f"{job.runs - feasible} of {job.runs} runs found no feasible point; the summary leaves them out."
        if feasible
        else "No feasible point was found: the result is the one that violates the constraints least. "
        "Check the constraints and bounds, or raise the budget."
    )
    return ending | {"warnings": [*job.warnings, warning]}
